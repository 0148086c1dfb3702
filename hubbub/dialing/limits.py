"""How fast and when calls may be placed, and how often each is tried."""

from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo

import phonenumbers
from phonenumbers.timezone import UNKNOWN_TIMEZONE, time_zones_for_number

from hubbub.dialing.callees import Callee
from servers.domain.hours import Hours

_MOST_ROUNDS = 100


@dataclass(frozen=True)
class Limits:
    """The `hours` are read in a callee's own zone, or else in `zone`, which is this machine's if it is None.

    With `by_number`, a callee who has no zone is in all those that their number could be in.
    """

    at_once: int = 1
    per_minute: float = 30
    retries: int = 0
    retry_seconds: float = 1800
    hours: Hours = field(default_factory=Hours)
    zone: tzinfo | None = None
    by_number: bool = False

    def earliest(self, callee: Callee, time: float) -> float | None:
        """Give the first time from this one on that is within the hours. None if there is none."""
        if not self.hours.ever_closes:
            return time
        zones: list[tzinfo | None] = [callee.zone] if callee.zone else [*self._zones_of(callee.number)] or [self.zone]
        for _ in range(_MOST_ROUNDS):
            clocks = [datetime.fromtimestamp(time, zone) for zone in zones]
            openings = [self.hours.next_open(clock) for clock in clocks]
            if openings == clocks:
                return time
            if None in openings:
                break
            time = max(opening.timestamp() for opening in openings if opening)
        return None

    def _zones_of(self, number: str) -> list[ZoneInfo]:
        names = time_zones_for_number(phonenumbers.parse(number)) if self.by_number and number[0] == "+" else ()
        return [ZoneInfo(name) for name in names if name != UNKNOWN_TIMEZONE]
