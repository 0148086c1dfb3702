"""Tells whether a sentence turns something down, when it is not known which of its words are values."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from servers.english.harmless import PLAIN
from servers.english.scope.operators import BREAK, VALUE, Role, phrases_in

_DENIALS = (Role.NOT, Role.DO_NOT, Role.REJECTED, Role.UNDO)
# No phrase that denies a value reaches further from it than this, in words.
_REACH = 8


def denies_something(words: Sequence[str], breaks: Collection[int] = ()) -> bool:
    """Try each word in the place of a value, since "hold the ..." and "... is out" deny nothing without one."""
    parted = [part for at, word in enumerate(words) for part in ((BREAK, word) if at in breaks else (word,))]
    skeleton: list[str] = []
    for phrase in phrases_in(parted):
        if phrase.role in _DENIALS:
            return True
        # "No idea" and "I don't mind" only look like denials.
        is_an_idiom = phrase.role in (Role.CLAUSE, Role.PLAIN) and phrase.end - phrase.start > 1
        skeleton += [BREAK] if is_an_idiom else parted[phrase.start : phrase.end]
    return any(
        _denies_its_value([*skeleton[max(0, at - _REACH) : at], VALUE, *skeleton[at + 1 : at + 1 + _REACH]])
        for at, word in enumerate(skeleton)
        if word != BREAK and word not in PLAIN
    )


def _denies_its_value(skeleton: list[str]) -> bool:
    roles = [phrase.role for phrase in phrases_in(skeleton)]
    return any(role in _DENIALS for role in roles) or (Role.NO, Role.VALUE) in pairwise(roles)
