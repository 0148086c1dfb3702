"""Pitch by autocorrelation and a best path through its peaks (Boersma, 1993), and a mark at every period."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.synthesizer.units.contexts import Records
from servers.synthesizer.units.corpus import MARK, RATE

LOWEST_HERTZ, HIGHEST_HERTZ = 60, 550
STEP = RATE // FRAMES_PER_SECOND
UNVOICED_STEP = STEP // 2
_WINDOW, _TRANSFORM, _CANDIDATES = 384, 576, 5
_VOICING_THRESHOLD, _SILENCE_THRESHOLD = 0.45, 0.03
_OCTAVE_COST, _JUMP_COST, _SWITCH_COST = 0.02, 0.5, 0.2
# Each mark follows the shape of the last period, and is drawn this share of a period towards the pulse.
_PERIOD_SLACK, _PULL = 0.15, 0.02


def track_pitch(samples: Samples) -> Samples:
    """Estimate the pitch in hertz, at every `STEP` samples from the first. It is 0 where there is no voice."""
    hertz, strengths = _candidates(pcm.resample(samples, RATE, NARROWBAND))
    octaves, voiced = np.log2(np.maximum(hertz, 1)), hertz > 0
    jumps = _JUMP_COST * np.abs(octaves[:-1, :, None] - octaves[1:, None])
    costs = np.where(voiced[:-1, :, None] == voiced[1:, None], jumps, _SWITCH_COST)
    totals, sources = strengths[0], []
    for cost, strength in zip(costs, strengths[1:], strict=True):
        ways = totals[:, None] - cost
        sources.append(ways.argmax(axis=0))
        totals = ways.max(axis=0) + strength
    path = [totals.argmax()]
    for source in reversed(sources):
        path.append(source[path[-1]])
    return np.asarray(hertz[np.arange(len(path)), path[::-1]], np.float32)


def _candidates(samples: Samples) -> tuple[Samples, Samples]:
    """Find each frame's candidate pitches and their strengths. The first stands for no voice."""
    padded, window = np.pad(samples, _WINDOW // 2), np.hanning(_WINDOW).astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[:: NARROWBAND // FRAMES_PER_SECOND]
    frames = (frames - frames.mean(axis=1, keepdims=True)) * window
    shortest, longest = NARROWBAND // HIGHEST_HERTZ, NARROWBAND // LOWEST_HERTZ
    likeness = (_autocorrelation(frames) / _autocorrelation(window))[:, shortest - 1 : longest + 2]
    before, middle, after = likeness[:, :-2], likeness[:, 1:-1], likeness[:, 2:]
    offsets = np.clip((after - before) / np.maximum(2 * (2 * middle - before - after), 1e-6), -0.5, 0.5)
    hertz = NARROWBAND / (np.arange(shortest, longest + 1) + offsets)
    heights = np.minimum(middle + (after - before) * offsets / 4, 1) + _OCTAVE_COST * np.log2(hertz / HIGHEST_HERTZ)
    heights[(middle <= before) | (middle < after)] = -np.inf
    best = np.argpartition(-heights, _CANDIDATES, axis=1)[:, :_CANDIDATES]
    peaks = np.abs(frames).max(axis=1, keepdims=True)
    quietness = np.maximum(0, 2 - peaks / (peaks.max() + 1e-9) * (1 + _VOICING_THRESHOLD) / _SILENCE_THRESHOLD)
    hertz, heights = (np.take_along_axis(values, best, axis=1) for values in (hertz, heights))
    return np.hstack([0 * quietness, hertz]), np.hstack([_VOICING_THRESHOLD + quietness, heights])


def _autocorrelation(frames: Samples) -> Samples:
    sums = np.fft.irfft(np.abs(np.fft.rfft(frames, _TRANSFORM)) ** 2)[..., : _WINDOW // 2]
    return np.asarray(sums / (sums[..., :1] + 1e-12))


def pitch_marks(samples: Samples, pitch: Samples) -> Records:
    """Place a mark at every period, from the first sample to the last."""
    force = np.convolve(np.diff(samples, prepend=0) ** 2, np.hanning(RATE // 500), "same").astype(np.float32)
    edges = np.flatnonzero(np.diff(pitch > 0, prepend=False, append=False)).reshape(-1, 2)
    pulses = [0]
    for first, last in edges:
        start, end = max(first * STEP - STEP // 2, pulses[-1] + STEP // 4), last * STEP - STEP // 2
        if start < (end := min(end, len(samples) - STEP)):
            periods = np.rint(RATE / np.interp(np.arange(start, end) / STEP, np.arange(first, last), pitch[first:last]))
            anchor = start + int(force[start:end].argmax())
            earlier, later = (_follow(samples, force, anchor, start, periods.astype(int), way) for way in (-1, 1))
            pulses += [*earlier[::-1], anchor, *later]
    marks = []
    for start, end in pairwise([*pulses, len(samples) - 1]):
        hertz = pitch[min(round((start + end) / 2 / STEP), len(pitch) - 1)]
        is_period = start > 0 and hertz > 0 and end - start < 1.5 * RATE / hertz
        count = 1 if is_period else max(round((end - start) / UNVOICED_STEP), 1)
        marks += [(start + (end - start) * step // count, start > 0 and not step) for step in range(count)]
    return np.array([*marks, (len(samples) - 1, False)], MARK)


def _follow(samples: Samples, force: Samples, mark: int, start: int, periods: NDArray[np.int_], way: int) -> list[int]:
    """The marks on one side of `mark`, in a voiced stretch that has the `periods` at each sample from `start`."""
    marks: list[int] = []
    while True:
        period = int(periods[mark - start])
        half, slack, expected = period // 2, int(_PERIOD_SLACK * period), mark + way * period
        if min(mark, expected) < half + slack or max(mark, expected) + half + slack >= len(samples):
            return marks
        around = samples[expected - half - slack : expected + half + slack]
        mark = expected - slack + int(np.correlate(around, samples[mark - half : mark + half]).argmax())
        if mark >= half:
            pull = max(round(_PULL * period), 1)
            mark += min(max(int(force[mark - half : mark + half].argmax()) - half, -pull), pull)
        if not start <= mark < start + len(periods):
            return marks
        marks.append(mark)
