"""Reads a programme from spreadsheet rows, one event to a row."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from hubbub.toolkit import day_comes_first, is_blank

from .draft import DAWN, DAY, MAX_EVENTS, Draft, Entry
from .headings import Header, read_header
from .kinds import kind_of
from .prose import folded, split_names
from .sheet_times import NOON, Days, Span, Time, is_month, names_a_day, read_length, read_span, zone_within
from .times import tidy, zone_named

MAX_TITLE_ROWS = 30
MAX_TIME_LENGTH = 100
UNCALCULATED = "\0formula"

_HOUR = timedelta(hours=1)
_NO_TIME_YET = re.compile(r"t ?b ?[acd]|unscheduled")
_CANCELLED = re.compile(r"cancell?ed|withdrawn|rejected|declined|deleted")
_EVENING = re.compile(r"\b(dinner|banquet|reception|party|gala|evening|supper|drinks|concert)\b")
_SESSION_HEADING = re.compile(r"(?:\w+ )?(?:session|track)\b(?:[^:]{0,8}: *(.+))?", re.IGNORECASE)
_ZONE_REMARK = re.compile(r"\W*\b(?:all times|time ?zone|times are|times in)\b", re.IGNORECASE)
_TIMES = ("date", "start", "end", "end_date", "duration")

# A row's line number and cells, and its cells by what they mean.
Line = tuple[int, list[str]]
Row = defaultdict[str, str]


class Sheet(NamedTuple):
    name: str  # Empty for a CSV file.
    rows: Iterable[Line]


def read_sheets(draft: Draft, sheets: list[Sheet]) -> None:
    rows = [list(itertools.islice(sheet.rows, 2 * MAX_EVENTS + 1)) for sheet in sheets]
    if sum(map(len, rows)) > 2 * MAX_EVENTS:
        raise draft.error(f"more events than the limit of {MAX_EVENTS:,}")
    short = {cell for lines in rows for _, row in lines for cell in row if len(cell) < MAX_TIME_LENGTH}
    days = Days(day_comes_first(short))
    faults, unused = [], []
    for sheet, lines in zip(sheets, rows, strict=True):
        if not lines:
            continue
        headers = [read_header(row) for _, row in lines[:MAX_TITLE_ROWS]]
        at = max(range(len(headers)), key=lambda at: (not headers[at].missing(), len(headers[at].columns)))
        header = headers[at]
        if missing := header.missing():
            names = ", ".join(filter(None, header.cells))[:200]
            cause = f"no column gives {' or '.join(missing)}; there are {names}. Each event needs a row of its own"
            faults.append(draft.error(f"sheet {sheet.name}: {cause}" if sheet.name else cause, lines[at][0]))
            draft.notes.append(f"The sheet {sheet.name} has no column for {' or '.join(missing)}, and was not read.")
            continue
        _SheetReader(draft, sheet.name, header, days).read(lines[:at], lines[at + 1 :])
        titles = header.cells[header.columns["title"]]
        if not re.search("tit|name|talk|paper", titles, re.IGNORECASE):
            draft.notes.append(f"Titles were read from the column {titles}.")
        unused += header.unused()
    if not any(rows):
        raise draft.error("the file is empty")
    if len(faults) == sum(map(bool, rows)):
        raise faults[0]
    if unused:
        draft.notes.append(f"Columns not used: {', '.join(dict.fromkeys(unused))}.")
    draft.take_commonest_zone()


class _SheetReader:
    """Reads one sheet, where a row may take its day, time, room or session from the rows above."""

    def __init__(self, draft: Draft, name: str, header: Header, days: Days) -> None:
        self._draft, self._name, self._header, self._days = draft, name, header, days
        self._within = f"sheet {name}" if name else ""
        self._day: date | None = None
        self._above: Entry | None = None
        self._room = self._session = self._heading = ""
        self._written_once: set[str] = set()
        self._twelve_hours = False

    def read(self, titles: list[Line], lines: list[Line]) -> None:
        self._read_titles(titles)
        rows = [self._fields(row) for _, row in lines]
        self._written_once = {field for field in ("room", "session") if _written_once(rows, field)}
        self._twelve_hours = _on_a_twelve_hour_clock(rows)
        for (number, row), fields in zip(lines, rows, strict=True):
            with self._draft.reading(number, self._within):
                if row != self._header.cells and not self._read_heading(row, fields):
                    self._read_event(row, fields)

    def _read_titles(self, titles: list[Line]) -> None:
        draft = self._draft
        for number, row in titles:
            text = " ".join(filter(None, row))[:500]
            self._days.learn(text)
            with suppress(ValueError):
                self._day = self._days.within(text) if _is_one_day(text) else self._day
            with draft.reading(number, self._within):
                draft.zone = draft.zone or zone_within(text)
            name = _ZONE_REMARK.split(next(filter(None, row))[:500])[0]
            if not draft.name and not _is_day_heading(name) and name != str(draft.zone):
                draft.name = f"{name})" if name.count("(") > name.count(")") else name
        draft.zone = draft.zone or zone_within(f"times {self._header.aside('start')}")
        if _is_day_heading(self._name):
            with suppress(ValueError):
                self._day = self._days.read(self._name)

    def _fields(self, row: list[str]) -> Row:
        given = {field: row[at] for field, at in self._header.columns.items() if at < len(row)}
        # A spreadsheet's #REF! in place of a time has to be reported, and a talk may be called NaN.
        kept = {f for f, cell in given.items() if f == "title" or (f in _TIMES and cell.startswith("#"))}
        return defaultdict(str, {f: cell for f, cell in given.items() if f in kept or not is_blank(cell)})

    def _read_heading(self, row: list[str], fields: Row) -> bool:
        """Take a row with one cell as the start of a day, session or room. False if it is an event."""
        text, *others = filter(None, row)
        if others or text == UNCALCULATED:
            return False
        if _is_day_heading(text):
            self._turn_to(self._days.read(text))
        elif fields["session"] or (found := _SESSION_HEADING.match(text)):
            self._heading = fields["session"] or (found and found[1]) or text
        elif fields["room"]:
            self._room = text
        elif fields["title"] and self._header.columns["title"] > 0 and not self._header.speakers:
            return False
        else:
            self._draft.left_out["their rows have only one cell"] += 1
        return True

    def _turn_to(self, day: date) -> None:
        if day != self._day:
            self._day, self._above, self._session, self._heading = day, None, "", ""

    def _read_event(self, row: list[str], fields: Row) -> None:
        if not self._name and (stray := [cell for cell in row[len(self._header.cells) :] if cell]):
            raise ValueError(f"the value {stray[0]} is in a column that has no name; is a quote missing?")
        if UNCALCULATED in fields.values():
            raise ValueError("a formula has no saved value; open the workbook in a spreadsheet and save it")
        if any(len(fields[field]) > MAX_TIME_LENGTH for field in _TIMES):
            raise ValueError("there is a long text in place of a date or time")
        if _NO_TIME_YET.fullmatch(folded(fields["start"])) or _NO_TIME_YET.fullmatch(folded(fields["date"])):
            self._draft.left_out["they have no time yet"] += 1
            return
        cancelled = _CANCELLED.fullmatch(folded(fields["status"]))
        if cancelled and not fields["start"]:
            self._draft.left_out["they are cancelled"] += 1
            return
        speakers = [name for at in self._header.speakers if at < len(row) for name in split_names(row[at])]
        if not speakers and fields["surname"]:
            speakers = [f"{fields['given_name']} {fields['surname']}".strip()]
        title = fields["title"] or _take_stand_in(fields, speakers)
        kind = kind_of(title, fields["label"], fields["session"], bool(speakers))
        start, end = self._times(fields, title, kind)
        entry = Entry(title, start, end, fields["id"], fields["room"], speakers, fields["session"], fields["label"])
        entry.abstract = fields["abstract"]
        self._fill_down(entry, kind)
        self._above = self._above if kind == "announcement" else entry
        if cancelled:
            self._draft.left_out["they are cancelled"] += 1
        elif not title and not speakers and not entry.abstract:
            self._draft.left_out["they are empty slots"] += 1
        else:
            self._draft.add(entry)

    def _fill_down(self, entry: Entry, kind: str) -> None:
        """Give a talk the room and session above it. A blank beside a lunch means that it has none."""
        if kind != "talk":
            self._session = ""
            return
        if not entry.room and not entry.session and "session" in self._written_once:
            entry.session = self._session
        if not entry.room and self._room and "room" in self._written_once:
            entry.room = self._room
            self._draft.assumed["Talks with no room, given the one above"] += 1
        self._room, self._session = entry.room, entry.session
        entry.session = entry.session or self._heading

    def _times(self, fields: Row, title: str, kind: str) -> tuple[datetime, datetime | timedelta | None]:
        span = _span(fields)
        if span.day or fields["date"]:
            self._turn_to(self._days.read(span.day or fields["date"]))
        if not self._day:
            raise ValueError("the event has no date, in its row, above it or as the name of its sheet")
        zone = span.zone or (zone_named(fields["zone"]) if fields["zone"] else None)
        midnight = datetime.combine(self._day, time(), zone)
        if span.start is None:
            if kind == "announcement" or folded(fields["start"]) == "all day":
                return midnight, midnight if kind == "announcement" else midnight + DAY
            if not self._above or fields["end"] or (fields["date"] and not self._name):
                raise ValueError("the event has no start time; write TBA to leave it out")
            self._draft.assumed["Events with no time, given the one above"] += 1
            return self._above.start, self._above.end
        start = midnight + (span.start.since_midnight if span.day else self._in_order(span.start, fields, title, kind))
        last = read_span(fields["end"])
        if (end := last.start or span.end) is None:
            in_hours = self._header.aside("duration").lower() in ("h", "hrs", "hours")
            return start, read_length(fields["duration"], in_hours) if fields["duration"] else None
        if day := last.day or fields["end_date"]:
            return start, datetime.combine(self._days.read(day), time(), last.zone or zone) + end.since_midnight
        return start, _end_after(start, end, self._twelve_hours)

    def _in_order(self, start: Time, fields: Row, title: str, kind: str) -> timedelta:
        """Find the time since the day's midnight, by the row above where the clock alone doesn't tell."""
        since, above = start.since_midnight, timedelta()
        if self._above and self._day:
            above = self._above.start.replace(tzinfo=None) - datetime.combine(self._day, time())
        if self._twelve_hours and not start.marked and _HOUR <= since < NOON:
            if since < 7 * _HOUR or (kind == "event" and _EVENING.search(folded(title))):
                self._draft.assumed["Times without am or pm, taken to be after noon"] += 1
                return since + NOON
            if above > NOON and fields["room"] in ("", self._room) and kind != "announcement":
                raise ValueError(f"{fields['start']} could be morning or evening; add am or pm")
        elif since < DAWN and above >= 20 * _HOUR:
            self._draft.assumed["Events after midnight, put on the next date"] += 1
            return since + DAY
        return since


def _span(fields: Row) -> Span:
    if fields["start"]:
        return Span() if folded(fields["start"]) == "all day" else read_span(fields["start"])
    if re.search(r"\d:\d\d|\d ?[ap]\.?m\b|^\d{5}[.,]\d", fields["date"], re.IGNORECASE):
        return read_span(fields["date"])
    return Span()


def _end_after(start: datetime, end: Time, twelve_hours: bool) -> datetime:
    """Date an end. One that seems earlier is in the afternoon or the small hours, or else is a mistake."""
    moment = start.replace(hour=0, minute=0) + end.since_midnight
    if moment >= start:
        return moment - DAY if moment - start >= DAY and start.hour < 6 else moment
    if not end.marked and (twelve_hours or start.hour < 13) and start < moment + NOON <= start + 9 * _HOUR:
        return moment + NOON
    return moment + DAY if end.since_midnight <= DAWN or moment + DAY - start <= NOON else moment


def _take_stand_in(fields: Row, speakers: list[str]) -> str:
    """Take a missing title from another column, where a break is often written."""
    if len(speakers) == 1 and kind_of(speakers[0], "", "", False) == "event":
        return speakers.pop()
    for field in ("session", "label", "room"):
        if kind_of(fields[field], "", "", False) == "event":
            return fields.pop(field)
    return ""


def _written_once(rows: list[Row], field: str) -> bool:
    """Tell whether a column leaves out a value that is the same as the one above, as merged cells do in CSV."""
    return not any(
        row[field] and row[field] == above[field] and row["date"] in ("", above["date"])
        for above, row in itertools.pairwise(rows)
    )


def _on_a_twelve_hour_clock(rows: list[Row]) -> bool:
    """Tell whether there are mornings, and no hour past twelve."""
    hours = set()
    for cell in {row[field] for row in rows for field in ("start", "end") if len(row[field]) <= MAX_TIME_LENGTH}:
        with suppress(ValueError, OverflowError):
            times = read_span(cell)[1:3]
            hours |= {each.since_midnight // _HOUR for each in times if each and not each.marked}
    return bool(hours) and 7 <= max(hours) <= 12 and 0 not in hours and min(hours) < 7


def _is_day_heading(text: str) -> bool:
    """Tell whether it has only the words of a date, as "Day 2: Tuesday, 14 May" does."""
    words = re.findall("[a-z]+", tidy(text))
    fits = all(word in ("day", "st", "nd", "rd", "th", "of") or names_a_day(word) or is_month(word) for word in words)
    return fits and len(text) < MAX_TIME_LENGTH and bool(words or re.search(r"\d[-/.]\d+[-/.]\d", text))


def _is_one_day(title: str) -> bool:
    """Tell a single date from a range such as "13-15 May" or "30 May to 2 June"."""
    title = re.sub(r"\d{4}-\d\d-\d\d|\d\d?-\d\d?-\d{4}", "0", re.sub(r"(?i)day \d+", "", title))
    return not re.search(
        r"(?<!\d)\d\d?(st|nd|rd|th|\.| \w+|[./]\d+[./]\d+)?(,? \d{4})? ?([-–—&]|to|and) ?(\w+,? ){0,2}\d", title
    )
