"""Guesses pronunciations with a multi-layer perceptron over a sliding window of letters.

Each letter yields a sound: no phone, one or two. The window slides from the end of the word,
because English endings decide the stress, and the network also sees the sounds it just gave.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from servers.english.lexicon.dictionary import VOWELS, Phones, read_dictionary

WEIGHTS_FILE = Path(__file__).with_name("letter_to_sound.npz")
FORMAT_VERSION = 1
LETTERS = " abcdefghijklmnopqrstuvwxyz'"
REACH = 5  # Letters seen on each side.
HISTORY = 3  # Sounds remembered.

Floats = NDArray[np.float32]
Indices = NDArray[np.int64]


def input_size(sounds: int) -> int:
    return (2 * REACH + 1) * len(LETTERS) + HISTORY * (sounds + 1) + 2


def windows(word: str) -> list[list[int]]:
    """List the active letter inputs at each step, last letter first."""
    codes = [0] * REACH + [LETTERS.index(letter) for letter in reversed(word)] + [0] * REACH
    return [[k * len(LETTERS) + codes[at + k] for k in range(2 * REACH + 1)] for at in range(len(word))]


def memory(given: Sequence[int], sounds: Sequence[str]) -> list[int]:
    """List the active inputs for the latest sounds, and for whether the main stress has been placed."""
    start, width = (2 * REACH + 1) * len(LETTERS), len(sounds) + 1
    latest = [len(sounds)] * HISTORY + list(given)
    stressed = any("1" in sounds[sound] for sound in given)
    return [start + k * width + latest[-1 - k] for k in range(HISTORY)] + [start + HISTORY * width + stressed]


@dataclass
class Network:
    sounds: list[str]
    weights: list[Floats]
    biases: list[Floats]

    def layers(self, active: Indices) -> list[Floats]:
        """Compute every layer's values, from the one-hot input to the output's logits."""
        values = [np.zeros((len(active), len(self.weights[0])), np.float32)]
        np.put_along_axis(values[0], active, 1, axis=1)
        for weight, bias in zip(self.weights, self.biases, strict=True):
            total = values[-1] @ weight + bias
            values.append(total if weight is self.weights[-1] else np.maximum(total, 0))
        return values

    def pronounce(self, words: Sequence[str]) -> list[Phones]:
        steps = [windows(word) for word in words]
        given: list[list[int]] = [[] for _ in words]
        for at in range(max(map(len, words), default=0)):
            unfinished = [index for index, word in enumerate(words) if at < len(word)]
            active = np.array([steps[index][at] + memory(given[index], self.sounds) for index in unfinished])
            for index, sound in zip(unfinished, self.layers(active)[-1].argmax(axis=1), strict=True):
                given[index].append(int(sound))
        return [tuple(" ".join(self.sounds[sound] for sound in reversed(sounds)).split()) for sounds in given]

    def save(self, path: Path) -> None:
        arrays = {"version": np.array(FORMAT_VERSION), "sounds": np.array(self.sounds)}
        for layer, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            scale = np.abs(weight).max(axis=0) / 127 + 1e-12
            arrays |= {f"weight{layer}": np.round(weight / scale).astype(np.int8)}
            arrays |= {f"scale{layer}": scale, f"bias{layer}": bias}
        np.savez_compressed(path, allow_pickle=False, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Network":
        with np.load(path) as arrays:
            layers = range(sum(name.startswith("weight") for name in arrays))
            weights = [(arrays[f"weight{n}"] * arrays[f"scale{n}"]).astype(np.float32) for n in layers]
            return cls(arrays["sounds"].tolist(), weights, [arrays[f"bias{n}"] for n in layers])


@cache
def shipped_network() -> Network:
    return Network.load(WEIGHTS_FILE)


@cache
def _letter_names() -> dict[str, Phones]:
    return {letter: ways[-1] for letter, ways in read_dictionary(LETTERS[1:-1]).items()}


def spell(word: str) -> Phones:
    return tuple(phone for letter in word for phone in _letter_names().get(letter, ()))


def guess(words: Sequence[str], batch: int = 2000) -> list[Phones]:
    """Guess a pronunciation for each lower-case word. One that comes out with no vowel is spelled."""
    plain = ["".join(letter for letter in word if letter in LETTERS[1:]) for word in words]
    guesses = [way for at in range(0, len(plain), batch) for way in shipped_network().pronounce(plain[at : at + batch])]
    return [
        way if set(word) & set("aeiouy") and any(phone[:2] in VOWELS for phone in way) else spell(word)
        for word, way in zip(plain, guesses, strict=True)
    ]
