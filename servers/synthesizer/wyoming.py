"""A voice on another machine, reached by the Wyoming protocol."""

from itertools import groupby

import numpy as np
from wyoming.audio import AudioChunk, AudioStop
from wyoming.event import Event
from wyoming.tts import Synthesize, SynthesizeVoice

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.synthesizer.base import Sound, Voice
from servers.synthesizer.speech import RATE
from servers.wyoming.address import Address
from servers.wyoming.service import Service

# A phrase of this many letters has the address's time-out, and a longer one has more.
USUAL_LETTERS = 150
# A phrase has to fit in a frame.
MOST_SECONDS = 30


class WyomingVoice(Voice):
    """Speaks by the server at an address, and raises if that is down or late."""

    is_thread_safe = True

    def __init__(self, address: Address) -> None:
        name, speaker = address.options.get("voice"), address.options.get("speaker")
        self._voice = SynthesizeVoice(name, speaker=speaker) if name or speaker else None
        self._service = Service(address, instead="the local voice speaks")

    def render(self, phrase: str) -> Sound:
        request = [Synthesize(phrase, self._voice)]
        return self._service.ask(request, AudioStop, _sound_in, len(phrase) / USUAL_LETTERS), RATE


def _sound_in(events: list[Event]) -> Samples:
    chunks = [AudioChunk.from_event(event) for event in events if AudioChunk.is_type(event.type)]
    sounds = [pcm.silence(0, RATE)]
    if sum(len(chunk.audio) / (chunk.rate * chunk.width * chunk.channels) for chunk in chunks) > MOST_SECONDS:
        raise HubbubError(f"it sent over {MOST_SECONDS} s of sound for one phrase")
    # A chunk may end in the middle of a sample.
    for (rate, width, channels), alike in groupby(chunks, lambda chunk: (chunk.rate, chunk.width, chunk.channels)):
        if not (1000 <= rate <= 768_000 and 1 <= width <= 8 and channels >= 1):
            raise HubbubError("its sound has an impossible rate, width or number of channels")
        mono = _mono(b"".join(chunk.audio for chunk in alike), width, channels)
        sounds.append(pcm.resample(mono, rate, RATE))
    sound = np.concatenate(sounds)
    # It would be stored, and the phrase never heard again.
    if not sound.any():
        raise HubbubError("it sent no sound")
    return sound


def _mono(sound: bytes, width: int, channels: int) -> Samples:
    """Mix down little-endian PCM of any width."""
    whole = len(sound) - len(sound) % (width * channels)
    digits = np.frombuffer(sound[:whole], np.uint8).reshape(-1, width)
    unsigned = digits @ 256.0 ** np.arange(1 - width, 1) / 128
    samples = (unsigned + 1) % 2 - 1
    # Eight bits are unsigned in a WAV file, and signed in the `wyoming` package. Speech is mostly near zero.
    if width == 1 and np.abs(unsigned - 1).sum() < np.abs(samples).sum():
        samples = unsigned - 1
    return np.asarray(samples.reshape(-1, channels).mean(axis=1), np.float32)
