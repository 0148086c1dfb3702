"""Finds which of a long list's names was said, where the first pass could only hear one of its stand-ins."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.alignment import Alignment
from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import ALONE, LAST, STATES, AcousticModel
from servers.acoustics.scoring import Scorer
from servers.acoustics.spectra import with_slopes
from servers.english.lexicon.phone_features import NAMES
from servers.recognizer.name_tree import ROOT, NameTree
from servers.recognizer.searches import Searches
from servers.recognizer.tokens import Span, Tokens

NAMES_FOUND = 6
# A node is dropped if it is this far behind the best, or not among this many.
BEAM, MOST_NODES = 120.0, 4000
# The name may begin and end this many frames from where its stand-in did.
REACH = 60
# Each frame of the stand-in that a name leaves unexplained costs this.
LEFT_OVER = 2.0
# And each frame of a pause between its words costs this.
PAUSE_IN_A_NAME = 1.0
# Where a bare name is this likely, one is searched for even if the first pass heard none, in an utterance this short.
AWAITED, MOST_FRAMES_UNPLACED = 0.05, 800

_Paths = NDArray[np.complex64]


class _Found(NamedTuple):
    name: str
    start: int
    end: int


class NameSearch:
    """Searches the trees of all long lists, under one acoustic model."""

    def __init__(self, model: AcousticModel, searches: Searches) -> None:
        self._model, self._searches = model, searches
        self._scorer = Scorer(model, np.arange(len(model.phone_of)))
        self._beams = {number: _Beam(tree, model) for number, tree in searches.trees.items()}

    def revise(self, sentences: Sequence[Tokens], cepstra: Floats, state: str) -> tuple[list[Tokens], list[Span]]:
        """Put the names that fit best in the stand-ins' place. Also gives the best sentence, if that has changed."""
        list_of = self._searches.long_list_of
        heard = {list_of(token) for tokens in sentences for token in tokens}
        likely = [n for n in self._beams if n in heard or self._searches.chance_of_class(n, state) > AWAITED]
        if not (likely and sentences):
            return list(sentences), []
        features = with_slopes(cepstra)
        spans, route = self._aligned(sentences[0], features)
        rivals: list[Tokens] = []
        best: dict[str, str] = {}
        for stand_in in [span for span in spans if list_of(span.token)]:
            otherwise = route.copy()
            otherwise[stand_in.start : stand_in.end] -= LEFT_OVER
            window = slice(max(stand_in.start - REACH, 0), stand_in.end + REACH)
            if stand_in in spans and (names := self._names(list_of(stand_in.token), features, otherwise, window)):
                first, *others = (_spliced([span for span in spans if span != stand_in], name) for name in names)
                rivals += map(_tokens, (*others, spans))
                spans, best[list_of(stand_in.token)] = first, names[0].token
        # With no stand-in near enough, the first pass makes other words of a name.
        for number in likely if not best and 0 < len(route) <= MOST_FRAMES_UNPLACED else ():
            rivals += (_tokens(_spliced(spans, name)) for name in self._names(number, features, route, slice(0, None)))
        # The other sentences still tell what else the words around a lone name may have been.
        reworded = [
            tuple(best.get(list_of(token), token) for token in tokens)
            for tokens in sentences
            if sum(bool(list_of(token)) for token in tokens) <= 1
        ]
        revised = [_tokens(spans) if best else sentences[0], *rivals, *reworded]
        return list(dict.fromkeys(revised)), spans if best else []

    def _aligned(self, tokens: Tokens, features: Floats) -> tuple[list[Span], Floats]:
        """Give the spans of a sentence's tokens, and its score in each frame."""
        alignment = Alignment(self._model, features, [tokens], self._searches.pronounce)
        if not math.isfinite(alignment.scores[0]):
            return [], np.zeros(0, np.float32)
        route = alignment.route(0)
        frames = (np.flatnonzero(route.words == at) for at in range(len(tokens)))
        spans = [Span(token, int(own[0]), int(own[-1]) + 1) for token, own in zip(tokens, frames, strict=True)]
        return spans, route.scores

    def _names(self, number: str, features: Floats, otherwise: Floats, window: slice) -> list[Span]:
        found = self._beams[number].search(self._scorer.scores(features[window]), otherwise[window])
        first = window.start
        return [Span(f"{name.replace(' ', '_')}:{number}", first + start, first + end) for name, start, end in found]


