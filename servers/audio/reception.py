"""Stands between the transports and the lines: turns calls away while draining, and keeps count."""

import time
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from hub.meter import Histogram
from hub.wire import Keys
from servers.audio.transports.base import STOPPING, BusyError, Line, Lines, Listener, Stream

REPLY_BOUNDS = (0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.25, 1.5, 2, 3, 5, 10)

AnyLine = TypeVar("AnyLine", bound=Line)


class Reception:
    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self.is_draining = False
        self.refused = {"busy": 0, "draining": 0}

    def open(self, *args: Any, **options: Any) -> Line:
        return self._admit(lambda: self._lines.open(*args, **options))

    def open_stream(self, *args: Any, **options: Any) -> Stream:
        return self._admit(lambda: self._lines.open_stream(*args, **options))

    def drain(self, listeners: Iterable[Listener]) -> None:
        self.is_draining = True
        for listener in listeners:
            listener.stop_answering(self._count_refusal)

    def _count_refusal(self) -> None:
        self.refused["draining" if self.is_draining else "busy"] += 1

    def _admit(self, open_line: Callable[[], AnyLine]) -> AnyLine:
        try:
            if self.is_draining:
                raise BusyError(STOPPING)
            return open_line()
        except BusyError:
            self._count_refusal()
            raise


class ReplyTimer:
    """Passes on what the lines `send`, and times each turn from the start of its pause to the start of its reply."""

    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send
        self._awaited: dict[str, tuple[int, float]] = {}
        self.seconds = Histogram(REPLY_BOUNDS)

    def send(self, call: str, program: str, /, **keys: Any) -> None:
        self._note(call, program, keys)
        self._send(call, program, **keys)

    def _note(self, call: str, program: str, keys: Keys) -> None:
        if program == "commit" and "pause" in keys:
            self._awaited[call] = keys["attempt"], time.monotonic() - keys["pause"]
        elif program in ("prompt_began", "hang_up") and call in self._awaited:
            attempt, since = self._awaited.pop(call)
            if attempt == keys.get("attempt"):
                self.seconds.add(time.monotonic() - since)
