"""Counts word errors as NIST's sclite does."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from servers.english.normalise import spoken_words

_SUBSTITUTION, _GAP = 4, 3


class WordErrors(NamedTuple):
    correct: int = 0
    substituted: int = 0
    deleted: int = 0
    inserted: int = 0

    @property
    def words(self) -> int:
        """The length of the reference."""
        return self.correct + self.substituted + self.deleted

    @property
    def errors(self) -> int:
        return self.substituted + self.deleted + self.inserted


def scored_words(text: str) -> list[str]:
    """Normalize a text for scoring: no capitals, punctuation or notes such as [cough], and "2" is "two"."""
    return spoken_words(re.sub(r"\[[^\[\]]*\]|<[^<>]*>", " ", text))


def compare(reference: str, hypothesis: str) -> WordErrors:
    return align(scored_words(reference), scored_words(hypothesis))


def align(reference: Sequence[str], hypothesis: Sequence[str]) -> WordErrors:
    """Count the errors of the cheapest alignment, with sclite's costs and its order among ties."""
    # rapidfuzz and jiwer align only at equal costs, which gives other counts. Use them for a plain edit distance.
    # A cell holds a cost, and then the four counts.
    above = [(_GAP * count, 0, 0, 0, count) for count in range(len(hypothesis) + 1)]
    for count, said in enumerate(reference, 1):
        row = [(_GAP * count, 0, 0, count, 0)]
        for at, heard in enumerate(hypothesis):
            wrong = said != heard
            steps = (
                (above[at], (_SUBSTITUTION * wrong, not wrong, wrong, 0, 0)),
                (row[at], (_GAP, 0, 0, 0, 1)),
                (above[at + 1], (_GAP, 0, 0, 1, 0)),
            )
            (cost, right, swapped, lost, added), step = min(steps, key=lambda way: way[0][0] + way[1][0])
            row.append((cost + step[0], right + step[1], swapped + step[2], lost + step[3], added + step[4]))
        above = row
    return WordErrors(*above[-1][1:])
