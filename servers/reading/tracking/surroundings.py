"""Viterbi search over the places around the cursor. Unlike a trigram, it keeps each competing place's whole history."""

from collections import defaultdict

import numpy as np

from servers.acoustics.files import Floats
from servers.reading.tracking.lexicon import Lexicon
from servers.reading.tracking.text import Text

REACH = 25
# In log likelihood: a jump costs so much, and so much more a word, but never more than a leap.
SKIP, BACK, LEAP, SENTENCE_START_DISCOUNT = (80.0, 12.0), (70.0, 8.0), 260.0, 30.0
# Speech that is not the text leaves the place as it is.
ASIDE, ASIDE_FRAME, PAUSE_COST = 50.0, 4.5, 4.0
# Frames are far from independent, so a score has to differ by this much for a place to be e times likelier.
NAT = 25.0
# The cursor goes where it is least wrong: a word off is worth this much of being right.
ONE_OFF = 0.5
BEAM = 150.0


class Surroundings:
    """Searches chains of states for each place: a pause before its word, and then each pronunciation."""

    def __init__(self, lexicon: Lexicon, text: Text) -> None:
        ways = defaultdict(list)
        for chain, word in enumerate(lexicon.words[: lexicon.pause]):
            ways[word].append(chain)
        by_place = [[lexicon.pause, *ways[word]] for word in text.spoken] + [[lexicon.pause]]
        chains = np.array([chain for own in by_place for chain in own])
        lengths = (lexicon.lasts - lexicon.firsts + 1)[chains]
        self._first_chains = np.cumsum([0, *map(len, by_place)])
        self._first_states = np.cumsum([0, *lengths])
        states = np.arange(lengths.sum()) + np.repeat(lexicon.firsts[chains] - self._first_states[:-1], lengths)
        self._kinds, self._steps = lexicon.kinds[states], lexicon.steps[states].astype(np.float32)
        self._discounts = SENTENCE_START_DISCOUNT * np.isin(np.arange(len(by_place)), text.sentence_starts)
        self.move_to(0)

    def move_to(self, place: int) -> None:
        self._scores = np.full(len(self._kinds), -np.inf, np.float32)
        self._asides = np.full(len(self._discounts), -np.inf, np.float32)
        self._scores[self._first_states[self._first_chains[place]]] = 0
        self.place = place

    def follow(self, frames: Floats) -> int:
        """Find the place being read or due next, from the lexicon's scores of more frames."""
        low, high = max(self.place - REACH, 0), min(self.place + REACH + 1, len(self._discounts))
        chains = self._first_chains[low : high + 1]
        states = self._first_states[chains[0] : chains[-1] + 1]
        span, pauses = slice(states[0], states[-1]), chains[:-1] - chains[0]
        firsts, lasts = states[:-1] - states[0], states[1:] - states[0] - 1
        places, jumps = np.repeat(np.arange(high - low), np.diff(chains)), self._jumps(low, high)
        scores, asides, steps = self._scores[span].copy(), self._asides[low:high].copy(), self._steps[span]
        moved = np.empty_like(scores)
        for frame in frames.take(self._kinds[span], axis=1):
            leaving = scores[lasts]
            due = np.maximum(leaving[pauses], asides)
            leaving[pauses] = -np.inf
            np.maximum(due[1:], np.maximum.reduceat(leaving, pauses)[:-1], out=due[1:])
            likely = due >= due.max() - BEAM
            np.add(scores[:-1], steps[1:], out=moved[1:])
            moved[firsts] = (due[likely, None] - jumps[likely]).max(axis=0)[places]
            moved[firsts[pauses]] = due - PAUSE_COST
            scores, asides = np.maximum(scores, moved) + frame, np.maximum(asides, due - ASIDE) - ASIDE_FRAME
        by_place = np.maximum(np.maximum.reduceat(scores, firsts[pauses]), asides)
        best = by_place.max()
        self._scores[:], self._asides[:] = -np.inf, -np.inf
        self._scores[span], self._asides[low:high] = scores - best, asides - best
        chances = np.exp((by_place - best) / NAT)
        self.place = low + int(np.convolve(chances, [ONE_OFF, 1, ONE_OFF])[1:-1].argmax())
        return self.place

    def _jumps(self, low: int, high: int) -> Floats:
        """The cost from each place to each."""
        ahead = np.arange(low, high) - np.arange(low, high)[:, None]
        costs = np.where(ahead > 0, SKIP[0] + SKIP[1] * (ahead - 1), BACK[0] - BACK[1] * (ahead + 1))
        return np.where(ahead == 0, 0, np.minimum(costs, LEAP) - self._discounts[low:high]).astype(np.float32)
