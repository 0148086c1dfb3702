"""Printed words as they are said, and where their sentences begin."""

import re
from collections.abc import Sequence

import numpy as np

from servers.common.lexicon.dictionary import pronounce
from servers.common.text.normalise import spoken_words

_SENTENCE_END = re.compile(r"(?<!\bMr)(?<!\bMrs)(?<!\bDr)(?<!\bSt)[.!?…:;]\W*$")


class Text:
    """A place counts spoken words. A printed word may have several, as "21" does, or none, as a dash does.

    `spoken` has each place's number in `vocabulary`, and `printed` its printed word. `ways` are the pronunciations.
    """

    def __init__(self, words: Sequence[str]) -> None:
        said = {word: spoken_words(word) for word in set(words)}
        self.vocabulary = sorted({part for parts in said.values() for part in parts})
        numbers, ways = {word: number for number, word in enumerate(self.vocabulary)}, pronounce(self.vocabulary, {})
        self.ways = [ways[word] for word in self.vocabulary]
        self.spoken = [numbers[part] for word in words for part in said[word]]
        self.printed = np.array([*(at for at, word in enumerate(words) for _ in said[word]), len(words)])
        ends = (self.place_of(at + 1) for at, word in enumerate(words) if _SENTENCE_END.search(word))
        self.sentence_starts = sorted({0, *ends, len(self.spoken)})

    def place_of(self, printed: int) -> int:
        return int(self.printed.searchsorted(printed))
