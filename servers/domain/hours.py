"""Opening hours and holidays. Every moment is read as the business's own clock shows it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import groupby

from hub.errors import suggestion
from servers.english import saying
from servers.english.numbers import WEEKDAYS
from servers.tables.cells import read_date, read_time

# Minutes after midnight. One that ends on the next day ends after 24:00.
_Span = tuple[int, int]

_DAY = 24 * 60
_DAYS_AHEAD = 370
_A_LEAP_YEAR = 2028
_TO = r"\s*(?:[-–—]|\bto\b|\bthrough\b)\s*"
_AND = r"\s*(?:,\s*and\b|[,&]|\band\b)\s*"
_ENTRY = re.compile(r"(\d{4}-\d\d-\d\d|\D*?)[\s:,]*(closed|(?:\d|noon|midnight).*)")
_SETS_OF_DAYS = {"": "mon-sun", "daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}


class Hours:
    """When a business is open, as in `Hours("Mon-Fri 8:00-17:00", "Sat 9:00-12:00")`. With no hours it always is.

    Text that cannot be read raises ValueError.
    """

    def __init__(self, *entries: str) -> None:
        self._week: dict[int, list[_Span]] = {}
        self._dates: dict[date, list[_Span]] = {}
        self._calendars: list[tuple[Mapping[date, str], set[str]]] = []
        # The first and last of some days off: in ISO form, or without the year if they come every year.
        self._days_off: list[tuple[str, str]] = []
        for text in entries:
            self.add(text)

    @property
    def ever_closes(self) -> bool:
        return bool(self._week or self._dates or self._calendars or self._days_off)

    def add(self, text: str) -> None:
        """Add the hours of some days of the week, or the special hours of one date."""
        if not (entry := _ENTRY.fullmatch(" ".join(text.lower().split()))):
            raise ValueError(f'"{text}" is not days and hours, such as "Mon-Fri 8:00-17:00"')
        spans = [] if entry[2] == "closed" else [_span(part) for part in re.split(_AND, entry[2])]
        if entry[1][:1].isdigit():
            self._dates.setdefault(read_date(entry[1], None), []).extend(spans)
            return
        for weekday in _weekdays(entry[1]):
            known = self._week.setdefault(weekday, [])
            if (known and not spans) or any(a < end and start < b for a, b in known for start, end in spans):
                raise ValueError(f'"{text}" overlaps hours that {WEEKDAYS[weekday].title()} already has')
            known += spans

    def add_holidays(self, text: str, *but: str) -> None:
        """Close on the public holidays of a country ("US", "US-CO") `but` those named, or on dates of one's own."""
        if place := re.fullmatch(r"([A-Za-z]{2,3})(?:-([A-Za-z]\w*|\d\w*))?", text.strip()):
            self._calendars.append(_calendar(place[1].upper(), place[2], but))
            return
        first, *rest = map(_day_off, re.split(r"\s+(?:to|through|[-–—])\s+", text.strip(), maxsplit=1))
        last = rest[0] if rest else first
        if len(first) != len(last) or (len(first) > len("12-24") and last < first):
            raise ValueError(f'"{text}" must run forwards, with a year in both dates or in neither')
        self._days_off.append((first, last))

    def holiday(self, day: date) -> str | None:
        """Name the holiday that closes a day, if one does."""
        if day in self._dates:
            return None
        for calendar, but in self._calendars:
            if names := _names(calendar.get(day, "")) - but:
                return min(names)
        for first, last in self._days_off:
            written = f"{day:%Y-%m-%d}"[-len(first) :]
            if first <= written <= last if first <= last else not last < written < first:
                return "a holiday"
        return None

    def spans(self, day: date) -> list[tuple[datetime, datetime]]:
        """List when each stretch that begins on a day opens and closes."""
        usual = self._week.get(day.weekday(), [] if any(self._week.values()) else [(0, _DAY)])
        midnight = datetime.combine(day, time())
        minutes = [] if self.holiday(day) else sorted(self._dates.get(day, usual))
        return [(midnight + timedelta(minutes=start), midnight + timedelta(minutes=end)) for start, end in minutes]

    def is_open(self, moment: datetime) -> bool:
        return self.next_open(moment) == moment

    def next_open(self, moment: datetime) -> datetime | None:
        """Give the moment itself if it is open then, or else the next opening. None if a year has none."""
        starts = (max(start, moment) for start, _ in self._spans_from(moment))
        return next(starts, None)

    def next_close(self, moment: datetime) -> datetime | None:
        """Give the next closing time. None if a year has none."""
        close = None
        for start, end in self._spans_from(moment):
            if close and start > close:
                return close
            close = max(end, close or end)
        return close if close and close < moment + timedelta(_DAYS_AHEAD - 2) else None

    def _spans_from(self, moment: datetime) -> Iterator[tuple[datetime, datetime]]:
        for ahead in range(-1, _DAYS_AHEAD):
            for start, end in self.spans(moment.date() + timedelta(ahead)):
                if (end := end.replace(tzinfo=moment.tzinfo)) > moment:
                    yield start.replace(tzinfo=moment.tzinfo), end

    def in_words(self) -> str:
        """Say the usual week: "Monday to Friday from eight AM to five PM"."""
        said = []
        for spans, run in groupby(range(7), lambda weekday: sorted(self._week.get(weekday, []))):
            days = [WEEKDAYS[weekday].title() for weekday in run]
            which = "every day" if len(days) == 7 else f"{days[0]} to {days[-1]}" if days[2:] else " and ".join(days)
            times = [f"from {_said(a)} to {_said(b)}" if b - a < _DAY or a else "all day" for a, b in spans]
            said += [f"{which} {' and '.join(times)}"] * bool(spans)
        return ", and ".join(said)


