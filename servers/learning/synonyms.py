"""Tells whether a word that nobody listed means much the same as one that is known to be harmless."""

from collections.abc import Collection
from functools import lru_cache
from pathlib import Path

import numpy as np

from servers.english.harmless import PLAIN, TELLING
from servers.folders import derived
from servers.learning.encoder import Encoder
from servers.learning.regression import Floats

# Cosines. Opposites lie close together too, so the word must also be clearly farther from every telling one.
_ALIKE, _MARGIN = 0.55, 0.1


class Synonyms:
    """`carriers` are the words that a domain's examples have around their values."""

    def __init__(self, carriers: Collection[str], encoder: Encoder) -> None:
        self._encoder = encoder
        self._harmless = np.concatenate([self._vectors(PLAIN), self._vectors(set(carriers) - PLAIN - TELLING)])
        self._telling = self._vectors(TELLING)
        self.is_harmless = lru_cache(maxsize=4096)(self._is_harmless)

    def _is_harmless(self, word: str) -> bool:
        vector = self._encoder.encode([word]).sentence
        return bool((self._harmless @ vector).max() >= max(_ALIKE, (self._telling @ vector).max() + _MARGIN))

    def _vectors(self, words: Collection[str]) -> Floats:
        def build(folder: Path) -> None:
            np.save(folder / "vectors.npy", self._encoder.sentences([[word] for word in sorted(words)]))

        vectors: Floats = np.load(derived("words", (self._encoder.name, sorted(words)), build) / "vectors.npy")
        return vectors
