"""Lays a second opinion beside the decoders' words, and cuts the two into stretches that can be decided one by one."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from servers.english.lexicon.dictionary import ways_of
from servers.messages.hypotheses import Word

# Words that end this close together end at the same place.
SAME_SECONDS = 0.035


class Stretch(NamedTuple):
    """The same sound as each ear heard it, by the indices of their words. Either range may be empty.

    `distance` is the share of its phones that differ, so it is 0 for "fare" and "fair".
    """

    ours: range
    theirs: range
    distance: float


def stretches(first: Sequence[Word], second: Sequence[Word]) -> Iterator[Stretch]:
    """Give a stretch for each word that both heard, and the shortest that they can be cut into where they differ."""
    ours, theirs = ([word["word"] for word in words] for words in (first, second))
    for change, *ends in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        here, there = range(*ends[:2]), range(*ends[2:])
        if change == "equal":
            yield from (Stretch(range(a, a + 1), range(b, b + 1), 0.0) for a, b in zip(here, there, strict=True))
            continue
        for own, other in _cut_at_shared_ends(first, here, second, there):
            yield Stretch(own, other, _distance([ours[at] for at in own], [theirs[at] for at in other]))


def _cut_at_shared_ends(
    first: Sequence[Word], here: range, second: Sequence[Word], there: range
) -> Iterator[tuple[range, range]]:
    for a in here[:-1]:
        for b in there[:-1]:
            if abs(first[a]["end"] - second[b]["end"]) < SAME_SECONDS:
                yield range(here.start, a + 1), range(there.start, b + 1)
                here, there = range(a + 1, here.stop), range(b + 1, there.stop)
                break
    yield here, there


def _distance(ours: list[str], theirs: list[str]) -> float:
    if "".join(ours) == "".join(theirs):
        return 0.0
    own, other = ([phone for word in words for way in ways_of(word)[:1] for phone in way] for words in (ours, theirs))
    return Levenshtein.normalized_distance(own, other)