class _Beam:
    """A beam search of one tree. Its work is bounded by the beam, and not by the list."""

    def __init__(self, tree: NameTree, model: AcousticModel) -> None:
        self.tree = tree
        phones, befores, afters = np.array([model.phones[name] for name in NAMES])[tree.triphones[:3]]
        places = tree.triphones[3]
        self._senones = model.senones_of(phones, befores, afters, places)
        # A word's last state may hold a pause, and so has a second set of scores.
        self._senones[-1, (places == LAST) | (places == ALONE)] += len(model.phone_of)
        self._pause = model.plain_senones[model.silence]
        self._passing = model.passing[phones]

    def search(self, scores: Floats, otherwise: Floats) -> list[_Found]:
        """Find the best names, given all senones' `scores`. A frame before or after a name scores as `otherwise`."""
        first_child, sounds = self.tree.first_child, self.tree.sounds
        gains = scores - otherwise[:, None]
        pauses = gains[:, self._pause].max(axis=1) - PAUSE_IN_A_NAME
        # A path's score is the real part and its first frame the imaginary, so that a maximum keeps the two together.
        nodes, paths = np.zeros(0, np.intp), np.zeros((STATES, 0), np.complex64)
        leaving = np.zeros(0, np.intp)
        endings = []
        for at, frame in enumerate(gains):
            parents, arriving = np.append(ROOT, nodes[leaving]), np.append(complex(0, at), paths[-1, leaving])
            nodes, paths = self._stepped(nodes, paths, parents, arriving)
            columns = self._senones.take(sounds.take(nodes), axis=1)
            paths.real += np.append(frame, np.maximum(frame, pauses[at])).take(columns)
            best = paths.real.max(axis=0)
            rank = max(len(best) - MOST_NODES, 0)
            least = max(best.max() - BEAM, np.partition(best, rank)[rank])
            kept = np.flatnonzero(best >= least)
            nodes, paths = nodes.take(kept), paths.take(kept, axis=1)
            leaving = np.flatnonzero(paths[-1].real >= least)
            ended = leaving[first_child.take(nodes[leaving]) == first_child.take(nodes[leaving] + 1)]
            endings.append((nodes[ended], paths[-1, ended].real, paths[-1, ended].imag, np.full(len(ended), at + 1)))
        leaves, totals, starts, ends = map(np.concatenate, zip(*endings, strict=True))
        found: dict[str, _Found] = {}
        for at in np.argsort(-totals):
            for name in self.tree.names_at(leaves[at]):
                found.setdefault(name, _Found(name, int(starts[at]), int(ends[at])))
            if len(found) >= NAMES_FOUND:
                break
        return list(found.values())[:NAMES_FOUND]

    def _stepped(self, nodes: Indices, paths: _Paths, parents: Indices, arriving: _Paths) -> tuple[Indices, _Paths]:
        """Move each path on by a state, if that is better than staying. Those that leave `parents` enter children."""
        firsts = self.tree.first_child.take(parents)
        counts = self.tree.first_child.take(parents + 1) - firsts
        children = np.repeat(firsts - counts.cumsum() + counts, counts) + np.arange(counts.sum())
        # Both are in order already, which this sort is quick to see.
        merged = np.sort(np.append(nodes, children), kind="stable")
        grown = merged[np.append(True, merged[1:] != merged[:-1])]
        before = np.full((1 + STATES, len(grown)), -np.inf, np.complex64)
        before[1:, grown.searchsorted(nodes)] = paths
        passing = self._passing.take(self.tree.sounds.take(children))
        before[0, grown.searchsorted(children)] = np.repeat(arriving, counts) + passing
        return grown, np.maximum(before[:-1], before[1:])


def _spliced(spans: Sequence[Span], name: Span) -> list[Span]:
    """Put a name in place of the words that it mostly covers."""
    kept = [span for span in spans if not name.start <= (span.start + span.end) / 2 < name.end]
    return sorted([*kept, name], key=lambda span: span.start + span.end)


def _tokens(spans: Sequence[Span]) -> Tokens:
    return tuple(span.token for span in spans)
