"""Rate limits, which keep a noisy peer from filling memory or the log."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Hashable
from functools import lru_cache

Clock = Callable[[], float]

_MAX_KEYS = 1024
_SECONDS_BETWEEN_WARNINGS = 5.0


class TokenBucket:
    """Allows `per_second` on average, and `burst` at once."""

    def __init__(self, per_second: float, burst: float, clock: Clock = time.monotonic) -> None:
        self._per_second, self._burst, self._clock = per_second, burst, clock
        self._tokens = burst
        self._counted_at = -math.inf

    def spend(self, amount: float = 1) -> bool:
        now = self._clock()
        self._tokens = min(self._burst, self._tokens + (now - self._counted_at) * self._per_second)
        self._counted_at = now
        if self._tokens < amount:
            return False
        self._tokens -= amount
        return True


def buckets_by_key(per_second: float, burst: float, clock: Clock = time.monotonic) -> Callable[[Hashable], TokenBucket]:
    """Make a function that gives each key its own bucket. Only the keys seen last are remembered."""
    return lru_cache(_MAX_KEYS)(lambda key: TokenBucket(per_second, burst, clock))


class Warnings:
    """Logs each reason at most once in a while. A reason is our own wording, never a peer's, so there are few."""

    def __init__(self, log: logging.Logger, clock: Clock = time.monotonic) -> None:
        self._log = log
        self._bucket_of = buckets_by_key(1 / _SECONDS_BETWEEN_WARNINGS, 1, clock)
        self._unlogged: Counter[str] = Counter()

    def __call__(self, host: str, reason: str) -> None:
        if not self._bucket_of(reason).spend():
            self._unlogged[reason] += 1
        elif count := self._unlogged.pop(reason, 0):
            self._log.warning("%s: %s (and %d like it since the last report)", host, reason, count)
        else:
            self._log.warning("%s: %s", host, reason)
