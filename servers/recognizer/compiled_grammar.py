"""A finite grammar as the arrays that its search reads, which decoders with the same stock model share by the cache."""

import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.features import AcousticSetup
from servers.acoustics.files import Floats
from servers.acoustics.model import AcousticModel
from servers.acoustics.network import PAUSE_COST, Arc, Network, Pronounce, Sources
from servers.acoustics.scoring import Scorer
from servers.acoustics.stock import fingerprint
from servers.cache import derived

LANGUAGE_WEIGHT = 10.0
# On top of its probability, since a further slot such as "mm hm" is an easy way to explain a noise.
ANOTHER_SLOT_COST = 30.0

# Raise it when the same grammar would give different arrays.
_BUILD_VERSION = 1
# A domain has one for each dialogue state and band.
_KEPT = 128
_FILE = "network.npz"


class CompiledGrammar:
    """The arrays of a `Network` for a file in Sphinx's FSG format. It serves any number of searches."""

    def __init__(self, file: Path, setup: AcousticSetup, pronounce: Pronounce) -> None:
        text = file.read_text(encoding="utf-8")

        def build(folder: Path) -> None:
            np.savez(folder / _FILE, allow_pickle=False, **_arrays(text, setup.model, pronounce))

        ways = [(token, pronounce(token)) for token in sorted(set(text.split())) if pronounce(token)]
        inputs = _BUILD_VERSION, LANGUAGE_WEIGHT, ANOTHER_SLOT_COST, PAUSE_COST, fingerprint(setup.band), text, ways
        with np.load(derived("networks", inputs, build, _KEPT) / _FILE) as stored:
            self.words: list[str] = stored["words"].tolist()
            self.owner, self.source, self.exits = stored["owner"], stored["source"], stored["exits"]
            self.members, self.junction_starts = stored["members"], stored["junction_starts"]
            self.cost: Floats = stored["cost"]
            self.weights: Floats = stored["weights"]
            self._entry_exits, self._entry_weights = stored["entry_exits"], stored["entry_weights"]
            self._entry_starts, senones = stored["entry_starts"], stored["senones"]
        self.scorer = _scorer(setup.model, tuple(np.unique(senones).tolist()))
        self.columns = self.scorer.columns(senones)

    def entries(self, owner: int) -> Sources:
        """Give the sources of a word, each by its place among the `exits`."""
        span = slice(*self._entry_starts[owner : owner + 2])
        return list(zip(self._entry_exits[span].tolist(), self._entry_weights[span].tolist(), strict=True))

    def endings(self) -> Sources:
        """Give the sources of the sentence's end."""
        return self.entries(len(self.words))


@lru_cache(8)
def _scorer(model: AcousticModel, senones: tuple[int, ...]) -> Scorer:
    """Share a scorer among the grammars of a domain's states, which mostly have the same senones."""
    return Scorer(model, np.array(senones))


def _arrays(text: str, model: AcousticModel, pronounce: Pronounce) -> Mapping[str, NDArray[np.generic]]:
    lines = [line.split() for line in text.splitlines()]
    (final,) = (int(line[1]) for line in lines if line[0] == "FINAL_STATE")
    arcs = [
        Arc(int(start), int(end), "".join(word), LANGUAGE_WEIGHT * math.log(float(chance)))
        for _, start, end, chance, *word in (line for line in lines if line[0] == "TRANSITION")
    ]
    inner = [arc._replace(weight=arc.weight - ANOTHER_SLOT_COST * (not arc.word)) for arc in arcs if arc.end != final]
    network = Network(model, inner, pronounce)
    endings = [(phone, arc.weight) for arc in arcs if arc.end == final for phone in network.ends[arc.start]]
    # Saying nothing is in the grammar too.
    endings += [(phone, 0.0) for phone in network.ends[0]]
    entries = [*network.entries, endings]
    phones, weights = zip(*(source for sources in entries for source in sources), strict=True)
    as_they_are = ("owner", "senones", "source", "cost", "members", "weights", "junction_starts", "exits")
    return {name: getattr(network, name) for name in as_they_are} | {
        "words": np.array([word for word, _ in network.words]),
        "entry_exits": network.exits.searchsorted(phones),
        "entry_weights": np.array(weights),
        "entry_starts": np.cumsum([0, *map(len, entries)]),
    }
