"""Days and times as organisers type them in spreadsheets. Each reader raises ValueError with the cause."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hubbub.toolkit import parse_date, parse_duration

from .draft import DAY
from .times import MONTHS, WEEKDAYS, read_clock, split_date_and_time, tidy, zone_named

_MONTH = rf"\b(?:{'|'.join(name[:3] for name in MONTHS)})[a-z]*\.?"
_NTH = r"\b(\d\d?)(?:st|nd|rd|th|\.)?(?: ?(?:[-–—]|to) ?\d\d?(?:st|nd|rd|th|\.)?)?(?![\d:])"
_DATE_IN_WORDS = re.compile(rf"{_NTH}(?: of |[- ])({_MONTH})|({_MONTH}) {_NTH}")
_DATE_IN_DIGITS = re.compile(r"\d{4}-\d\d-\d\d|\b\d\d?[-/.]\d\d?[-/.]\d{4}")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_DAY_NUMBER = re.compile(r"day ?(\d\d?)\b\W*")
# A spreadsheet's own count of days. 0.30 is more likely half past midnight.
_SERIAL = re.compile(r"(?:([2-6]\d{4})|0(?![.,][0-5]\d$))[.,](\d+)")
_RANGE = re.compile(
    r"(.*?(?:\d|[apm]\.?|noon)) ?(?:[-–—−~]|to|until|bis) ?"
    r"(\d\d?(?:[:.h]?\d\d)?(?::00)? ?(?:[ap]\.?m?\.?)?|noon|midnight)"
)
_DATED = re.compile(r"(.*?[\da-z]\.?)(?:,| at| @| -)? (\d\d?(?:[:h]\d\d|\.\d\d(?![./\d])| ?[ap]\.?m\b).*)")
_OFFSET = re.compile(r"(.*\d:\d\d(?:\.\d+)?) ?(z|\+\d\d(?::?\d\d)?)")
_WORDS = {"noon": "12:00 pm", "12 noon": "12:00 pm", "midday": "12:00 pm", "midnight": "24:00"}
NOON = DAY / 2


class Time(NamedTuple):
    since_midnight: timedelta
    marked: bool  # It says am or pm.


class Span(NamedTuple):
    """What one cell says."""

    day: str = ""
    start: Time | None = None
    end: Time | None = None
    zone: tzinfo | None = None


@dataclass
class Days:
    """Reads dates with the help of the rows above the header, which may give the year and the first day."""

    day_first: bool | None
    year: int | None = None
    first: date | None = None

    def learn(self, title: str) -> None:
        if not self.year and (year := _YEAR.search(title)):
            self.year = int(year[0])
        with suppress(ValueError):
            self.first = self.first or self.within(title)

    def within(self, text: str) -> date | None:
        """Find the first date in a line such as "Day 2: Tuesday 14 May"."""
        text = tidy(text)
        if found := _DATE_IN_DIGITS.search(text):
            return parse_date(found[0], day_first=self.day_first)
        if found := _DATE_IN_WORDS.search(text):
            month = (found[2] or found[3]).rstrip(".")
            if is_month(month):
                year = _YEAR.search(text)
                return self._in_year(f"{found[1] or found[4]} {month}", int(year[0]) if year else self.year, text)
        return None

    def read(self, cell: str) -> date:
        text = tidy(cell)
        if _DATE_IN_WORDS.search(text) and len(re.findall(r"\d+", _DAY_NUMBER.sub("", text))) == 1:
            return self.within(text) or parse_date(cell, day_first=self.day_first)
        if re.fullmatch(r"([a-z]+\.?,? )?\d\d?(/\d\d?|\.\d\d?\.)", text):
            return self._in_year(f"{text}/" if "/" in text else text, self.year, cell)
        if names_a_day(text):
            if not self.first:
                raise ValueError(f"{cell} is not a date; write dates as 2030-05-13, or put them in a title row")
            if number := re.search(r"\d+", text):
                return self.first + (int(number[0]) - 1) * DAY
            return self.first + (_weekday(text) - self.first.weekday()) % 7 * DAY
        try:
            return parse_date(cell, day_first=self.day_first)
        except ValueError:
            if found := self.within(text):
                return found
            raise

    def _in_year(self, text: str, year: int | None, cell: str) -> date:
        if not year:
            raise ValueError(f"{cell} has no year; write dates as 2030-05-13, or put the year in a title row")
        return parse_date(f"{text} {year}" if text[-1].isalpha() else f"{text}{year}", day_first=self.day_first)


def is_month(word: str) -> bool:
    return len(word) > 2 and any(name.startswith(word) for name in MONTHS)


def names_a_day(cell: str) -> bool:
    """Tell whether a cell gives a day without its date, as "Tuesday" and "Day 2" do."""
    text = tidy(cell)
    return bool(re.fullmatch(r"(day ?)?\d\d?", text)) or _weekday(text) >= 0


def _weekday(text: str) -> int:
    return next((at for at, name in enumerate(WEEKDAYS) if len(text) > 2 and name.startswith(text.rstrip("."))), -1)


def zone_within(text: str) -> ZoneInfo | None:
    """Find the zone in a line such as "All times are CEST". One that is announced and unknown is an error."""
    if found := re.search(r"time ?zone(?: is |\W+)(.+)", text, re.IGNORECASE):
        return zone_within(f"times {found[1]}") or zone_named(found[1])
    names = re.findall(r"[A-Za-z]+(?:/[\w+-]+)+", text)
    if re.search(r"\btimes?\b", text, re.IGNORECASE):
        names += re.findall(r"\b(?:UTC|GMT) ?[-+−] ?[\d:]+|\b[A-Z]{2,4}\b(?! ?[-+−] ?\d)|\b[A-Z]\w+ [Tt]ime", text)
        names += re.findall(r"^times (Eastern|Central|Mountain|Pacific)\b(?! Eu)", text)
    for name in names:
        with suppress(ValueError):
            return zone_named(name)
    return None


def read_span(cell: str) -> Span:
    """Read a time or a range of times, perhaps after a date and before a zone."""
    text = tidy(cell)
    if not text:
        return Span()
    if found := _SERIAL.fullmatch(text):
        return Span(found[1] or "", Time(timedelta(minutes=round(float(f"0.{found[2]}") * 24 * 60)), True))
    if re.match(r"\d{4}-\d\d-\d\d[t ]\d\d:\d\d", text):
        with suppress(ValueError):
            exact = datetime.fromisoformat(text.upper())
            # After a space and with no seconds, 09:00-10:00 is a range and not an offset.
            if not re.fullmatch(r"\S+ \d\d:\d\d ?-\d\d:\d\d", text):
                return Span(text[:10], Time(read_clock(f"{exact:%H:%M}"), True), None, exact.tzinfo)
    zone: tzinfo | None = None
    if found := _OFFSET.fullmatch(text):
        text, zone = found[1], datetime.fromisoformat(f"2000-01-01T00:00{found[2].upper()}").tzinfo
    elif found := re.fullmatch(r"(.*) \(?([a-z][\w/+-]+)\)?", text):
        with suppress(ValueError):
            text, zone = found[1], zone_named(found[2])
    text = re.sub(r" ?(uhr|hrs|h)$", "", text)
    with suppress(ValueError):
        return Span("", *_times(text), zone)
    day, times = split_date_and_time(text)
    if found := _DATED.fullmatch(text):
        day, times = found[1], found[2]
    try:
        return Span(day, *_times(times), zone)
    except ValueError:
        raise ValueError(f"{cell} is not a time such as 14:30, 2:30 pm or 14:30-15:00") from None


def _times(text: str) -> tuple[Time, Time | None]:
    if not (found := _RANGE.fullmatch(text)):
        return _time(text), None
    start, end = _time(found[1]), _time(found[2])
    if end.marked and not start.marked and start.since_midnight < NOON + DAY / 24:
        # In "1:30-2:00 pm" and "11:30-1:00 pm", the start is the last such time before the end.
        start = Time((end.since_midnight - (end.since_midnight - start.since_midnight) % NOON) % DAY, True)
    return start, end


def _time(text: str) -> Time:
    text = _WORDS.get(text, text)
    is_hour = re.fullmatch(r"[01]?\d|2[0-4]", text)
    return Time(read_clock(f"{text}:00" if is_hour else text), marked=bool(re.search("[ap]", text)))


def read_length(cell: str, in_hours: bool) -> timedelta:
    text = tidy(cell)
    if (found := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(h[a-z]*)?", text)) and (in_hours or found[2]):
        return timedelta(minutes=round(60 * float(found[1].replace(",", "."))))
    return parse_duration(text.rstrip("'."))
