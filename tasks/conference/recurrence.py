"""The repeats of iCalendar: daily and weekly rules, which are all that a conference has, and their exceptions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from dateutil.rrule import rrulestr

from .draft import Entry
from .times import on_the_clock

MAX_DAYS = 366

_DAY = "(MO|TU|WE|TH|FR|SA|SU)"
# dateutil knows more parts, but can search for minutes if they contradict each other.
_PART = re.compile(
    rf"FREQ=(DAILY|WEEKLY)|INTERVAL=[1-9]\d{{,2}}|COUNT=[1-9]\d*|UNTIL=\d{{8}}(T\d{{6}}Z?)?"
    rf"|WKST={_DAY}|BYDAY={_DAY}(,{_DAY})*"
)


def repeats(first: datetime, rule: str) -> list[datetime]:
    """List every start, at the same time on the clock. Raise ValueError for any other kind of rule."""
    given = [part for part in rule.upper().split(";") if part]
    parts = dict(part.partition("=")[::2] for part in given)
    if "FREQ" not in parts or not all(map(_PART.fullmatch, given)):
        raise ValueError(f"only plain daily and weekly repeats are read, and this is {rule}; list the events singly")
    # The ends are held here, since `first` counts even if the rule skips it, and UNTIL often lacks its zone.
    count = int(parts.pop("COUNT", 0))
    until = _until(parts.pop("UNTIL"), first) if "UNTIL" in parts else None
    starts = [first]
    for start in rrulestr(";".join(map("=".join, parts.items())), dtstart=first).xafter(first):
        if len(starts) == count or (until and start > until):
            return starts
        if (start - first).days > MAX_DAYS:
            raise ValueError(f"the event repeats for more than the limit of {MAX_DAYS} days; give the repeat an end")
        starts.append(start)
    raise ValueError(f"no day fits the repeat {rule}")


def _until(text: str, first: datetime) -> datetime:
    last = datetime.fromisoformat(text if "T" in text else f"{text}T235959")
    return last.replace(tzinfo=UTC if last.tzinfo and first.tzinfo else first.tzinfo)


class Series:
    """The occurrences of an event, each known by its original start. One that is left out is given as the reason."""

    def __init__(self, first: datetime, zone: ZoneInfo | None) -> None:
        self._first = first
        self._zone = zone
        self._replaced: set[datetime] = set()
        self._onwards: dict[datetime, Entry | str] = {}

    @property
    def resumes(self) -> bool:
        """Whether a replacement brings in the occurrences after it, even if the series itself is left out."""
        return any(isinstance(entry, Entry) for entry in self._onwards.values())

    def replace(self, moment: date, entry: Entry | str, onwards: bool) -> Entry | str:
        """Put an entry in the place of one occurrence, and give it that one's id. Later ones may follow it."""
        original = self._on_its_clock(moment)
        self._replaced.add(original)
        if onwards:
            self._onwards[original] = entry
        return entry if isinstance(entry, str) else _dated(entry, original)

    def occurrences(
        self, entry: Entry | str, periods: Sequence[tuple[date, datetime | timedelta | None]], excluded: Iterable[date]
    ) -> Iterator[Entry | str]:
        """Give those that are neither excluded nor replaced. A period with no end is as long as the entry."""
        ends = {self._on_its_clock(start): end for start, end in periods}
        skipped = set(map(self._on_its_clock, excluded))
        changes = sorted(self._onwards, reverse=True)
        shift = timedelta()
        for original in sorted(ends):
            while changes and changes[-1] <= original:
                since = changes.pop()
                entry = self._onwards[since]
                shift = self._on_its_clock(entry.start) - since if isinstance(entry, Entry) else shift
            if original in skipped or original in self._replaced:
                continue
            if isinstance(entry, str) or len(periods) == 1:
                yield entry
            else:
                yield _dated(self._moved(entry, original + shift, ends[original], shift), original)

    def _moved(self, entry: Entry, start: datetime, own_end: datetime | timedelta | None, shift: timedelta) -> Entry:
        end = entry.end if own_end is None else own_end
        if isinstance(own_end, datetime):
            end = self._on_its_clock(own_end) + shift
        elif isinstance(end, datetime):
            end = start + (self._on_its_clock(end) - self._on_its_clock(entry.start))
        return replace(entry, start=start, end=end)

    def _on_its_clock(self, moment: date) -> datetime:
        """Write a moment as the first start is written. A bare date takes that start's time of day."""
        clock = self._first.tzinfo
        if not isinstance(moment, datetime):
            return datetime.combine(moment, self._first.timetz())
        if not moment.tzinfo:
            return moment.replace(tzinfo=clock)
        return moment.astimezone(clock) if clock else on_the_clock(moment, self._zone).replace(tzinfo=None)


def _dated(entry: Entry, original: datetime) -> Entry:
    moment = original.astimezone(UTC) if original.tzinfo else original
    return replace(entry, id=entry.id and f"{entry.id}/{moment:%Y%m%dT%H%M}")
