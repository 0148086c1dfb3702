"""A line that takes no turns: its page starts programs, and the script says where its sound goes and what it plays."""

import base64
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.transports.base import BLOCK_SECONDS, Event, Stream

BLOCKS_IN_A_CHUNK = 4
MAX_TEXT_CHARACTERS = 2000
MAX_NUMBER = 2**31
MAX_QUEUED_SECONDS = 120
MAX_UNANSWERED = 16
# The line's own sound is still in the room for this long.
ECHO_SECONDS = 0.4
IDLE_SECONDS = 1800

# For each program that a page may start, its keys and their kinds.
Programs = Mapping[str, Mapping[str, str]]

# Private text crosses the hub as bytes, of which the call log keeps only the length.
KINDS = ("text", "private", "number", "bytes")


@dataclass
class _Sound:
    request: int
    samples: Samples
    marks: list[float]
    played: int = 0
    marked: int = 0


class StreamLine(Stream):
    """Links a page to the script. `send` starts a program, and `tell` passes an event to the transport."""

    def __init__(
        self,
        call: str,
        rate: int,
        programs: Programs,
        send: Callable[..., None],
        tell: Callable[[Event], None],
        end: Callable[[str], None],
    ) -> None:
        super().__init__(call, rate, end)
        self._programs, self._send, self._tell = programs, send, tell
        self._listener: str | None = None
        self._heard: list[Samples] = []
        self._sounds: deque[_Sound] = deque()
        self._unanswered: set[int] = set()
        self._stopped_before = 0
        self._last_run = 0.0

    def run(self, request: int, program: str, keys: dict[str, Any]) -> None:
        if (takes := self._programs.get(program)) is None:
            raise HubbubError(f"the script does not let a page start {program[:40]!r}")
        if _as_kind("number", request) is None or request in self._unanswered:
            raise HubbubError("each request needs a whole number of its own")
        taken = {key: _as_kind(takes[key], value) if key in takes else None for key, value in keys.items()}
        for key, value in taken.items():
            if value is None:
                raise HubbubError(f"{program} does not take that value for {key[:40]!r}")
        if len(self._unanswered) >= MAX_UNANSWERED:
            raise HubbubError(f"{MAX_UNANSWERED} requests are unanswered, the limit")
        self._unanswered.add(request)
        self._last_run = self._now
        self._send(program, **taken, request=request)

    def show(self, request: int | None, fields: Event) -> None:
        """Answer a request, or with none pass on an event of the script's own."""
        if request is None:
            self._tell({"type": "event", **fields})
        else:
            self._unanswered.discard(request)
            self._tell({"type": "answer", "request": request, **fields})

    def fail_requests(self, cause: str) -> None:
        for request in sorted(self._unanswered):
            self.show(request, {"error": cause})

    def listen(self, program: str | None) -> None:
        self._listener, self._heard = program, []

    def queue(self, request: int, samples: Samples, marks: list[float]) -> None:
        if sum(len(sound.samples) for sound in self._sounds) + len(samples) > MAX_QUEUED_SECONDS * self.rate:
            raise HubbubError(f"more than {MAX_QUEUED_SECONDS} seconds of sound are waiting to be played")
        if request >= self._stopped_before:
            self._sounds.append(_Sound(request, samples, marks))

    def stop_playback(self, request: int) -> None:
        """Drops the sound of earlier requests, also that which is still being made."""
        self._stopped_before = max(self._stopped_before, request)
        self._sounds = deque(sound for sound in self._sounds if sound.request >= request)

    def exchange(self, heard: Samples | None) -> Samples:
        self._now += BLOCK_SECONDS
        if self._now - self._last_run > IDLE_SECONDS:
            self.fault = "the page was left alone for too long"
            self.hang_up(self.fault)
        if not self._open:
            return self._silence
        played = self._play()
        if self._listener and heard is not None:
            self._heard.append(self._silence if self._now < self._deaf_until else heard)
            if len(self._heard) == BLOCKS_IN_A_CHUNK:
                self._send(self._listener, payload=pcm.to_bytes(np.concatenate(self._heard)), rate=self.rate)
                self._heard = []
        return played

    def _play(self) -> Samples:
        if not self._sounds:
            return self._silence
        sound, size = self._sounds[0], len(self._silence)
        block = sound.samples[sound.played : sound.played + size]
        sound.played += size
        self._deaf_until = self._now + ECHO_SECONDS
        while sound.marked < len(sound.marks) and sound.marks[sound.marked] * self.rate < sound.played:
            self._tell({"type": "mark", "request": sound.request, "index": sound.marked, "of": len(sound.marks)})
            sound.marked += 1
        if sound.played >= len(sound.samples):
            self._tell({"type": "played", "request": self._sounds.popleft().request})
        return np.pad(block, (0, size - len(block)))


def _as_kind(kind: str, value: Any) -> int | str | bytes | None:
    """Give a page's value as it is sent to the hub, or None if it is not of that kind."""
    if kind == "number":
        return value if type(value) is int and 0 <= value < MAX_NUMBER else None
    if kind == "bytes":
        try:
            return base64.b64decode(value, validate=True)
        except (TypeError, ValueError):
            return None
    if not isinstance(value, str) or len(value) > MAX_TEXT_CHARACTERS:
        return None
    # JSON can carry half a surrogate pair, which nothing downstream can encode.
    encoded = value.encode(errors="replace")
    return encoded if kind == "private" else encoded.decode()
