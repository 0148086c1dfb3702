"""A reader's features as the sound arrives. The voice and the microphone are measured again as they read on."""

from collections.abc import Sequence

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.features import AcousticSetup, FeatureExtractor
from servers.acoustics.files import Floats
from servers.acoustics.model import CEPSTRA
from servers.acoustics.pcm import Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, power_spectra, with_slopes

# In frames. Only the very first are held back to be measured: after a pause, the last measure still holds.
FIRST_MEASURE, LONGEST_UNMEASURED, MOST_MEASURED = 70, 400, 800
REMEASURE_GROWTH = 0.4
# A slope looks this many frames each way.
_REACH = 3


class Features:
    """Turns arriving sound into features. `warp` is the likeliest of `warps` on all the speech so far."""

    def __init__(self, setup: AcousticSetup, warps: Sequence[float]) -> None:
        self._setup, self._warps, self.warp = setup, warps, warps[0]
        self._fits = np.zeros(len(warps))
        self._unread = pcm.silence(0, setup.rate)
        self._spectra = power_spectra(self._unread, setup.rate)
        self._waiting = np.zeros((0, CEPSTRA), np.float32)
        self._extractor: FeatureExtractor | None = None
        self._frames = self._measured = 0

    def add(self, samples: Samples) -> Floats:
        self._unread = np.concatenate([self._unread, samples])
        # The first frame was given last time. It is there for the sample before the second.
        spectra = power_spectra(self._unread, self._setup.rate)[1:]
        self._unread = self._unread[len(spectra) * self._setup.rate // FRAMES_PER_SECOND :]
        self._spectra = np.concatenate([self._spectra, spectra])[-MOST_MEASURED:]
        self._frames += len(spectra)
        if self._extractor:
            cepstra = self._extractor.go_on(spectra)
            if self._frames - self._measured >= min(REMEASURE_GROWTH * self._measured, LONGEST_UNMEASURED):
                self._measure()
        elif self._frames >= FIRST_MEASURE:
            cepstra = self._measure().measured
        else:
            return np.zeros((0, 3 * CEPSTRA), np.float32)
        frames = np.concatenate([self._waiting, cepstra])
        self._waiting = frames[-2 * _REACH :]
        return with_slopes(frames)[_REACH:-_REACH]

    def _measure(self) -> FeatureExtractor:
        if len(self._warps) > 1:
            # With frames before, the fit has no leaning towards an adult's warp.
            fits = [self._setup.fit(self._spectra, warp, frames_before=np.inf) for warp in self._warps]
            self._fits += np.array(fits) * (self._frames - self._measured)
            self.warp = self._warps[int(self._fits.argmax())]
        self._extractor, self._measured = FeatureExtractor(self._setup, self._spectra, self.warp), self._frames
        return self._extractor
