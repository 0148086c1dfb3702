"""Exact search of a finite grammar, frame by frame.

Nothing is pruned, so a clatter can't cost the right path its place, and the work per frame is fixed.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.files import Floats
from servers.acoustics.model import CEPSTRA, STATES
from servers.acoustics.network import START, Sources
from servers.acoustics.spectra import with_slopes
from servers.messages.hypotheses import TEMPERATURE
from servers.recognizer.compiled_grammar import CompiledGrammar
from servers.recognizer.posteriors import Arc
from servers.recognizer.tokens import Span, Tokens

# A competing sentence this far behind the best sentence is not worth rescoring.
NBEST_BEAM = 150.0

# A path is one integer: its score above, and below that the record of its last word. A maximum then carries both.
_RECORD_BITS = 28
_RECORD = (1 << _RECORD_BITS) - 1
_STEPS_PER_NAT = 64
_IMPOSSIBLE = -1e7
# A slope looks this many frames each way.
_REACH = 3

Packed = NDArray[np.int64]
Spans = tuple[Span, ...]


def _packed(scores: Floats) -> Packed:
    return (np.maximum(scores, _IMPOSSIBLE) * _STEPS_PER_NAT).astype(np.int64) << _RECORD_BITS


def _score(path: int) -> float:
    return (path >> _RECORD_BITS) / _STEPS_PER_NAT


class GrammarSearch:
    """The search of one utterance. For each frame it records the best path out of every word."""

    def __init__(self, grammar: CompiledGrammar) -> None:
        self._grammar, self._cost, self._weights = grammar, _packed(grammar.cost), _packed(grammar.weights)
        self._paths = _packed(np.full((STATES, len(grammar.cost)), _IMPOSSIBLE, np.float32))
        self._paths[-1, START] = 0
        self._records: list[Packed] = [self._paths[-1].take(self._grammar.exits)]
        self._waiting = np.zeros((0, CEPSTRA), np.float32)
        self._is_finished = False
        self.arcs: list[Arc] = []

    def add(self, cepstra: Floats) -> None:
        before = self._waiting if len(self._waiting) else cepstra[:1].repeat(_REACH, axis=0)
        frames = np.concatenate([before, cepstra])
        self._waiting, self._is_finished = frames[-2 * _REACH :], False
        self._search(with_slopes(frames)[_REACH:-_REACH])

    def _search(self, features: Floats) -> None:
        grammar, paths = self._grammar, self._paths
        count, starts = paths.shape[1], grammar.junction_starts[:-1]
        leaving, numbers = np.empty(count + len(starts), np.int64), np.arange(len(grammar.exits))
        dead = paths[0, START]
        for frame in _packed(grammar.scorer.scores(features)):
            leaving[:count] = paths[-1]
            leaving[grammar.exits] = self._records[-1] & ~_RECORD | numbers + (len(self._records) - 1) * len(numbers)
            np.maximum.reduceat(leaving.take(grammar.members) + self._weights, starts, out=leaving[count:])
            np.maximum(paths[2], paths[1], out=paths[2])
            np.maximum(paths[1], paths[0], out=paths[1])
            np.maximum(paths[0], leaving.take(grammar.source) + self._cost, out=paths[0])
            paths += frame.take(grammar.columns)
            paths[:, START] = dead
            self._records.append(paths[-1].take(grammar.exits))

    def best(self) -> list[Span]:
        """Give the best path. Until `sentences` is called, it may stop after any word."""
        frame, count = len(self._records) - 1, len(self._grammar.exits)
        anywhere = frame * count + int(self._records[frame].argmax())
        last = self._ranked(self._grammar.endings(), frame)[0][1] if self._is_finished else anywhere
        return list(self._spans(last))

    def close(self) -> None:
        self._records.clear()

    def sentences(self, count: int) -> list[Tokens]:
        """Give the best, and then those that lost to it where they joined it, the narrowest loss first.

        Their words become `arcs`, each with the share of these sentences' probability that passes through it.
        """
        self._is_finished = True
        ranked = self._ranked(self._grammar.endings(), len(self._records) - 1)
        candidates = [(loss, record, Spans()) for loss, record in ranked]
        tail = Spans()
        for record in self._history(ranked[0][1]):
            tail = self._span(record) + tail
            began = self._earlier(record) // len(self._grammar.exits)
            entries = self._grammar.entries(self._owner(record))
            candidates += [(loss, other, tail) for loss, other in self._ranked(entries, began)]
        found: dict[Tokens, float] = {}
        through: defaultdict[Span, float] = defaultdict(float)
        for loss, record, tail in sorted(candidates, key=lambda candidate: candidate[0]):
            spans = self._spans(record) + tail
            if (tokens := tuple(span.token for span in spans)) not in found:
                found[tokens] = math.exp(-loss / TEMPERATURE)
                for span in spans:
                    through[span] += found[tokens]
            if len(found) == count:
                break
        total = sum(found.values())
        self.arcs = [Arc(weight / total, span) for span, weight in through.items()]
        return list(found)

    def _ranked(self, sources: Sources, frame: int) -> list[tuple[float, int]]:
        """Give the records of those sources at that frame, each with how far it is behind the best."""
        paths = self._records[frame]
        scored = [(_score(int(paths[at])) + weight, frame * len(paths) + at) for at, weight in sources]
        best = max(scored)[0]
        return sorted((best - score, record) for score, record in scored if score > best - NBEST_BEAM)

    def _history(self, record: int) -> Iterator[int]:
        """Trace a path back, latest record first. The records of frame 0 are the start."""
        while record >= len(self._grammar.exits):
            yield record
            record = self._earlier(record)

    def _earlier(self, record: int) -> int:
        frame, number = divmod(record, len(self._grammar.exits))
        return int(self._records[frame][number]) & _RECORD

    def _owner(self, record: int) -> int:
        return int(self._grammar.owner[self._grammar.exits[record % len(self._grammar.exits)]])

    def _span(self, record: int) -> Spans:
        """Give a record's word, or nothing for a pause."""
        count, word = len(self._grammar.exits), self._grammar.words[self._owner(record)]
        return (Span(word, self._earlier(record) // count, record // count),) if word else ()

    def _spans(self, record: int) -> Spans:
        return tuple(span for earlier in self._history(record) for span in self._span(earlier))[::-1]
