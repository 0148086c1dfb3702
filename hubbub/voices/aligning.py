"""Finds the words and phones in one speaker's recordings, with a model adapted to that speaker."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hub.errors import HubbubError
from hubbub.adapting.voices import WARPS
from hubbub.voices.takes import Timed
from servers.acoustics import mllr
from servers.acoustics.alignment import Alignment, Route
from servers.acoustics.features import AcousticSetup, FeatureExtractor
from servers.acoustics.files import Floats
from servers.acoustics.model import STATES
from servers.acoustics.pcm import Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, power_spectra, with_slopes
from servers.acoustics.stock import band_for, load_model
from servers.english.lexicon.dictionary import Phones, unstressed
from servers.synthesizer.units.sentence import Word

# In log likelihood a frame against a free loop of phones: of all the speech, and of its worst stretch.
WORST_MATCH, WORST_STRETCH = -3.0, -5.0
STRETCH_FRAMES = 30
# A pause with this many frames as loud as speech holds words that the text lacks.
MOST_STRAY_FRAMES = 15
# The seconds from a frame's start to where it gives way to the one before.
FRAME_LAG = 0.008
_WARP_TRIALS = 6
_ORDINARY_MISFIT = 1.0


class Frames(NamedTuple):
    """A recording as the aligner takes it: each frame's features, and whether it is as loud as speech."""

    features: Floats
    is_loud: np.ndarray


class Aligner:
    def __init__(
        self, rate: int, ways: Mapping[str, list[Phones]], examples: Sequence[tuple[Samples, list[Word]]]
    ) -> None:
        self._setup, self._ways = AcousticSetup(load_model(band_for(rate)), band_for(rate), rate), ways
        self._names = list(self._setup.model.phones)
        trials = [power_spectra(samples, rate) for samples, _ in examples[:_WARP_TRIALS]]
        self._warp = max(WARPS, key=lambda warp: sum(self._setup.fit(spectra, warp) for spectra in trials))
        statistics = mllr.Statistics(self._setup.model)
        for samples, words in examples:
            with contextlib.suppress(HubbubError):
                route = self._route(features := self.analyse(samples).features, words)
                if route.scores[route.words >= 0].mean() > 1.5 * WORST_MATCH:
                    statistics.add(features, route.senones)
        mllr.move_means(self._setup.model, mllr.estimate(self._setup.model, statistics))

    def analyse(self, samples: Samples) -> Frames:
        spectra = power_spectra(samples, self._setup.rate)
        # Vowels have their power below 1 kHz, where breaths and clicks have little.
        power = spectra[:, 4:32].sum(axis=1)
        features = with_slopes(FeatureExtractor(self._setup, spectra, self._warp).measured)
        return Frames(features, power > np.percentile(power, 95) / 30)

    def align(self, frames: Frames, words: list[Word]) -> Timed:
        route = self._route(frames.features, words)
        _check_match(route, frames.is_loud, words)
        return self._timed(route, words)

    def align_word(self, frames: Frames, word: Word, start: float, end: float) -> Timed:
        """Find a word's phones, between boundaries that are already known."""
        span = slice(*(max(round((time - FRAME_LAG) * FRAMES_PER_SECOND), 0) for time in (start, end)))
        try:
            said, times, _ = self._timed(self._route(frames.features[span], [word]), [word])
        except HubbubError:
            said = [word._replace(phones=self._ways[word.text][0])]
            times = np.arange(len(said[0].phones))[:, None] + np.array([0, 0.5, 1])
        times = np.interp(times, (times[0, 0], times[-1, -1]), (start, end))
        return Timed(said, times, np.zeros(2 * len(times)))

    def _route(self, features: Floats, words: list[Word]) -> Route:
        texts = [word.text for word in words]
        if len(features) >= STATES * sum(min(map(len, self._ways[text])) for text in texts):
            alignment = Alignment(self._setup.model, features, [texts], self._pronounce)
            if np.isfinite(alignment.scores[0]):
                return alignment.route(0)
        raise HubbubError("it is too short for its text")

    def _pronounce(self, text: str) -> list[Phones]:
        return list(dict.fromkeys(map(unstressed, self._ways[text])))

    def _timed(self, route: Route, words: list[Word]) -> Timed:
        starts = np.flatnonzero(np.diff(route.states, prepend=STATES) < 0)
        phones: list[list[str]] = [[] for _ in words]
        frames, misfits = [], []
        for start, end in zip(starts, [*starts[1:], len(route.states)], strict=True):
            if route.words[start] >= 0:
                phones[route.words[start]].append(self._names[self._setup.model.phone_of[route.senones[start]]])
                # The middle state is the steadiest part, and so the best place for a join.
                middle = start + np.flatnonzero(route.states[start:end] == 1).mean() + 0.5
                frames.append((start, middle, end))
                halves = route.scores[start : int(middle + 0.5)], route.scores[int(middle) : end]
                misfits += [max(-half.mean() - _ORDINARY_MISFIT, 0) for half in halves]
        said = [
            word._replace(phones=next(way for way in self._ways[word.text] if unstressed(way) == tuple(own)))
            for word, own in zip(words, phones, strict=True)
        ]
        return Timed(said, np.array(frames) / FRAMES_PER_SECOND + FRAME_LAG, np.array(misfits))


def _check_match(route: Route, is_loud: np.ndarray, words: list[Word]) -> None:
    spoken = np.flatnonzero(route.words >= 0)
    if route.scores[spoken].mean() < WORST_MATCH:
        raise HubbubError("it does not sound like its text")
    width = min(STRETCH_FRAMES, len(spoken))
    stretches = np.convolve(route.scores[spoken], np.ones(width), "valid") / STRETCH_FRAMES
    if stretches.min() < WORST_STRETCH:
        word = words[route.words[spoken[stretches.argmin() + width // 2]]]
        raise HubbubError(f'it does not sound like its text near "{word.text}"')
    if len(stray := np.flatnonzero(is_loud & (route.words < 0))) > MOST_STRAY_FRAMES:
        raise HubbubError(f"it has speech near {np.median(stray) / FRAMES_PER_SECOND:.1f} s that is not in its text")
