"""Trains the background classifier on AN4 speech in each noise: `python -m training.backgrounds DATA`."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hubbub.adapting.recordings import read_recordings
from servers.acoustics import background, pcm
from servers.acoustics.files import Floats
from servers.acoustics.mixture import Mixture, summarise
from servers.acoustics.pcm import NARROWBAND, WIDEBAND
from servers.acoustics.spectra import power_spectra
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from training.sound import NOISES, mix, noise

GAUSSIANS, UTTERANCES = 12, 120
SOURCE = "AN4 (CMU); kitchen noise from Picovoice's speech-to-intent benchmark; the other noises from HM-DNN"


def noisy_spectra(data: Path, kind: str, held_out: bool) -> Iterator[tuple[Floats, int]]:
    """At 6 to 21 dB, and every other one by telephone."""
    random, sound = np.random.default_rng(0), noise(data, kind, WIDEBAND, held_out)
    recordings = read_recordings(data / "an4" / ("eval.jsonl" if held_out else "train.jsonl"))
    for number in random.permutation(len(recordings))[:UTTERANCES]:
        speech = pcm.resample(*read_audio(recordings[number].audio), WIDEBAND)
        mixed, rate = mix(speech, sound, WIDEBAND, random.uniform(6, 21), random), (WIDEBAND, NARROWBAND)[number % 2]
        yield power_spectra(mixed if rate == WIDEBAND else by_telephone(mixed, WIDEBAND), rate), rate


def train(data: Path, kind: str) -> Mixture:
    frames = np.concatenate([background.gaps(*sound)[0] for sound in noisy_spectra(data, kind, held_out=False)])
    # Each frame stands for a little around it, as there are only seconds of some noises.
    spread = np.broadcast_to(frames.var(axis=0) / 20, frames.shape)
    return summarise(Mixture(np.full(len(frames), 1 / len(frames), np.float32), frames, spread), GAUSSIANS, rounds=30)


def main(data: Path) -> None:
    kinds = {kind: [part.astype(float).round(4).tolist() for part in train(data, kind)] for kind in NOISES}
    background.MODEL_FILE.write_text(json.dumps({"version": 1, "source": SOURCE, "kinds": kinds}) + "\n")
    for kind in NOISES:
        named = Counter(background.classify(*sound) for sound in noisy_spectra(data, kind, held_out=True))
        print(f"{kind}, held out: {dict(named.most_common())}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
