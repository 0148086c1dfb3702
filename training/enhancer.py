"""Trains the noise enhancer on clean speech mixed with noises: `python -m training.enhancer DATA`."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from hubbub.adapting.recordings import read_recordings
from servers.acoustics import enhancement, pcm
from servers.acoustics.enhancement import DEEPEST_CUT, Enhancer
from servers.acoustics.files import Floats
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.acoustics.spectra import hertz_of_bins, power_spectra
from servers.audio.files import read_audio
from training.fitting import Network
from training.sound import NOISES, noise, under

HIDDEN = (256, 192)
ROUNDS, MIXTURES_A_ROUND, BATCH = 24, 900, 256
LEARNING_RATE = 1.5e-3
# Of kitchen, car, street, restaurant and hiss. There is a minute of the first and seconds of the others.
NOISE_SHARES = (0.55, 0.1, 0.1, 0.1, 0.15)
BY_TELEPHONE = 0.3


def speech_in(data: Path) -> list[Samples]:
    """AN4's training speakers twice over, and one woman's read sentences for the sounds that AN4 lacks."""
    files = [recording.audio for recording in read_recordings(data / "an4" / "train.jsonl")] * 2
    files += sorted((data / "voice").glob("*.flac"))[::3]
    return [pcm.resample(*read_audio(file), WIDEBAND) for file in files]


def varied(sound: Samples, most: float, random: np.random.Generator) -> Samples:
    """Faster or slower by up to the ratio `most`, which makes another voice or another kitchen of it."""
    return pcm.resample(sound, 400 * round(40 * most ** random.uniform(-1, 1)), WIDEBAND)


def colouring(rate: int, decibels: float, random: np.random.Generator) -> Floats:
    """The gains of a random microphone or room."""
    gains = np.interp(hertz_of_bins(rate), (0, 300, 800, 1800, 4000, 8000), random.normal(0, decibels, 6))
    return np.asarray(10 ** (gains / 10), np.float32)


def examples(
    voices: Sequence[Samples], noises: Sequence[Samples], random: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    for number in random.integers(len(voices), size=MIXTURES_A_ROUND):
        speech = np.pad(varied(voices[number], 1.15, random), random.integers(WIDEBAND // 4, size=2))
        source = noises[random.choice(len(noises), p=NOISE_SHARES)]
        stretch = source.take(np.arange(2 * len(speech)) + random.integers(len(source)), mode="wrap")
        background = under(speech, varied(stretch, 1.3, random), WIDEBAND, random.uniform(0, 27), random)
        rate = NARROWBAND if random.random() < BY_TELEPHONE else WIDEBAND
        voice, mixed = (power_spectra(sound, WIDEBAND) for sound in (speech, speech + background))
        noise_alone = power_spectra(background, WIDEBAND)
        mixed = np.maximum(mixed + noise_alone * (colouring(WIDEBAND, 3, random) - 1), mixed / 10)
        line = colouring(rate, 4, random)
        if rate == NARROWBAND:
            line *= np.interp(hertz_of_bins(rate), (150, 300, 3400, 3800), (1e-4, 1, 1, 1e-4)).astype(np.float32)
        voice, mixed = voice[:, : len(line)] * line, mixed[:, : len(line)] * line
        enhancer = Enhancer(mixed[: random.integers(110, 500)], rate)
        gains = (enhancer.levels(voice) - enhancer.levels(mixed)).clip(DEEPEST_CUT, 0)
        yield enhancer.inputs(mixed, 0, len(mixed)), gains


def gain_error(wanted: Floats, gains: Floats) -> Floats:
    """In log power, which is the error in the cepstra."""
    return np.asarray(gains.clip(DEEPEST_CUT, 0) - wanted)


def main(data: Path) -> None:
    random, voices = np.random.default_rng(0), speech_in(data)
    noises = [*(noise(data, kind, WIDEBAND) for kind in NOISES), random.normal(0, 1, 20 * WIDEBAND).astype(np.float32)]
    sizes = next(examples(voices, noises, random))[0].shape[1], *HIDDEN, enhancement.BANDS
    network = Network(sizes, random)
    for done in range(ROUNDS):
        inputs, wanted = map(np.concatenate, zip(*examples(voices, noises, random), strict=True))
        rate, losses = LEARNING_RATE * (1 - done / ROUNDS), []
        # Neighbouring frames are much alike, so half are enough.
        for batch in np.array_split(random.permutation(len(inputs))[::2], len(inputs) // (2 * BATCH)):
            losses.append(network.step(inputs[batch], partial(gain_error, wanted[batch]), rate))
        print(f"round {done + 1} of {ROUNDS}: squared error {np.mean(losses):.3f}", flush=True)
    np.savez_compressed(enhancement.WEIGHTS_FILE, *(part.astype(np.float16) for part in network.weights))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
