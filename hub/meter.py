"""Counts what a hub has done since it started, for its metrics. Every label is a name from the script."""

import time
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from hub.tokens import Outcome, Request
from hub.wire import Keys

# The hub itself answers a request of this name with its counts.
STATUS = "Builtin.status"
# Frames of this call are routed, but neither logged nor timed.
PROBE_CALL = "probe"
OPERATION_BOUNDS = (0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10)
_FAILURES = {Outcome.REFUSED: "error", Outcome.UNANSWERED: "unanswered"}


class Histogram:
    def __init__(self, bounds: Sequence[float] = OPERATION_BOUNDS) -> None:
        self._bounds, self._counts, self._sum = bounds, [0] * (len(bounds) + 1), 0.0

    def add(self, value: float) -> None:
        self._counts[bisect_left(self._bounds, value)] += 1
        self._sum += value

    def keys(self) -> Keys:
        """Give its wire form. The last count is of the values over every bound."""
        return {"bounds": self._bounds, "counts": self._counts, "sum": self._sum}


class Meter:
    def __init__(self, programs: Iterable[str]) -> None:
        self._started = time.time()
        self.calls = self.refused_frames = 0
        self.programs = dict.fromkeys(programs, 0)
        self.failed_programs: Counter[str] = Counter()
        self.lost: Counter[str] = Counter()
        # By server and operation, and for failures also by how they failed.
        self._seconds: defaultdict[tuple[str, str], Histogram] = defaultdict(Histogram)
        self._failures: Counter[tuple[str, str, str]] = Counter()

    def settle(self, request: Request, outcome: Outcome, now: float) -> None:
        target = request.target.server, request.target.operation
        # A fan-out passes over a server that is down or switched off.
        if outcome is not Outcome.NOT_RUNNING:
            self._seconds[target].add(max(0.0, now - request.deadline + request.step.timeout))
        if outcome in _FAILURES:
            self._failures[*target, _FAILURES[outcome]] += 1

    def keys(self) -> Keys:
        return {
            "started": self._started,
            "calls": self.calls,
            "refused_frames": self.refused_frames,
            "programs": self.programs,
            "failed_programs": dict(self.failed_programs),
            "lost": dict(self.lost),
            "seconds": [[*target, histogram.keys()] for target, histogram in self._seconds.items()],
            "failures": [[*kind, count] for kind, count in self._failures.items()],
        }
