"""Keeps a noisy peer from filling memory or the log."""

import logging
import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable

log = logging.getLogger("hubbub.sip")

_MAX_KEYS = 1024
_SECONDS_BETWEEN_WARNINGS = 5.0


class Throttle:
    """A token bucket for each key. Only the keys seen last are remembered."""

    def __init__(self, per_second: float, burst: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_second, self._burst, self._clock = per_second, burst, clock
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()

    def allows(self, key: Hashable) -> bool:
        now = self._clock()
        tokens, then = self._buckets.pop(key, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._per_second)
        allowed = tokens >= 1
        self._buckets[key] = (tokens - allowed, now)
        if len(self._buckets) > _MAX_KEYS:
            self._buckets.popitem(last=False)
        return allowed


class Warnings:
    """Logs each reason at most once in a while. A reason is our own wording, never a peer's, so there are few."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._throttle = Throttle(1 / _SECONDS_BETWEEN_WARNINGS, 1, clock)
        self._unlogged: Counter[str] = Counter()

    def __call__(self, host: str, reason: str) -> None:
        if not self._throttle.allows(reason):
            self._unlogged[reason] += 1
        elif count := self._unlogged.pop(reason, 0):
            log.warning("%s: %s (and %d like it since the last report)", host, reason, count)
        else:
            log.warning("%s: %s", host, reason)
