"""Estimates warps and an MLLR transform for each band from transcribed recordings."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hub.errors import HubbubError
from hubbub.adapting.recordings import Recording
from servers.acoustics import mllr
from servers.acoustics.alignment import Alignment
from servers.acoustics.features import AcousticSetup, FeatureExtractor
from servers.acoustics.files import Floats
from servers.acoustics.model import AcousticModel
from servers.acoustics.network import Pronounce
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, Band, power_spectra, with_slopes
from servers.acoustics.stock import band_for, load_model
from servers.acoustics.transforms import Transform
from servers.acoustics.voice_activity import SpeechGate
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from servers.english.lexicon.dictionary import Phones, pronounce

WARPS = (0.86, 0.93, 1.0, 1.07, 1.14, 1.21, 1.28)
# The warps kept are those that this much of the speech needs, leaving out as much at each end.
WARP_QUANTILES = (0.15, 0.85)
ROUNDS = 2
LEAST_SECONDS, MOST_RECORDINGS = 10, 5_000
# Below this, in log likelihood a frame against a phone loop, the transcript is of some other recording.
WORST_MATCH = -4.0


class TooLittleSpeechError(HubbubError):
    pass


class Adapted(NamedTuple):
    by_band: dict[Band, Transform]
    used: list[Recording]
    seconds: float


class _Example(NamedTuple):
    words: list[str]
    warp: float
    features: Floats


def adapt_voices(
    recordings: Sequence[Recording], overrides: Mapping[str, list[Phones]], leave_out: Callable[[str], None]
) -> Adapted:
    """Estimate the transforms. Wideband recordings serve both bands. `leave_out` is told why one can't be used."""
    if len(recordings) > MOST_RECORDINGS:
        raise HubbubError(f"{len(recordings)} recordings are over the limit of {MOST_RECORDINGS}")
    ways = pronounce({word for recording in recordings for word in recording.words}, overrides)
    setups = {rate: AcousticSetup(load_model(band_for(rate)), band_for(rate), rate) for rate in (WIDEBAND, NARROWBAND)}
    gate = cache(SpeechGate)
    examples: dict[int, list[_Example]] = {rate: [] for rate in setups}
    used = []
    for recording in recordings:
        try:
            samples, rate = read_audio(recording.audio)
            speech = _speech_in(recording.audio, samples, gate(rate))
            own = _example(setups[rate], speech, recording.words)
            _check_match(recording.audio, setups[rate].model, own, ways.__getitem__)
        except HubbubError as error:
            leave_out(str(error))
            continue
        used.append(recording)
        examples[rate].append(own)
        if rate == WIDEBAND:
            examples[NARROWBAND].append(_example(setups[NARROWBAND], by_telephone(speech, rate), recording.words))
    if (seconds := _seconds(examples[NARROWBAND])) < LEAST_SECONDS:
        raise TooLittleSpeechError(
            f"only {seconds:.0f} s of speech could be used, and adapting needs {LEAST_SECONDS} s"
        )
    by_band = {
        setups[rate].band: _estimate(setups[rate].model, own_examples, ways.__getitem__)
        for rate, own_examples in examples.items()
        if _seconds(own_examples) >= LEAST_SECONDS
    }
    return Adapted(by_band, used, seconds)


def _speech_in(file: Path, samples: Samples, gate: SpeechGate) -> Samples:
    gate.reset()
    if len(stretches := [stretch for _, stretch in gate.feed(samples)]) < 3:
        raise HubbubError(f"{file}: nobody speaks in it")
    return np.concatenate(stretches)


def _example(setup: AcousticSetup, speech: Samples, words: list[str]) -> _Example:
    spectra = power_spectra(speech, setup.rate)
    warp = max(WARPS, key=lambda warp: setup.fit(spectra, warp))
    return _Example(words, warp, with_slopes(FeatureExtractor(setup, spectra, warp).measured))


def _check_match(file: Path, model: AcousticModel, example: _Example, ways: Pronounce) -> None:
    if not example.words:
        raise HubbubError(f"{file}: it has no transcript")
    too_many = len(example.words) > len(example.features) / 6
    least_score = WORST_MATCH * len(example.features)
    if too_many or Alignment(model, example.features, [example.words], ways).scores[0] < least_score:
        raise HubbubError(f"{file}: it does not sound like its transcript")


def _seconds(examples: Iterable[_Example]) -> float:
    return sum(len(example.features) for example in examples) / FRAMES_PER_SECOND


def _estimate(stock: AcousticModel, examples: Sequence[_Example], ways: Pronounce) -> Transform:
    model = stock
    for _ in range(ROUNDS):
        statistics = mllr.Statistics(model)
        for words, _, features in examples:
            alignment = Alignment(model, features, [words], ways)
            if np.isfinite(alignment.scores[0]):
                statistics.add(features, alignment.route(0).senones)
        rows = mllr.estimate(stock, statistics)
        model = copy.copy(stock)
        mllr.move_means(model, rows)
    lowest, highest = np.quantile([example.warp for example in examples], WARP_QUANTILES, method="nearest")
    return Transform([warp for warp in WARPS if lowest <= warp <= highest], rows)
