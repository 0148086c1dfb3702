"""A reader's features as the sound arrives. The voice and the microphone are measured again as they read on."""

from collections.abc import Sequence

import numpy as np

from servers.common import pcm
from servers.common.acoustics.files import Floats
from servers.common.acoustics.frontend import Ear, FrontEnd
from servers.common.acoustics.model import CEPSTRA
from servers.common.acoustics.spectra import FRAMES_PER_SECOND, power_spectra, with_slopes
from servers.common.pcm import Samples

# In frames. Only the very first are held back to be measured: after a pause, the last measure still holds.
FIRST_MEASURE, LONGEST_UNMEASURED, MOST_MEASURED = 70, 400, 800
REMEASURE_GROWTH = 0.4
# A slope looks this many frames each way.
_REACH = 3


class Features:
    """`warp` is the likeliest of `warps` on all the speech so far."""

    def __init__(self, ear: Ear, warps: Sequence[float]) -> None:
        self._ear, self._warps, self.warp = ear, warps, warps[0]
        self._fits = np.zeros(len(warps))
        self._unread = pcm.silence(0, ear.rate)
        self._spectra = power_spectra(self._unread, ear.rate)
        self._waiting = np.zeros((0, CEPSTRA), np.float32)
        self._front_end: FrontEnd | None = None
        self._frames = self._measured = 0

    def add(self, samples: Samples) -> Floats:
        self._unread = np.concatenate([self._unread, samples])
        # The first frame was given last time. It is there for the sample before the second.
        spectra = power_spectra(self._unread, self._ear.rate)[1:]
        self._unread = self._unread[len(spectra) * self._ear.rate // FRAMES_PER_SECOND :]
        self._spectra = np.concatenate([self._spectra, spectra])[-MOST_MEASURED:]
        self._frames += len(spectra)
        if self._front_end:
            cepstra = self._front_end.go_on(spectra)
            if self._frames - self._measured >= min(REMEASURE_GROWTH * self._measured, LONGEST_UNMEASURED):
                self._measure()
        elif self._frames >= FIRST_MEASURE:
            cepstra = self._measure().measured
        else:
            return np.zeros((0, 3 * CEPSTRA), np.float32)
        frames = np.concatenate([self._waiting, cepstra])
        self._waiting = frames[-2 * _REACH :]
        return with_slopes(frames)[_REACH:-_REACH]

    def _measure(self) -> FrontEnd:
        if len(self._warps) > 1:
            # With frames before, the fit has no leaning towards an adult's warp.
            fits = [self._ear.fit(self._spectra, warp, frames_before=np.inf) for warp in self._warps]
            self._fits += np.array(fits) * (self._frames - self._measured)
            self.warp = self._warps[int(self._fits.argmax())]
        self._front_end, self._measured = FrontEnd(self._ear, self._spectra, self.warp), self._frames
        return self._front_end
