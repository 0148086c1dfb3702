"""A sentence as words, and the tune on which each of its phrases ends."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from servers.english.lexicon.dictionary import Phones
from servers.synthesizer.phrasing import dictionary_word

_ASKING = frozenset("what when where which who whom whose why how".split())
_AUXILIARIES = frozenset(
    "am is are was were do does did have has had can could shall should will would may might must".split()
)
_IRREGULAR = {"can't": "can", "won't": "will"}
_LEADING = frozenset("and but so or then now".split())


class Tune(IntEnum):
    NONE = 0  # The phrase goes on.
    LEVEL = 1
    FALL = 2
    RISE = 3


class Word(NamedTuple):
    text: str
    tune: Tune
    phones: Phones = ()
    pause_follows: bool = False


def words_of(tokens: Sequence[str]) -> list[Word]:
    """One for each token, not yet pronounced."""
    words: list[Word] = []
    phrases: list[list[str]] = [[]]
    for count, token in enumerate(tokens, 1):
        mark = token[-1] if token.endswith(tuple(",.?!")) else "," * (count == len(tokens))
        phrases[-1].append(text := dictionary_word(token))
        tune = _question_tune(phrases) if mark == "?" else {"": Tune.NONE, ",": Tune.LEVEL}.get(mark, Tune.FALL)
        words.append(Word(text, tune, pause_follows=bool(mark)))
        if mark:
            phrases = [*phrases, []] if mark == "," else [[]]
    return words


def _question_tune(phrases: list[list[str]]) -> Tune:
    """It rises if yes or no would answer it. The last phrase that shows what kind of question it is decides."""
    for phrase in reversed(phrases):
        stems = [_IRREGULAR.get(word) or re.sub(r"n't$|'.*", "", word) for word in phrase]
        opening = next((stem for stem in stems if stem not in _LEADING), "")
        if "or" in stems:
            return Tune.FALL
        if opening in _AUXILIARIES:
            return Tune.RISE
        if _ASKING.intersection(stems):
            return Tune.FALL
    return Tune.RISE