def _said(minutes: int) -> str:
    return saying.time("{}:{:02}".format(*divmod(minutes % _DAY, 60)))


def _span(text: str) -> _Span:
    ends = re.split(_TO, text.replace("noon", "12pm").replace("midnight", "12am"))
    if len(ends) != 2:
        raise ValueError(f"{text} is not a span of hours, such as 8:00-17:00")
    start, end = (read_time(f"{one}:00" if re.fullmatch(r"\d\d?", one) else one) for one in ends)
    # Neither "9-5" nor "1-5pm" is likely to mean what it says.
    halves = ["m" in one for one in ends]
    if (0 < end <= start < _DAY / 2 and not all(halves)) or (halves == [False, True] and end - start >= _DAY / 2):
        raise ValueError(f"{text} is unclear: use the 24-hour clock, or am and pm on both times")
    return start, end + _DAY * (end <= start)


def _weekdays(text: str) -> Iterator[int]:
    for part in re.split(_AND, _SETS_OF_DAYS.get(text, text)):
        ends = [_weekday(name) for name in re.split(_TO, part, maxsplit=1)]
        yield from ((ends[0] + ahead) % 7 for ahead in range((ends[-1] - ends[0]) % 7 + 1))


def _weekday(name: str) -> int:
    for number, weekday in enumerate(WEEKDAYS):
        if len(name) > 1 and f"{weekday}s".startswith(name.rstrip(".")):
            return number
    raise ValueError(f'"{name}" is not a day of the week{suggestion(name, WEEKDAYS)}')


def _day_off(text: str) -> str:
    if re.search(r"\d{4}", text):
        return read_date(text, None).isoformat()
    with suppress(ValueError):
        return f"{read_date(f'{text} {_A_LEAP_YEAR}', None):%m-%d}"
    raise ValueError(f'"{text}" is not a country such as US or US-CO, or a date such as "Dec 24" or "2030-12-24"')


def _calendar(country: str, region: str | None, but: tuple[str, ...]) -> tuple[Mapping[date, str], set[str]]:
    # It takes a tenth of a second to import, and few domains need it.
    import holidays

    regions = holidays.list_supported_countries
    try:
        calendar = holidays.country_holidays(country, subdiv=region and region.upper(), language="en_US")
    except NotImplementedError:
        if not region or country not in regions():
            raise ValueError(f"{country} is not the code of a country whose holidays are known, such as US") from None
        raise ValueError(f"{country} has no region {region}; it has {', '.join(regions()[country])}") from None
    year = (date.today() + timedelta(ahead) for ahead in range(_DAYS_AHEAD if but else 0))
    known = {name.lower(): name for day in year for name in _names(calendar.get(day, ""))}
    for name in but:
        if name.lower().replace("’", "'") not in known:
            raise ValueError(f'there is no holiday "{name}"; there are {", ".join(known.values())}')
    return calendar, {known[name.lower().replace("’", "'")] for name in but}


def _names(listed: str) -> set[str]:
    """Split the library's names for a day, and take "(observed)" off them."""
    return {re.sub(r" \(.*\)", "", name) for name in listed.split("; ") if name}
