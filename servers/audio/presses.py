"""Counts a key press once, though a phone may send it in several ways: as a tone, an RTP event and a SIP INFO."""

from collections import Counter

# One way may report a key as it goes down, and another only once it is let go, or after a packet was sent again.
SAME_PRESS_SECONDS = 3.0


class Presses:
    """A key has been pressed as often as the way that reported it most often says, in whatever order they came."""

    def __init__(self) -> None:
        self._reports: dict[str, Counter[str]] = {}  # By key, and then by way.
        self._last_report = 0.0

    def is_new(self, key: str, way: str, now: float) -> bool:
        if now - self._last_report > SAME_PRESS_SECONDS:
            self._reports.clear()
        self._last_report = now
        reports = self._reports.setdefault(key, Counter())
        is_ahead = reports[way] == max(reports.values(), default=0)
        reports[way] += 1
        return is_ahead
