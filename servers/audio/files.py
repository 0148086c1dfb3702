"""Reads audio files of any rate, channel count and format, and writes WAV."""

from pathlib import Path

import numpy as np
import soundfile

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.audio.unfinished_wav import MendedFile

MAX_SECONDS = 60
# The wideband model listens up to 6.8 kHz, which a lower rate cannot carry.
LOWEST_WIDEBAND_RATE = 14000
_LONGEST_HEADER = 4096


def read_audio(path: Path, max_seconds: int = MAX_SECONDS) -> tuple[Samples, int]:
    """Read a file as mono samples and their rate: 16 kHz, or 8 kHz if the file is narrowband."""
    channels, rate = _decode(path, max_seconds)
    return _at_line_rate(_mono(channels), rate)


def read_channels(path: Path) -> tuple[Samples, int]:
    """Read a file like `read_audio`, but with a row of samples for each of its channels."""
    channels, rate = _at_line_rate(*_decode(path, MAX_SECONDS))
    return channels.T, rate


def _decode(path: Path, max_seconds: int) -> tuple[Samples, int]:
    try:
        with MendedFile(path) as file:
            if not file.peek(1):
                raise HubbubError(f"{path}: the file is empty")
            with soundfile.SoundFile(file) as sound:
                rate, limit = sound.samplerate, max_seconds * sound.samplerate
                # The length in a header may be missing or wrong, so the limit is held by reading.
                channels = sound.read(limit + 1, "float32", always_2d=True)
    except OSError as error:
        raise HubbubError(f"{path}: {error.strerror}") from None
    except soundfile.LibsndfileError as error:
        raise HubbubError(f"{path}: not audio that can be read ({error.error_string.rstrip('.')})") from None
    # In place, since an hour of stereo is over a gigabyte.
    np.nan_to_num(channels, copy=False, posinf=0, neginf=0)
    if len(channels) > limit:
        raise HubbubError(f"{path}: longer than the limit of {max_seconds} s")
    if not len(channels) and file.size > _LONGEST_HEADER:
        cause = f"its header gives a length of 0, though the file has {file.size:,} bytes"
        raise HubbubError(f"{path}: {cause}; the recorder did not finish it, so convert it or save it again")
    if not len(channels):
        raise HubbubError(f"{path}: the file holds no sound")
    # Float files may be saved on any scale.
    channels /= max(1, channels.max(), -channels.min())
    return channels, rate


def _at_line_rate(samples: Samples, rate: int) -> tuple[Samples, int]:
    new_rate = WIDEBAND if rate >= LOWEST_WIDEBAND_RATE else NARROWBAND
    return pcm.resample(samples, rate, new_rate), new_rate


def _mono(channels: Samples) -> Samples:
    mix: Samples = channels.mean(axis=1)
    loudest: Samples = channels[:, channels.std(axis=0).argmax()]
    # Channels wired in opposite phase cancel out.
    return mix if mix.std() > 0.6 * loudest.std() else np.ascontiguousarray(loudest)


def start_wav(path: Path, rate: int = WIDEBAND) -> None:
    if path.suffix.lower() in (".mp3", ".ogg", ".flac", ".m4a", ".opus", ".aiff"):
        raise HubbubError(f"cannot write {path}: the output is always WAV")
    try:
        with path.open("wb") as file:
            soundfile.write(file, pcm.silence(0, rate), rate, "PCM_16", format="WAV")
    except OSError as error:
        raise HubbubError(f"cannot write {path}: {error.strerror}") from None


def append_to_wav(path: Path, samples: Samples, rate: int) -> None:
    """Add sound to a WAV file. It is complete after every addition, so an interrupted call keeps what was said."""
    try:
        with soundfile.SoundFile(path, "r+") as sound:
            sound.seek(0, soundfile.SEEK_END)
            sound.write(np.clip(pcm.resample(samples, rate, sound.samplerate), -1, 1))
    except (soundfile.LibsndfileError, TypeError) as error:
        raise HubbubError(f"cannot add to {path}: {error}") from None
