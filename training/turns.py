"""Transcribed turns to train confidence on, in three settings. The coffee domain is left out, to test it on."""

import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hubbub.adapting.recordings import Recording, read_recordings
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from servers.common.pcm import NARROWBAND, Samples
from servers.common.text.normalise import spoken_words
from training.sound import NOISES, mix, noise

CENSUS = str(Path(__file__).parent / "census")
DIGITS = "zero one two three four five six seven eight nine".split()
VOICES = ("slt", "rms", "awb", "kal16")
ANSWERS = (
    "yes|no|yeah|that's right|no thanks|start over|help|goodbye|the second one|one way|round trip|tomorrow|next friday|"
    "in the morning|after six|Boston|Denver|from Seattle|to Atlanta|Chicago please|on Delta|March twelfth|Miami|Austin"
)
NOISY_SHARE, TELEPHONE_SHARE = 0.35, 0.5


class Turn(NamedTuple):
    samples: Samples
    rate: int
    words: list[str]


def census_turns(data: Path) -> Iterator[Turn]:
    """Real speech: in the domain, and then about other things."""
    digits = [Recording(file, [DIGITS[int(file.name[0])]]) for file in sorted((data / "digits").glob("*.wav"))]
    yield from _recorded([*read_recordings(data / "an4/train.jsonl")[::2], *digits[::2]])
    yield from _recorded([*read_recordings(data / "voice")[:30], *_children(data)[::23]])


def travel_turns(data: Path) -> Iterator[Turn]:
    """People's requests and short answers, synthesized; then real dates, and real speech about other things."""
    requests = [json.loads(line)["text"] for line in (data / "travel/atis.jsonl").read_text().splitlines()]
    texts = [*[text for text in requests if len(text.split()) < 12][::18], *ANSWERS.split("|") * 3]
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        for number, text in enumerate(texts):
            voice = VOICES[number % 7 % len(VOICES)]
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file.name], check=True)
            samples, rate = read_audio(Path(file.name))
            yield Turn(np.pad(samples, rate // 4), rate, spoken_words(text))
    an4 = read_recordings(data / "an4/train.jsonl")[1::2]
    plain = [recording for recording in an4 if min(map(len, recording.words)) > 1]
    yield from _recorded([*plain[:70], *read_recordings(data / "voice")[30:50], *_children(data)[5::35]])


def read_turns(data: Path, sentences: Path) -> Iterator[Turn]:
    """One woman's read sentences. It first writes `sentences` to recognize them by, leaving out one in five."""
    recordings = read_recordings(data / "voice")[100:200]
    sentences.write_text("\n".join(" ".join(r.words) for number, r in enumerate(recordings) if number % 5))
    return _recorded(recordings)


def in_the_wild(turns: Iterator[Turn], data: Path) -> Iterator[Turn]:
    """Some in noise, and some by telephone."""
    random, noises = np.random.default_rng(0), {}
    for samples, rate, words in turns:
        if random.random() < NOISY_SHARE:
            if rate not in noises:
                noises[rate] = [noise(data, kind, rate) for kind in NOISES]
            samples = mix(samples, noises[rate][random.integers(len(NOISES))], rate, random.uniform(6, 24), random)
        if random.random() < TELEPHONE_SHARE:
            samples, rate = by_telephone(samples, rate), NARROWBAND
        yield Turn(samples, rate, words)


def _children(data: Path) -> list[Recording]:
    return read_recordings(data / "children/readings.jsonl")


def _recorded(recordings: Sequence[Recording]) -> Iterator[Turn]:
    return (Turn(*read_audio(recording.audio), recording.words) for recording in recordings)
