"""How much of a core a decoder is using, for the selector to shed by."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

FIRST_COST = 0.04
# The cost follows about this many seconds of speech.
MEMORY_SECONDS = 20.0
QUIET_SECONDS = 0.5


class Workload:
    """Tracks `cost`, the seconds that a second of speech takes. It is by the clock, so other work raises it."""

    def __init__(self) -> None:
        self.cost = FIRST_COST
        self._last_heard: dict[str, float] = {}

    @contextmanager
    def working(self) -> Iterator[None]:
        began = time.monotonic()
        yield
        self.cost += (time.monotonic() - began) / MEMORY_SECONDS

    def decoded(self, seconds: float) -> None:
        self.cost /= 1 + seconds / MEMORY_SECONDS

    def busy(self, call: str) -> None:
        self._last_heard[call] = time.monotonic()

    def idle(self, call: str) -> None:
        self._last_heard.pop(call, None)

    def load(self, besides: str) -> float:
        """Give the share of a core that the other calls' utterances take."""
        since = time.monotonic() - QUIET_SECONDS
        return self.cost * sum(heard > since for call, heard in self._last_heard.items() if call != besides)
