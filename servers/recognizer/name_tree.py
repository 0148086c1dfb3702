"""A long list's names as a tree of triphones. Its files are mapped, so all decoders share one copy."""

import json
from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.files import Indices
from servers.acoustics.model import ALONE, FIRST, INSIDE, LAST
from servers.english.lexicon.dictionary import Phones, pronounce, unstressed, ways_of
from servers.english.lexicon.phone_features import NAMES, NUMBERS, PAUSE
from servers.recognizer.model_files import MAX_WAYS_TO_SAY_A_NAME

ROOT = 0
_FOLDER, _OVERRIDES = "names-", "pronunciations.json"
# A triphone is its phone, those before and after it, and its place in the word.
_TRIPHONE = len(NAMES), len(NAMES), len(NAMES), 4


class NameTree:
    """Each node has one of the `triphones`, by its number in `sounds`. A name ends at a node with no children.

    A node's children are numbered from its own `first_child` up to the next node's.
    """

    def __init__(self, folder: Path) -> None:
        def mapped(name: str) -> Indices:
            return np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r"))

        self.triphones, self.sounds, self.first_child = map(mapped, ("triphones", "sounds", "first_child"))
        self._leaves, self._starts, self._ends, self._text = map(mapped, ("leaves", "starts", "ends", "text"))
        self._overrides: dict[str, list[Phones]] = json.loads((folder / _OVERRIDES).read_bytes())

    def names_at(self, leaf: int) -> list[str]:
        """Give the names that end at a node, which all sound the same."""
        found = range(*self._leaves.searchsorted(np.array([leaf, leaf + 1], self._leaves.dtype)))
        return [self._text[self._starts[at] : self._ends[at]].tobytes().decode() for at in found]

    def pronounce(self, words: Sequence[str]) -> list[Phones]:
        ways = (list(map(unstressed, self._overrides.get(word) or ways_of(word))) for word in words)
        return [sum(combination, ()) for combination in islice(product(*ways), MAX_WAYS_TO_SAY_A_NAME)]


def read_trees(folder: Path) -> dict[str, NameTree]:
    """Give a language's trees, by the number of their class as a token has it."""
    return {path.name.removeprefix(_FOLDER): NameTree(path) for path in sorted(folder.glob(f"{_FOLDER}*"))}


def write_tree(parent: Path, class_number: int, names: Sequence[str], overrides: Mapping[str, list[Phones]]) -> None:
    phones, places, lengths, owners = array("b"), array("b"), array("i"), array("i")
    for owner, words in _ways_to_say(names, overrides):
        lengths.append(sum(len(own) for own, _ in words))
        owners.append(owner)
        for own, own_places in words:
            phones.frombytes(own)
            places.frombytes(own_places)
    ends = np.cumsum(lengths)
    befores, afters = np.roll(phones, 1), np.roll(phones, -1)
    befores[ends - lengths] = afters[ends - 1] = PAUSE
    codes = np.ravel_multi_index([np.array(phones), befores, afters, np.array(places)], _TRIPHONE).astype(np.int32)
    triphones = np.unique(codes)
    parents, sounds, leaves = _grow(codes, np.array(lengths))
    by_leaf = np.argsort(leaves, kind="stable")
    bounds = np.cumsum([0, *(len(name.encode()) for name in names)])
    arrays = {
        "triphones": np.array(np.unravel_index(triphones, _TRIPHONE)),
        "sounds": triphones.searchsorted(sounds),
        "first_child": parents.searchsorted(np.arange(len(parents) + 1)),
        "leaves": leaves[by_leaf],
        "starts": bounds[np.array(owners)[by_leaf]],
        "ends": bounds[np.array(owners)[by_leaf] + 1],
    }
    (folder := parent / f"{_FOLDER}{class_number}").mkdir()
    for name, values in arrays.items():
        np.save(folder / name, values.astype(np.int32))
    np.save(folder / "text", np.frombuffer("".join(names).encode(), np.uint8))
    (folder / _OVERRIDES).write_text(json.dumps(dict(overrides)), encoding="utf-8")


def _ways_to_say(
    names: Sequence[str], overrides: Mapping[str, list[Phones]]
) -> Iterator[tuple[int, Sequence[tuple[bytes, bytes]]]]:
    """Give each way with its name's number. A word is its phones' numbers, and their places in it."""

    def numbered(way: Phones) -> tuple[bytes, bytes]:
        places = [FIRST, *[INSIDE] * (len(way) - 2), LAST] if way[1:] else [ALONE]
        return bytes(NUMBERS[phone] for phone in way), bytes(places)

    known = pronounce((word for name in names for word in name.split()), overrides)
    ways = {word: [numbered(way) for way in own if way] for word, own in known.items()}
    for owner, name in enumerate(names):
        for words in islice(product(*(ways.get(word, ()) for word in name.split())), MAX_WAYS_TO_SAY_A_NAME):
            yield owner, words


def _grow(codes: NDArray[np.int32], lengths: Indices) -> tuple[Indices, Indices, Indices]:
    """Make a tree of sequences that are laid end to end. Gives each node's parent and code, and each one's leaf."""
    starts, reached, size = lengths.cumsum() - lengths, np.full(len(lengths), ROOT), int(np.prod(_TRIPHONE))
    levels, count = [np.array([-size])], 1
    for depth in range(lengths.max()):
        going = np.flatnonzero(lengths > depth)
        level, nodes = np.unique(reached[going] * size + codes[starts[going] + depth], return_inverse=True)
        reached[going] = count + nodes
        levels.append(level)
        count += len(level)
    parents, own = np.divmod(np.concatenate(levels), size)
    return parents, own, reached
