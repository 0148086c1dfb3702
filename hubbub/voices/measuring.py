"""Cuts aligned recordings into half-phones, measures them, and gathers them into a voice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubbub.voices.pitch import STEP, pitch_marks, track_pitch
from hubbub.voices.takes import Timed
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.acoustics.spectra import WIDE, cepstra_of, filterbank, power_spectra
from servers.synthesizer.units import targets
from servers.synthesizer.units.contexts import Records, describe
from servers.synthesizer.units.corpus import RATE, UNIT, Corpus
from servers.synthesizer.units.joins import semitones
from servers.synthesizer.units.passages import as_text
from servers.synthesizer.units.sentence import Word

# The samples kept on each side of the speech.
MARGIN = RATE * 150 // 1000
# A shorter gap between words is a stop's closure rather than a pause.
LEAST_PAUSE = 0.08
_WINDOW = 410
# Differences between sounds fainter than this are not heard beside speech.
_QUIETEST_DECIBELS, _QUIETEST_BAND = -55, 300.0


class Measured(NamedTuple):
    samples: NDArray[np.int16]
    marks: Records
    units: Records
    words: list[Word]


def measure(samples: Samples, timed: Timed) -> Measured:
    words, times = _with_pauses(timed)
    bounds = np.rint(times * RATE).astype(int)
    samples = np.pad(samples, (MARGIN, 2 * MARGIN))[bounds[0, 0] : bounds[-1, -1] + 2 * MARGIN]
    bounds += MARGIN - bounds[0, 0]
    pitch = track_pitch(samples)
    marks, frames = pitch_marks(samples, pitch), _sounds(samples, pitch)
    halves = np.stack([bounds[:, :2], bounds[:, 1:]], axis=1).reshape(-1, 2)
    units = np.zeros(len(halves), UNIT)
    units["start"], units["end"] = np.rint(np.interp(halves, marks["sample"], np.arange(len(marks)))).T
    firsts, lasts = np.rint(halves / STEP).astype(int).T
    sums = np.cumsum(np.vstack([0 * frames[0], frames]), axis=0, dtype=float)
    units["sound"] = (sums[lasts + 1] - sums[firsts]) / (lasts + 1 - firsts)[:, None]
    # Both halves have the whole phone's length, since where its middle falls is partly chance.
    units["sound"][:, targets.DURATION] = np.log(np.maximum(times[:, 2] - times[:, 0], 0.01)).repeat(2)
    units["head"], units["foot"], units["misfit"] = frames[firsts], frames[lasts], timed.misfits
    return Measured(np.frombuffer(pcm.to_bytes(samples), "<i2"), marks, units, words)


def gather(recordings: Sequence[Measured]) -> Corpus:
    marks, units, samples_before, marks_before = [], [], 0, 0
    for recording in recordings:
        marks.append(recording.marks.copy())
        units.append(recording.units.copy())
        marks[-1]["sample"] += samples_before
        for side in ("start", "end"):
            units[-1][side] += marks_before
        samples_before, marks_before = samples_before + len(recording.samples), marks_before + len(recording.marks)
    contexts, all_units = np.concatenate([describe(recording.words) for recording in recordings]), np.concatenate(units)
    return Corpus(
        np.concatenate([recording.samples for recording in recordings]),
        np.concatenate(marks),
        contexts,
        all_units,
        targets.fit(contexts, all_units["sound"].astype(np.float32)),
        as_text(word for recording in recordings for word in recording.words),
    )


def _with_pauses(timed: Timed) -> tuple[list[Word], np.ndarray]:
    """The words with the pauses that the speaker made, and the times with the lesser gaps closed."""
    words, times, last = [], timed.times.copy(), -1
    for word in timed.words:
        last += len(word.phones)
        pauses = last + 1 == len(times) or times[last + 1, 0] - times[last, 2] >= LEAST_PAUSE
        if not pauses:
            times[last, 2] = times[last + 1, 0] = (times[last, 2] + times[last + 1, 0]) / 2
        words.append(word._replace(pause_follows=bool(pauses)))
    return words, times


def _sounds(samples: Samples, pitch: Samples) -> Samples:
    """The measures at every `STEP` samples. Where there is no voice, the pitch runs straight from before to after."""
    padded = np.pad(samples, (_WINDOW // 2, _WINDOW))
    sounds = np.zeros((len(pitch), targets.MEASURES), np.float32)
    energies = power_spectra(padded, RATE)[: len(pitch)] @ filterbank(WIDE, RATE)
    sounds[:, targets.SPECTRUM] = cepstra_of(energies + _QUIETEST_BAND)[:, 1:]
    window = np.hanning(_WINDOW)
    powers = np.lib.stride_tricks.sliding_window_view(padded**2, _WINDOW)[::STEP][: len(pitch)] @ window / window.sum()
    sounds[:, targets.LEVEL] = 10 * np.log10(powers + 10 ** (_QUIETEST_DECIBELS / 10))
    sounds[:, targets.VOICING] = pitch > 0
    if len(voiced := np.flatnonzero(pitch)):
        sounds[:, targets.PITCH] = np.interp(np.arange(len(pitch)), voiced, semitones(pitch[voiced]))
    return sounds
