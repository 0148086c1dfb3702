"""Exact Viterbi alignment: of any network, and of several word strings that share the words that they begin with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import STATES, AcousticModel
from servers.acoustics.network import START, Arc, Network, Pronounce
from servers.acoustics.scoring import Scorer


class Route(NamedTuple):
    """A Viterbi path. Each frame has its senone, its word's index (-1 in a pause), its score and its HMM state."""

    senones: Indices
    words: Indices
    scores: Floats
    states: Indices


class Alignment:
    """Aligns word strings. `scores` has each one's log likelihood ratio against a phone loop, or -inf if too long."""

    def __init__(
        self, model: AcousticModel, features: Floats, strings: Sequence[Sequence[str]], pronounce: Pronounce
    ) -> None:
        children: dict[tuple[int, str], int] = {}
        depths, leaves = [-1], []
        for string in strings:
            node = 0
            for depth, word in enumerate(string):
                if (node := children.setdefault((node, word), len(depths))) == len(depths):
                    depths.append(depth)
            leaves.append(node)
        network = Network(model, [Arc(start, end, word) for (start, word), end in children.items()], pronounce)
        scorer = Scorer(model, network.senones)
        self._network, self._columns = network, scorer.columns(network.senones)
        self._frame_scores = scorer.scores(features)
        self._depths = np.array([depths[end] if word else -1 for word, end in network.words])
        self._trellis = Trellis(network, self._frame_scores, self._columns)
        self._last_phones = [self._trellis.best_ending(leaf) for leaf in leaves]
        self.scores: list[float] = self._trellis.final[self._last_phones].tolist()

    def route(self, string: int) -> Route:
        network, (states, phones) = self._network, self._trellis.path(self._last_phones[string])
        scores = self._frame_scores[np.arange(len(phones)), self._columns[states, phones]]
        return Route(network.senones[states, phones], self._depths[network.owner[phones]], scores, states)


class Trellis:
    """The best score of every state of a network at every frame. `final` has those of leaving each phone at the end."""

    def __init__(self, network: Network, frame_scores: Floats, columns: Indices) -> None:
        self._network, count = network, len(network.source)
        self._scores = trellis = np.empty((len(frame_scores) + 1, STATES, count), np.float32)
        trellis[0], trellis[0, -1, START] = -np.inf, 0
        starts = network.junction_starts[:-1]
        leaving = np.empty(count + len(starts), np.float32)
        for earlier, later, frame in zip(trellis, trellis[1:], frame_scores, strict=False):
            leaving[:count] = earlier[-1]
            np.maximum.reduceat(leaving.take(network.members) + network.weights, starts, out=leaving[count:])
            np.maximum(leaving.take(network.source) + network.cost, earlier[0], out=later[0])
            np.maximum(earlier[:-1], earlier[1:], out=later[1:])
            later += frame.take(columns)
            later[-1, START] = -np.inf
        self.final: Floats = trellis[-1, -1]

    def best_ending(self, node: int) -> int:
        return max(self._network.ends[node], key=self.final.__getitem__)

    def path(self, last_phone: int) -> tuple[Indices, Indices]:
        """Trace back the state and the phone of each frame."""
        network, state, phone = self._network, STATES - 1, last_phone
        places = []
        for earlier in self._scores[-2::-1]:
            places.append((state, phone))
            if state:
                state -= earlier[state - 1, phone] > earlier[state, phone]
            elif (entry := self._best_entry(phone, earlier[-1]))[0] + network.cost[phone] > earlier[0, phone]:
                state, phone = STATES - 1, entry[1]
        states, phones = np.array(places[::-1], np.intp).reshape(-1, 2).T
        return states, phones

    def _best_entry(self, phone: int, leaving: Floats) -> tuple[float, int]:
        network = self._network
        if (junction := network.source[phone] - len(leaving)) < 0:
            return leaving[network.source[phone]], network.source[phone]
        span = slice(*network.junction_starts[junction : junction + 2])
        scores = leaving[network.members[span]] + network.weights[span]
        return scores.max(), network.members[span][scores.argmax()]
