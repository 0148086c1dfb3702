"""The cepstra of one utterance as its audio arrives, with the voice and the channel measured again as it grows."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.background import classify
from servers.acoustics.enhancement import LOOK_AHEAD, Enhancer
from servers.acoustics.features import AcousticSetup, Channel, FeatureExtractor
from servers.acoustics.files import Floats
from servers.acoustics.model import CEPSTRA
from servers.acoustics.spectra import FRAMES_PER_SECOND, power_spectra
from servers.messages.hypotheses import QUIET
from servers.recognizer.utterance import Utterance

# This many frames are held back, to measure the voice before decoding it. Fewer will do for a voice already heard.
FIRST_MEASURE, FIRST_MEASURE_AGAIN = 105, 60
REMEASURE_GROWTH = 1.6
# Earlier turns count for no more than this, so that a caller may move, or hand the phone over.
REMEMBERED_FRAMES = 300


class Speaker(NamedTuple):
    """What a call's utterances at this `rate` have shown: the mean fit of each warp, and the channel."""

    rate: int
    fits: Floats
    channel: Channel


class Cepstra:
    """Extracts an utterance's features. Speech is enhanced if its background is among those `enhanced`.

    Unless it is told to catch up, what it gives depends on the audio alone, not on when it is asked.
    """

    def __init__(
        self,
        audio: Utterance,
        setup: AcousticSetup,
        warps: Sequence[float],
        enhanced: Collection[str],
        earlier: Speaker | None,
    ) -> None:
        if earlier and earlier.rate != audio.rate:
            earlier = None
        self.audio, self.setup = audio, setup
        self._warps, self._enhanced = warps, enhanced
        self.speaker = earlier
        self.background = QUIET
        self._earlier_fits = earlier.fits if earlier else np.zeros(len(warps), np.float32)
        self._earlier = earlier and Channel(earlier.channel.offset, min(earlier.channel.frames, REMEMBERED_FRAMES))
        self._spectra = power_spectra(pcm.silence(0, setup.rate), setup.rate)
        self._extractor: FeatureExtractor | None = None
        self._enhancer: Enhancer | None = None
        self._given = 0
        self._whole: Floats = np.zeros((0, CEPSTRA), np.float32)
        self._next_measure = FIRST_MEASURE_AGAIN if earlier else FIRST_MEASURE

    def fit(self) -> float | None:
        """Measure how well the utterance's opening suits the model, at its best warp."""
        if not (count := min(self._frames_ready(), FIRST_MEASURE)):
            return None
        opening = self._clean(self._enhancer_for(count), 0, count)
        return max(self.setup.fit(opening, warp) for warp in self._warps)

    def new_frames(self, catch_up: bool) -> Floats:
        """Give the frames since it was last asked. With `catch_up`, even those that are being held back."""
        count = self._frames_ready()
        parts = [np.zeros((0, CEPSTRA), np.float32)]
        while count >= self._next_measure:
            parts.append(self._measure(self._next_measure))
            self._next_measure = round(self._next_measure * REMEASURE_GROWTH)
        if self._extractor:
            parts.append(self._extractor.go_on(self._clean(self._enhancer, self._given, count)))
            self._given = count
        elif catch_up and count:
            parts.append(self._measure(count))
        return np.concatenate(parts)

    def all_frames(self) -> Floats:
        """Give all the frames again, with the channel measured on all of them."""
        if (count := self._frames_ready()) > len(self._whole):
            spectra = self._clean(self._enhancer_for(count), 0, count)
            fits = self.speaker.fits if self.speaker and self._extractor else self._fits(spectra)
            self._whole = self._extractor_for(spectra, fits).measured
        return self._whole

    def _frames_ready(self) -> int:
        # From a frame earlier, for the sample before the first.
        again, rate = min(len(self._spectra), 1), self.setup.rate
        unread = self.audio.pcm[2 * (len(self._spectra) - again) * rate // FRAMES_PER_SECOND :]
        self._spectra = np.concatenate([self._spectra, power_spectra(pcm.from_bytes(bytes(unread)), rate)[again:]])
        return max(len(self._spectra) - LOOK_AHEAD, 0)

    def _measure(self, count: int) -> Floats:
        """Give the frames up to `count`, and measure the voice on them for those that follow."""
        given = self._extractor.go_on(self._clean(self._enhancer, self._given, count)) if self._extractor else None
        self._enhancer = self._enhancer_for(count)
        spectra = self._clean(self._enhancer, 0, count)
        fits = self._fits(spectra)
        self._extractor, self._given = self._extractor_for(spectra, fits), count
        self.speaker = Speaker(self.audio.rate, fits, self._extractor.channel)
        return self._extractor.measured if given is None else given

    def _fits(self, spectra: Floats) -> Floats:
        known = self._earlier.frames if self._earlier else 0
        fits = np.array([self.setup.fit(spectra, warp, known) for warp in self._warps], np.float32)
        return np.asarray(fits + (self._earlier_fits - fits) * known / (len(spectra) + known))

    def _extractor_for(self, spectra: Floats, fits: Floats) -> FeatureExtractor:
        return FeatureExtractor(self.setup, spectra, self._warps[int(fits.argmax())], self._earlier)

    def _enhancer_for(self, count: int) -> Enhancer | None:
        self.background = classify(self._spectra[:count], self.setup.rate)
        return Enhancer(self._spectra[:count], self.setup.rate) if self.background in self._enhanced else None

    def _clean(self, enhancer: Enhancer | None, first: int, end: int) -> Floats:
        return enhancer.clean(self._spectra, first, end) if enhancer and end > first else self._spectra[first:end]
