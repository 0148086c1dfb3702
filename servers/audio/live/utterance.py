"""Streams one utterance to the decoders, leaving out the middle of long pauses."""

import uuid
from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from hub.messages import keys_of
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.live.cadence import has_fallen
from servers.audio.live.timing import Timing
from servers.audio.transports.base import BLOCK_SECONDS
from servers.messages.audio import AudioChunk

# Each chunk wakes every recognizer. One is cut short when its words are wanted, so this adds no delay.
BLOCKS_IN_A_CHUNK = 10
# Three seconds of speech show what is usual for a voice.
_BLOCKS_OF_CADENCE = 150


class Utterance:
    """A stretch of the caller's speech. `lead` is the sound just before it, and `send` starts a program."""

    def __init__(self, lead: Iterable[Samples], rate: int, timing: Timing, send: Callable[..., None]) -> None:
        self.name = _new_name()
        self._chunks: list[tuple[AudioChunk, float]] = []
        self.seconds = self.speech_seconds = self.pause = self._sent = 0.0
        self._rate, self._timing, self._send = rate, timing, send
        self._unsent = list(lead)
        self._held: deque[Samples] = deque(maxlen=round(timing.lead / BLOCK_SECONDS))
        self._holding = False
        self._speech: deque[Samples] = deque(maxlen=_BLOCKS_OF_CADENCE)
        self._end = len(self._unsent) * BLOCK_SECONDS

    @property
    def chunks(self) -> int:
        return len(self._chunks)

    def has_fallen(self) -> bool:
        return bool(self._speech) and has_fallen(np.concatenate(self._speech), self._rate)

    def add(self, block: Samples, is_speech: bool) -> None:
        self.seconds += BLOCK_SECONDS
        self.speech_seconds += BLOCK_SECONDS * is_speech
        self.pause = 0.0 if is_speech else round(self.pause + BLOCK_SECONDS, 3)
        if is_speech:
            self._speech.append(block)
        if self.pause > self._timing.tail:
            self.hold()
        self._end += BLOCK_SECONDS
        if self._holding and not is_speech:
            self._held.append(block)
            return
        self._unsent += [*self._held, block]
        self._held.clear()
        # Speech after a hold goes at once, to spare the recognizers a draft that is no longer wanted.
        is_due, self._holding = self._holding or len(self._unsent) >= BLOCKS_IN_A_CHUNK, False
        if is_due and self.speech_seconds >= self._timing.shortest_speech:
            self.flush()

    def flush(self) -> None:
        if self._unsent:
            start = round(self._end - len(self._unsent) * BLOCK_SECONDS, 2)
            payload = pcm.to_bytes(np.concatenate(self._unsent))
            self._sent = round(self._sent + len(self._unsent) * BLOCK_SECONDS, 2)
            self._chunks.append((AudioChunk(self.name, payload, self._rate, start), self._sent))
            self._send_chunk(*self._chunks[-1])
            self._unsent = []

    def send_again(self) -> None:
        """Send it all again under a new name, since the decoders may have any part of it."""
        self.name = _new_name()
        for chunk, so_far in self._chunks:
            self._send_chunk(chunk, so_far)

    def hold(self) -> None:
        """Sends what there is, and no more until the caller speaks again."""
        if self.speech_seconds >= self._timing.shortest_speech:
            self.flush()
            self._holding = True

    def _send_chunk(self, chunk: AudioChunk, so_far: float) -> None:
        self._send("speech", **keys_of(chunk) | {"utterance": self.name, "so_far": so_far})


def _new_name() -> str:
    return uuid.uuid4().hex[:12]
