"""Encodes a file's sentences once, and keeps their vectors in the cache."""

import os
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from servers.cache import derived
from servers.learning.encoder import WIDTH, load_encoder
from servers.learning.regression import Floats

FORMAT = 1
# More sentences than this are cached in batches, by their hash, so that an edit has only one batch encoded again.
_FEW, _BATCHES = 1000, 16
_MOST_THREADS = 8


def cached_vectors(sentences: Sequence[str]) -> Floats:
    """Give a row for each sentence, whose words are as `spoken_words` has them."""
    count = _BATCHES if len(sentences) > _FEW else 1
    batches: list[list[str]] = [[] for _ in range(count)]
    for sentence in sorted(set(sentences)):
        batches[zlib.crc32(sentence.encode()) % count].append(sentence)
    vectors: dict[str, Floats] = {}
    for batch in filter(None, batches):
        folder = derived("vectors", (FORMAT, load_encoder().name, batch), partial(_encode, batch), kept=8 * _BATCHES)
        vectors.update(zip(batch, np.load(folder / "vectors.npy"), strict=True))
    return np.array([vectors[sentence] for sentence in sentences], np.float32).reshape(-1, WIDTH)


def _encode(batch: list[str], folder: Path) -> None:
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        encoded = pool.map(load_encoder().encode, map(str.split, batch))
        np.save(folder / "vectors.npy", [one.sentence for one in encoded])
