"""Turns words into vectors that lie close together when they mean much the same."""

import logging
import zlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from servers.english.recognition import ENCODER_MODEL
from servers.learning.regression import Floats
from servers.models.store import MissingModelError, model_folder

log = logging.getLogger("hubbub.models")

WIDTH = 384
# The encoder's time grows with the square of the length. Later words get no vector.
_MOST_TOKENS = 128


class Encoded(NamedTuple):
    """Vectors of length one: that of a whole sentence, and a row for each word as it is used there."""

    sentence: Floats
    words: Floats


class Encoder(ABC):
    """Any thread may use it. Whatever is derived from its vectors is cached under its `name`."""

    name: str

    @abstractmethod
    def encode(self, words: Sequence[str]) -> Encoded:
        """Encode a sentence, given as `spoken_words` has it."""

    def sentences(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """Give a row for each sentence."""
        return np.array([self.encode(words).sentence for words in sentences], np.float32).reshape(-1, WIDTH)


class MiniLM(Encoder):
    name = ENCODER_MODEL

    def __init__(self) -> None:
        folder = model_folder(self.name)
        import onnxruntime
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer.no_padding()
        self._tokenizer.enable_truncation(_MOST_TOKENS)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        self._session = onnxruntime.InferenceSession(folder / "model_quantized.onnx", options)
        # Several stages read the same turn.
        self._encoded = lru_cache(maxsize=64)(self._run)

    def encode(self, words: Sequence[str]) -> Encoded:
        return self._encoded(tuple(words))

    def _run(self, words: tuple[str, ...]) -> Encoded:
        # One at a time: in 8 bits, a sentence's vector would depend on the others of its batch.
        tokens = self._tokenizer.encode(words, is_pretokenized=True)
        ids = np.array([tokens.ids], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        vectors = self._session.run(None, inputs)[0][0]
        of_words = np.zeros((len(words), WIDTH), np.float32)
        np.add.at(of_words, np.array(tokens.word_ids[1:-1], np.int64), vectors[1:-1])
        return Encoded(unit(vectors.mean(axis=0)), unit(of_words))


class Spellings(Encoder):
    """Needs no model, and knows only that words which are spelled alike are alike."""

    name = "spellings"

    def encode(self, words: Sequence[str]) -> Encoded:
        vectors = np.zeros((len(words), WIDTH), np.float32)
        for vector, word in zip(vectors, words, strict=True):
            for at in range(len(word)):
                code = zlib.crc32(f" {word} "[at : at + 3].encode())
                vector[code // 2 % WIDTH] += 1 if code % 2 else -1
        return Encoded(unit(vectors.sum(axis=0)), unit(vectors))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9), np.float32)


@cache
def load_encoder() -> Encoder:
    """Give the process's one encoder. Typed chat has to work on a machine with no models and no network."""
    try:
        return MiniLM()
    except MissingModelError as error:
        log.warning("sentences are matched by their spelling and not their meaning, since %s", error)
        return Spellings()
