"""Cepstra for one voice on one line: levelled, warped, cleaned, and with the channel taken out."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from servers.acoustics.denoising import NoiseSuppressor
from servers.acoustics.files import Floats
from servers.acoustics.mixture import Mixture, summarise
from servers.acoustics.model import AcousticModel
from servers.acoustics.spectra import Band, cepstra_of, filterbank, power_spectra

# Every caller is brought to this power in their loud frames, which is about 60 dB above the dither.
LOUD_POWER = 1e11
LOUD_PERCENTILE = 95
# Digital silence gets this many times the dither. Beside so deep a silence, a line's own hiss would sound like speech.
COMFORT_NOISE = 100
SILENT_SHARE = 0.3
GAUSSIANS_PER_PHONE = 8
MOST_FRAMES_MEASURED = 200
MOST_FRAMES_FITTED = 100
# One word says little about the channel, so the usual one is counted in for this many frames.
USUAL_CHANNEL_FRAMES = 10
# Nor does it say much about the voice, so a warp far from the usual one needs more evidence.
USUAL_WARP, WARP_PRIOR = 1.02, 2500


class Channel(NamedTuple):
    """What is subtracted from the cepstra, and how many frames it was measured on."""

    offset: Floats
    frames: float


class AcousticSetup:
    """An acoustic model with the band and the rate of its sound: all that extracting features for it depends on."""

    def __init__(self, model: AcousticModel, band: Band, rate: int) -> None:
        self.model, self.band, self.rate = model, band, rate
        self.sounds = _any_sound(model)

    def fit(self, spectra: Floats, warp: float, frames_before: float = 0) -> float:
        """Give the mean log likelihood of a frame of speech, comparable between the warps and models of one band."""
        step = len(spectra) // MOST_FRAMES_FITTED + 1
        sample, powers = spectra[::step], spectra[::step].sum(axis=1)
        cepstra = cepstra_of(_leveller(sample, self.rate)(sample, 0) @ filterbank(self.band, self.rate, warp))
        speech = cepstra[powers >= np.median(powers)] - _channel(cepstra, step, self.sounds, None).offset
        # A warp that squeezes the cepstra makes every frame likelier, so the squeeze is taken back out.
        squeeze = np.log(speech.std(axis=0) + 0.1).sum()
        oddness = WARP_PRIOR * (warp - USUAL_WARP) ** 2 / (len(spectra) + frames_before)
        return float(self.sounds.explain(speech)[1].mean() + squeeze - oddness)


class FeatureExtractor:
    """Turns power spectra into cepstra, for the level and the channel that it finds in the first `spectra`.

    `measured` has the cepstra of those, and `go_on` gives those of the frames that follow.
    """

    def __init__(self, setup: AcousticSetup, spectra: Floats, warp: float, earlier: Channel | None = None) -> None:
        self._filters, self._level = filterbank(setup.band, setup.rate, warp), _leveller(spectra, setup.rate)
        self._frames = 0
        energies = self._energies(spectra)
        self._denoiser = NoiseSuppressor(energies[0])
        cepstra = cepstra_of(self._denoiser.clean(energies))
        step = len(cepstra) // MOST_FRAMES_MEASURED + 1
        self.channel = _channel(cepstra[::step], step, setup.sounds, earlier)
        self.measured: Floats = cepstra - self.channel.offset

    def go_on(self, spectra: Floats) -> Floats:
        return cepstra_of(self._denoiser.clean(self._energies(spectra))) - self.channel.offset

    def _energies(self, spectra: Floats) -> Floats:
        self._frames += len(spectra)
        return self._level(spectra, self._frames - len(spectra)) @ self._filters


def _any_sound(model: AcousticModel) -> Mixture:
    """Make a small mixture over the static cepstra of silence and every phone."""
    weights = model.weights(model.plain_senones)[:, :, 0].mean(axis=1)
    parts = []
    for name, phone in model.phones.items():
        if not name.startswith("+"):
            share = SILENT_SHARE if phone == model.silence else (1 - SILENT_SHARE) / len(model.phones)
            whole = Mixture(share * weights[phone], model.means[phone, 0], model.variances[phone, 0] + 1)
            parts.append(summarise(whole, GAUSSIANS_PER_PHONE))
    return Mixture(*(np.concatenate(arrays).astype(np.float32) for arrays in zip(*parts, strict=True)))


def _leveller(sample: Floats, rate: int) -> Callable[[Floats, int], Floats]:
    """Make a function that applies the gain that suits `sample` to spectra, given their first frame's number."""
    gain = np.float32(LOUD_POWER / max(float(np.percentile(sample.sum(axis=1), LOUD_PERCENTILE)), 1.0))

    def level(spectra: Floats, first: int) -> Floats:
        dither = _dither(rate).take(np.arange(len(spectra)) + first, axis=0, mode="wrap")
        dither[~spectra.any(axis=1)] *= COMFORT_NOISE
        return np.asarray(gain * spectra + dither)

    return level


@cache
def _dither(rate: int) -> Floats:
    """Make faint noise to add, since digital silence has no logarithm and is like nothing that the models know."""
    return power_spectra(np.random.default_rng(0).normal(0, 1 / 32768, 2 * rate).astype(np.float32), rate)


def _channel(cepstra: Floats, step: int, sounds: Mixture, earlier: Channel | None) -> Channel:
    """Find the likeliest offset. Unlike the plain mean, it does not move with the words or the pauses."""
    offset, frames = cepstra.mean(axis=0), len(cepstra) * step
    known = earlier or Channel(np.append(offset[0], 0 * offset[1:]), USUAL_CHANNEL_FRAMES)
    trust = np.float32(frames / (frames + known.frames))
    for _ in range(3):
        shares = sounds.explain(cepstra - (trust * offset + (1 - trust) * known.offset))[0]
        precisions = shares @ (1 / sounds.variances)
        pulls = precisions * cepstra - shares @ (sounds.means / sounds.variances)
        offset = pulls.sum(axis=0) / precisions.sum(axis=0)
    return Channel(trust * offset + (1 - trust) * known.offset, frames + known.frames)
