"""Printed words as they are said, and where their sentences begin."""

from collections.abc import Sequence

import numpy as np

from servers.english.lexicon.dictionary import pronounce
from servers.english.wordings import ways_of, wordings
from servers.english.words import CLAUSE_END


class Text:
    """Numbers the places of a text, which count spoken words.

    A printed word may have several, as "21" does, or none, as a dash does. One with several wordings has one for all.
    `spoken` has each place's number in `vocabulary`, and `printed` its printed word. `ways` are the pronunciations.
    """

    def __init__(self, words: Sequence[str]) -> None:
        parts = [[tuple(own)] if len(own) > 1 else [((word,),) for word in own[0]] for own in wordings(words)]
        distinct = sorted({part for own in parts for part in own})
        known = pronounce({word for part in distinct for wording in part for word in wording}, {})
        numbers = {part: number for number, part in enumerate(distinct)}
        self.vocabulary = [" ".join(part[0]) for part in distinct]
        self.ways = [ways_of(part, known) for part in distinct]
        self.spoken = [numbers[part] for own in parts for part in own]
        self.printed = np.array([*(at for at, own in enumerate(parts) for _ in own), len(words)])
        ends = (self.place_of(at + 1) for at, word in enumerate(words) if CLAUSE_END.search(word))
        self.sentence_starts = sorted({0, *ends, len(self.spoken)})

    def place_of(self, printed: int) -> int:
        return int(self.printed.searchsorted(printed))
