"""Measures how long callers wait for their replies."""

import time
from collections.abc import Callable
from typing import Any

from hub.meter import Histogram

REPLY_BOUNDS = (0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.25, 1.5, 2, 3, 5, 10)


class ReplyTimer:
    """Passes on what the lines `send`, and times each turn from the start of its pause to the start of its reply."""

    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send
        self._awaited: dict[str, tuple[int, float]] = {}
        self.seconds = Histogram(REPLY_BOUNDS)

    def send(self, call: str, program: str, /, **keys: Any) -> None:
        if program == "commit" and "pause" in keys:
            self._awaited[call] = keys["attempt"], time.monotonic() - keys["pause"]
        elif program in ("prompt_began", "hang_up") and call in self._awaited:
            attempt, since = self._awaited.pop(call)
            if attempt == keys.get("attempt"):
                self.seconds.add(time.monotonic() - since)
        self._send(call, program, **keys)
