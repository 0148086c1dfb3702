"""From a recording and its printed words to features and pronunciations."""

from collections.abc import Sequence

import numpy as np

from servers.acoustics.features import AcousticSetup, FeatureExtractor
from servers.acoustics.files import Floats
from servers.acoustics.pcm import Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, power_spectra, with_slopes
from servers.english.lexicon.dictionary import Phones, pronounce
from servers.english.wordings import ways_of, wordings
from servers.reading.voice_profile import VoiceProfile

# A longer recording's level, channel and warp are measured on this many of its seconds.
SECONDS_MEASURED = 60


class Pronunciations:
    """Looks words up and remembers them, since the dictionary takes a while to read."""

    def __init__(self) -> None:
        self._known: dict[str, list[Phones]] = {}

    def ways(self, printed: Sequence[str]) -> list[list[Phones]]:
        """Give each printed word's pronunciations. A dash has none."""
        said = wordings(printed)
        if new := {word for own in said for wording in own for word in wording} - self._known.keys():
            self._known |= pronounce(new, {})
        return [ways_of(own, self._known) for own in said]


def features_of(setup: AcousticSetup, samples: Samples, voice: VoiceProfile) -> Floats:
    rate, seconds = setup.rate, len(samples) // setup.rate
    if seconds <= SECONDS_MEASURED:
        spectra = power_spectra(samples, rate)
        return with_slopes(FeatureExtractor(setup, spectra, voice.choose_warp(setup, spectra)).measured)
    by_second = samples[: seconds * rate].reshape(seconds, rate)
    levels = by_second.std(axis=1)
    sounding = np.flatnonzero(levels >= np.percentile(levels, 99) / 10)
    spectra = power_spectra(by_second[sounding[:: len(sounding) // SECONDS_MEASURED + 1]].ravel(), rate)
    extractor = FeatureExtractor(setup, spectra, voice.choose_warp(setup, spectra))
    block = SECONDS_MEASURED * rate
    frames = SECONDS_MEASURED * FRAMES_PER_SECOND
    blocks = (power_spectra(samples[at : at + block + rate], rate)[:frames] for at in range(0, len(samples), block))
    return with_slopes(np.concatenate([extractor.go_on(spectra) for spectra in blocks if len(spectra)]))
