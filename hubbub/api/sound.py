"""Sound as a program gives and takes it."""

import contextlib
import io
import os
import tempfile
import wave
from collections.abc import Iterator

from hub.errors import HubbubError
from hubbub.hearing import FilePath

# An audio file, or its contents, or else bare samples with their rate given apart.
Audio = FilePath | bytes | bytearray | memoryview
RATES = range(8000, 48001)


def check_rate(rate: int) -> int:
    if not isinstance(rate, int) or rate not in RATES:
        raise HubbubError(f"the rate is a whole number from {RATES[0]} to {RATES[-1]}, not {rate!r}")
    return rate


def as_wav(samples: bytes, rate: int) -> bytes:
    with wave.open(contents := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(samples)
    return contents.getvalue()


def name_of(audio: Audio) -> str:
    return os.fspath(audio) if isinstance(audio, str | os.PathLike) else "the audio"


@contextlib.contextmanager
def as_file(audio: Audio, rate: int | None) -> Iterator[str]:
    """Give a path for the audio server to read. Bytes go in a private file, since they may be too many for a frame."""
    if isinstance(audio, str | os.PathLike):
        yield os.path.abspath(audio)
        return
    with tempfile.NamedTemporaryFile() as file:
        file.write(audio if rate is None else as_wav(bytes(audio), check_rate(rate)))
        file.flush()
        try:
            yield file.name
        except HubbubError as error:
            raise HubbubError(str(error).replace(file.name, name_of(audio))) from None
