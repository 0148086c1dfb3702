"""The order in which a busy server takes its frames."""

import time
from collections.abc import Callable
from itertools import takewhile

from hub.wire import Frame

# A request this soon after its call's last one is the next step of the same turn,
_SAME_TURN_SECONDS = 0.5
# and goes ahead of those that have waited less than this. To begin more turns would only make all of them late.
_HEAD_START_SECONDS = 1.0


class Backlog:
    """Calls that wait for a reply go first, each with its frames in order. Nothing passes a frame of no call."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._frames: list[tuple[float, Frame]] = []
        self._answered: dict[str, float] = {}

    def __len__(self) -> int:
        return len(self._frames)

    def add(self, frame: Frame) -> None:
        now = self._clock()
        goes_on = frame.call in self._answered and now - self._answered[frame.call] < _SAME_TURN_SECONDS
        self._frames.append((now - _HEAD_START_SECONDS * goes_on, frame))

    def pop(self) -> Frame:
        movable = takewhile(lambda entry: entry[1].call, self._frames)
        waiting = [(since, frame.call) for since, frame in movable if frame.id]
        call = min(waiting)[1] if waiting else self._frames[0][1].call
        return self._frames.pop(next(at for at, (_, frame) in enumerate(self._frames) if frame.call == call))[1]

    def note_answer(self, call: str) -> None:
        now = self._clock()
        self._answered = {other: at for other, at in self._answered.items() if now - at < _SAME_TURN_SECONDS}
        self._answered[call] = now
