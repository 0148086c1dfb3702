"""Keys, typed lines and nudges, which wait until the turn-taker can take them."""

import math
from collections import deque
from typing import NamedTuple

from servers.messages.audio import LiveInput

MAX_WAITING_INPUTS = 32


class Entry(NamedTuple):
    """A key that was pressed, or a line that was typed."""

    key: str | None = None
    text: str | None = None


class Nudge(NamedTuple):
    """A request for a turn of the system's own. From `due` on, it no longer waits for the end of a prompt."""

    due: float = math.inf
    news: str | None = None


class Inbox:
    def __init__(self) -> None:
        self.entries: deque[Entry] = deque(maxlen=MAX_WAITING_INPUTS)
        self.nudge: Nudge | None = None
        # Until then, a # belongs to the keys that were last taken without it.
        self.pound_due = 0.0

    def add_nudge(self, due: float, news: str | None) -> None:
        """Those that pile up count once."""
        earlier = self.nudge or Nudge()
        self.nudge = Nudge(min(earlier.due, due), news or earlier.news)

    def take_nudge(self) -> LiveInput:
        nudge, self.nudge = self.nudge or Nudge(), None
        return LiveInput(nudged=True, news=nudge.news)

    def peek(self, now: float) -> Entry | None:
        """Give the next entry, and leave it there. A late # is dropped instead."""
        if self.entries and self.entries[0].key == "#" and now < self.pound_due:
            self.entries.popleft()
            return None
        return self.entries[0] if self.entries else None

    def pop(self) -> None:
        self.entries.popleft()
        self.pound_due = 0.0
