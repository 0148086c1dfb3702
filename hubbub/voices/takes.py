"""A speaker's recordings, each with the words of the text beside it."""

from collections.abc import Callable, Container
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hub.errors import HubbubError
from hub.sources import read_text
from hubbub.adapting.recordings import AUDIO_SUFFIXES, without_marks
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.files import read_audio
from servers.synthesizer.phrasing import sentences
from servers.synthesizer.units.sentence import Word, words_of

MOST_RECORDINGS = 10_000
# More than anyone says in the minute that a recording may last.
MOST_WORDS = 400
SPEECH_LEVEL = 0.08
# These are named as unreadable, rather than passed over.
_UNREADABLE_SUFFIXES = (".m4a", ".aac", ".wma", ".webm", ".mp4", ".amr")
_RUMBLE_HERTZ = (30, 60)
# Speech rises and falls by far more than this ratio, and hiss or hum by less.
_LEAST_CONTRAST = 2.5


class Take(NamedTuple):
    audio: Path
    words: list[Word]
    textgrid: Path | None

    def sound(self) -> tuple[Samples, int]:
        """Read the sound and its rate, at the common level and without rumble."""
        samples, rate = read_audio(self.audio)
        size = (len(samples) // 4096 + 2) * 4096
        passed = np.interp(np.fft.rfftfreq(size, 1 / rate), _RUMBLE_HERTZ, (0, 1))
        samples = np.fft.irfft(np.fft.rfft(samples - samples.mean(), size) * passed)[: len(samples)].astype(np.float32)
        levels = pcm.block_levels(samples, rate // 50)
        if len(levels) < 5 or levels.max() <= _LEAST_CONTRAST * np.percentile(levels, 5) + 1e-6:
            raise HubbubError(f"{self.audio}: nobody speaks in it")
        level = np.sqrt(np.mean(levels[levels > np.percentile(levels, 98) / 10] ** 2))
        return samples * np.float32(min(SPEECH_LEVEL / level, 0.99 / np.abs(samples).max())), rate


class Timed(NamedTuple):
    """Aligned words: each phone's start, middle and end in seconds, and how badly each half-phone fitted."""

    words: list[Word]
    times: np.ndarray
    misfits: np.ndarray


def find_takes(folder: Path, pronounced: Container[str], leave_out: Callable[[Path, str], None]) -> list[Take]:
    if not folder.is_dir():
        raise HubbubError(f"{folder} is not a folder")
    # Hidden files include the "._" twins that macOS leaves on other disks.
    files = sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    beside = {(file.stem.lower(), file.suffix.lower()): file for file in files}
    beside |= {(file.stem, file.suffix.lower()): file for file in files}
    if not (recordings := [file for file in files if file.suffix.lower() in AUDIO_SUFFIXES + _UNREADABLE_SUFFIXES]):
        raise HubbubError(f"there are no recordings in {folder}")
    if len(recordings) > MOST_RECORDINGS:
        raise HubbubError(f"{len(recordings)} recordings are over the limit of {MOST_RECORDINGS}")

    def companion(file: Path, suffix: str) -> Path | None:
        return beside.get((file.stem, suffix)) or beside.get((file.stem.lower(), suffix))

    takes = []
    for audio in recordings:
        try:
            takes.append(
                Take(audio, _words(audio, companion(audio, ".txt"), pronounced), companion(audio, ".textgrid"))
            )
        except HubbubError as error:
            leave_out(audio, str(error))
    return takes


def _words(audio: Path, text: Path | None, pronounced: Container[str]) -> list[Word]:
    if not text:
        raise HubbubError(f"{audio}: there is no {audio.stem}.txt beside it")
    try:
        said = sentences(without_marks(read_text(text)), pronounced)
    except HubbubError as error:
        raise HubbubError(f"{audio}: {error}") from None
    if not (words := words_of([token for phrases in said for phrase in phrases for token in phrase.split()])):
        raise HubbubError(f"{audio}: {text.name} has no words")
    if len(words) > MOST_WORDS:
        raise HubbubError(f"{audio}: the {len(words)} words of {text.name} are over the limit of {MOST_WORDS}")
    return words
