"""Dates, times and durations as people write them in spreadsheets. Each reader raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from servers.english.numbers import MONTHS

NO_VALUE = re.compile(r"|-|n/?a|nan|null|#[a-z/0]+[!?]?", re.IGNORECASE)
# What a spreadsheet saves for a date whose cell has lost its format.
COUNT_OF_DAYS = re.compile(r"[2-6]\d{4}", re.ASCII)

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *")
_NUMERIC_DATE = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_TIME = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?::\d\d(?:\.\d+)?)?)? ?(?:([ap])\.? ?m?\.?)?")
_MOMENT = re.compile(r"(.*\d)(?:t|,? +)(\d\d?:\d\d.*)")
_HOURS_AND_MINUTES = re.compile(r"(?:(\d+) ?(?::|h[a-z]*) ?)?(?:(\d+)(?::00| ?m[a-z]*)?)?")
_WHOLE_NUMBER = re.compile(r"\+?(\d{1,9}|\d{1,3}(?:[,.' ]\d{3})+)(?:[.,]00?)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
# Bare digits and 1.2.10 are dates or times only in a column that is known to hold them.
_PLAINLY_A_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]|[-/. ]\d{4}\b|\d/\d\d?/\d|[a-z]{3}")
_PLAINLY_A_TIME = re.compile(r"\d:\d\d|\d ?[ap]\.? ?m")


class AmbiguousDateError(ValueError):
    """A date such as 3/4/2019, where nothing shows whether the day comes first."""


def _plain(cell: str) -> str:
    """Put a cell in lower case, without full-width digits or the apostrophe that marks it as text."""
    return " ".join(unicodedata.normalize("NFKC", cell).lower().split()).removeprefix("'")


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """Tell whether a column writes 25/3/2019 or 3/25/2019. None if it has no such date, or has both."""
    dates = [found for cell in cells if (found := _NUMERIC_DATE.match(_WEEKDAY.sub("", _plain(cell))))]
    signs = {int(found[1]) > 12 for found in dates if max(int(found[1]), int(found[3])) > 12}
    return signs.pop() if len(signs) == 1 else None


def split_moment(cell: str) -> tuple[str, str]:
    """Split a cell into its date and its time. One that doesn't have both is returned as the time."""
    found = _MOMENT.fullmatch(_plain(cell))
    return (found[1], found[2]) if found else ("", cell)


def read_date(cell: str, day_first: bool | None) -> date:
    text = _WEEKDAY.sub("", _plain(split_moment(cell)[0] or cell))
    words = re.findall(r"\d+|[a-z]{3,}", text)
    months = [n for n, name in enumerate(MONTHS, 1) for word in words if name.lower().startswith(word)]
    digits = [word for word in words if word.isdigit()]
    if COUNT_OF_DAYS.fullmatch(text):
        return _SPREADSHEET_EPOCH + timedelta(days=int(text))
    if found := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)", text):
        year, month, day = map(int, filter(None, found.groups()))
    elif found := _NUMERIC_DATE.fullmatch(text):
        month, day, year = int(found[1]), int(found[3]), int(found[4])
        if day_first is None and found[2] != "." and month != day and max(month, day) <= 12:
            raise AmbiguousDateError(f"{cell} could have the day or the month first; write dates as 2019-03-25")
        if month > 12 or (day <= 12 and (day_first or found[2] == ".")):
            month, day = day, month
    elif len(months) == 1 and len(digits) == 2 and len(words) == 3:
        month = months[0]
        day, year = map(int, digits[::-1] if len(digits[0]) == 4 else digits)
    else:
        raise ValueError(f"{cell} is not a date such as 2019-03-25")
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except (ValueError, OverflowError):
        raise ValueError(f"there is no date {cell}") from None


def read_time(cell: str) -> int:
    """Read a time as minutes after midnight, up to 24:00. Bare digits are HHMM, so 5 is five past midnight."""
    text = _plain(cell)
    if found := _TIME.fullmatch(text.zfill(4) if text.isdigit() else text):
        hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
        if minute < 60 and (1 <= hour <= 12 if half else hour * 60 + minute <= 24 * 60):
            return (hour % 12 + 12 * (half == "p") if half else hour) * 60 + minute
    raise ValueError(f"{cell} is not a local time such as 17:05, 5:05 pm or 1705")


def as_iso(cell: str, day_first: bool | None) -> str:
    """Rewrite a date, a time or both as SQL is given the caller's: 2019-03-25, 17:05 or 2019-03-25T17:05."""
    day, time = split_moment(cell)
    if not _PLAINLY_A_TIME.search(_plain(time)):
        day, time = cell, ""
    if day and not _PLAINLY_A_DATE.search(_plain(day)):
        raise ValueError(f"{cell} is not plainly a date or time")
    clock = time and "{:02}:{:02}".format(*divmod(read_time(time), 60))
    if re.search(r":\d\d:(?!00)", time):
        raise ValueError(f"{cell} has seconds, which would be lost")
    return "T".join(filter(None, (day and read_date(day, day_first).isoformat(), clock)))


def read_minutes(cell: str) -> int:
    """Read a duration as minutes."""
    text = _plain(cell)
    if (found := _HOURS_AND_MINUTES.fullmatch(text)) and any(found.groups()):
        return int(found[1] or 0) * 60 + int(found[2] or 0)
    if found := _WHOLE_NUMBER.fullmatch(text):
        return int(re.sub(r"\D", "", found[1]))
    raise ValueError(f"{cell} is not a duration such as 95, 1:35 or 1h 35m")
