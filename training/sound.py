"""The recorded noises, and speech mixed with them."""

from pathlib import Path

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.files import read_audio

NOISES = {
    "kitchen": "coffee/kitchen.flac",
    "car": "noise/car.wav",
    "street": "noise/street.wav",
    "restaurant": "noise/restaurant.wav",
}
_LEVEL_SECONDS = 0.128


def noise(data: Path, kind: str, rate: int, held_out: bool = False) -> Samples:
    """The first half of the recording is for training, and the second is `held_out`."""
    halves = np.array_split(pcm.resample(*read_audio(data / NOISES[kind], max_seconds=600), rate), 2)
    return halves[held_out]


def under(speech: Samples, background: Samples, rate: int, decibels: float, random: np.random.Generator) -> Samples:
    """As much background as there is speech, looping from a random place. `decibels` is between their loudest parts."""
    stretch = background.take(np.arange(len(speech)) + random.integers(len(background)), mode="wrap")
    loudest = [pcm.block_levels(sound, round(_LEVEL_SECONDS * rate)).max() for sound in (speech, stretch)]
    return np.asarray(stretch * np.float32(loudest[0] / loudest[1] / 10 ** (decibels / 20)))


def mix(speech: Samples, background: Samples, rate: int, decibels: float, random: np.random.Generator) -> Samples:
    mixed = speech + under(speech, background, rate, decibels, random)
    return np.asarray(mixed / (2 * np.abs(mixed).max()))
