"""Turns chosen units into sound, by pitch-synchronous overlap and add.

A stretch that needs no change comes out sample for sample as it was recorded.
"""

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.pcm import Samples
from servers.synthesizer.units.corpus import RATE, Corpus
from servers.synthesizer.units.targets import LEVEL

Numbers = NDArray[np.intp]

# A step in pitch or level at a join is spread over this many samples on each side.
PITCH_REACH, LEVEL_REACH = RATE * 60 // 1000, RATE * 30 // 1000
# A larger step is more likely a fault of measurement, or belongs there.
MOST_SEMITONES, MOST_DECIBELS = 6.0, 8.0
# How far a period at a join may be stretched to bring the two waves into phase.
_PHASE_SEARCH = 0.3
_FADE = RATE // 200


class Pulses:
    """The pitch marks of a row of units. `shifts`, in semitones, and `gains`, in decibels, already smooth the joins."""

    def __init__(self, corpus: Corpus, starts: Numbers, ends: Numbers, units: Numbers) -> None:
        self._samples, counts = corpus.samples, ends - starts
        self.firsts: Numbers = np.cumsum(counts) - counts
        numbers = np.arange(counts.sum()) + np.repeat(starts - self.firsts, counts)
        before, own, after = (corpus.marks[numbers + step] for step in (-1, 0, 1))
        self._centres = own["sample"].astype(np.intp)
        self._behind, self._ahead = self._centres - before["sample"], after["sample"] - self._centres
        self._is_voiced = own["voiced"] & after["voiced"]
        self._periods = self._ahead.copy()
        self.pitches: Samples = np.where(self._is_voiced, semitones(RATE / self._ahead), np.nan).astype(np.float32)
        self.shifts, self.gains = np.zeros((2, len(numbers)), np.float32)
        self._times = np.cumsum(self._ahead) - self._ahead
        levels = corpus.units["foot"][units[:-1], LEVEL], corpus.units["head"][units[1:], LEVEL]
        for join in np.flatnonzero(ends[:-1] != starts[1:]):
            if 0 < (first := self.firsts[join + 1]) < len(numbers):
                self._smooth(first, float(levels[1][join] - levels[0][join]))

    def sound(self) -> tuple[Samples, Numbers]:
        """Overlap and add the pulses. Also give the sample at which each unit begins."""
        ratios = np.where(self._is_voiced, 2 ** (self.shifts / 12.0), 1.0)
        # Periods that are shortened are also repeated now and then, so that the speech keeps its pace.
        repeats = np.diff(np.rint(np.cumsum(ratios, dtype=float)).astype(np.intp), prepend=0)
        left = np.repeat(np.arange(len(repeats)), repeats)
        lengths = np.rint(self._periods / ratios).astype(np.intp)[left]
        ends, right = np.cumsum(lengths), np.append(left[1:], left[-1:])
        since = np.arange(lengths.sum()) - np.repeat(ends - lengths, lengths)
        until = np.repeat(lengths, lengths) - since
        fading = self._slope(left, lengths, self._ahead, since) + self._slope(right, lengths, self._behind, -until)
        edges = np.minimum(np.arange(len(fading)), np.arange(len(fading))[::-1])
        starts = np.append(0, ends)[np.append(0, np.cumsum(repeats))[self.firsts]]
        return np.asarray(fading * np.minimum(edges / _FADE, 1) / 32768, np.float32), starts

    def _slope(self, pulses: Numbers, lengths: Numbers, room: Numbers, offsets: Numbers) -> Samples:
        """One side of each pulse, under half a Hann window that stops short of the recording's next pulse."""
        widths = np.repeat(np.minimum(lengths, room[pulses]).astype(np.float32), lengths)
        window = 0.5 + 0.5 * np.cos(np.pi * np.minimum(np.abs(offsets).astype(np.float32) / widths, 1))
        waves = self._samples.take(np.repeat(self._centres[pulses], lengths) + offsets, mode="clip")
        return np.asarray(waves * window * np.repeat(10 ** (self.gains[pulses] / 20), lengths))

    def _smooth(self, first: int, louder: float) -> None:
        """Even out the level, pitch and phase at the join just before the pulse `first`."""
        self._spread(self.gains, first, float(np.clip(louder, -MOST_DECIBELS, MOST_DECIBELS)), LEVEL_REACH)
        if self._is_voiced[first - 1] and self._is_voiced[first]:
            sides = self.pitches[max(first - 2, 0) : first], self.pitches[first : first + 2]
            earlier, later = (side[~np.isnan(side)].mean() for side in sides)
            if abs(later - earlier) < MOST_SEMITONES:
                self._spread(self.shifts, first, later - earlier, PITCH_REACH)
            self._periods[first - 1] = self._period_in_phase(first)

    def _spread(self, changes: Samples, first: int, step: float, reach: int) -> None:
        distances = self._times - (self._times[first - 1] + self._times[first]) / 2
        changes -= step / 2 * np.sign(distances) * np.maximum(1 - np.abs(distances) / reach, 0)

    def _period_in_phase(self, first: int) -> int:
        """The distance between two pulses at which the wave after one is most like the wave before the other."""
        period = int(self._ahead[first - 1])
        slack, around = int(_PHASE_SEARCH * period), np.arange(period) - period // 2
        coming = self._samples.take(self._centres[first] + around, mode="clip").astype(np.float32)
        reach = self._centres[first - 1] + period + np.arange(around[0] - slack, around[-1] + slack + 1)
        likeness = np.correlate(self._samples.take(reach, mode="clip").astype(np.float32), coming)
        return period - slack + int(likeness.argmax())


def semitones(hertz: NDArray[np.floating]) -> Samples:
    return np.asarray(12 * np.log2(hertz), np.float32)
