"""Tells whether a word that nobody listed means much the same as one that is known to be harmless."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from servers.english.harmless import PLAIN, TELLING
from servers.learning.encoder import load_encoder
from servers.learning.vectors import cached_vectors

# Cosines. Opposites lie close together too, so the word must also be clearly farther from every telling one.
_ALIKE, _MARGIN = 0.55, 0.1


class Synonyms:
    """`carriers` are the words that a domain's examples have around their values."""

    def __init__(self, carriers: Collection[str]) -> None:
        own = set(carriers) - PLAIN - TELLING
        self._harmless = np.concatenate([cached_vectors(list(PLAIN)), cached_vectors(list(own))])
        self._telling = cached_vectors(list(TELLING))
        self.is_harmless = lru_cache(maxsize=4096)(self._is_harmless)

    def _is_harmless(self, word: str) -> bool:
        vector = load_encoder().encode([word]).sentence
        return bool((self._harmless @ vector).max() >= max(_ALIKE, (self._telling @ vector).max() + _MARGIN))
