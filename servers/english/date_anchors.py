"""The rules that read the days which others count from: "tomorrow", "next week", "March 5" and "Easter"."""

from datetime import date
from functools import partial

from servers.english.days import Days, Viewpoint, around, beyond, in_week
from servers.english.holiday_names import HOLIDAYS, holiday_in
from servers.english.numbers import MONTHS, WEEKDAYS
from servers.english.whole_phrases import Rules, UnusableError

# The rules see the words after these rewrites, which are made in order.
REWRITES = (
    (r"(\w+)'s", r"\1"),
    (r"(\w*day|night|week|fortnight|month|year|valentine|president|patrick|mother|father|people|veteran)s", r"\1"),
    *((rf"{name[:3]}(?:{name[3:4]}|{name[3:5]}|s)?", name) for name in (*WEEKDAYS, *MONTHS)),
    ("tmrw?|tomorow|tommorr?ow", "tomorrow"),
    ("tonite|tonight|later today|earlier today|this (?:morning|afternoon|evening)", "today"),
    ("day after next", "day after tomorrow"),
    ("last night", "yesterday"),
    ("some ?time|just", ""),
    ("wk|wks", "week"),
    ("week end", "weekend"),
    ("the next(?= (?:day|night|morning|week)$)", "following"),
    ("following (?:night|morning)|next day", "following day"),
    ("(?:this )?(?:up)?coming", "coming"),
    ("this next", "next"),
    ("(?:this )?(?:past(?! midnight)|last|final)", "last"),
    ("current", "this"),
    ("prior to|ahead of", "before"),
    ("(?:a )?couple", "2"),
    ("a single|an?", "1"),
    ("the(?= )|of|on|more", ""),
    (r"(\d+) night", r"\1 day"),
)
ANCHORS = Rules[Days]()

WEEKDAY = f"(?P<weekday>{'|'.join(WEEKDAYS)})"
UNIT = "(?P<unit>day|weekend|week|month|year)"
NEAR = {"yesterday": -1, "today": 0, "now": 0, "tomorrow": 1}
WHICH = {"this": 0, "coming": 1, "next": 1, "last": -1}
_FROM_START = {"same": 0, "following": 1, "previous": -1}
_MONTH = f"(?P<month>{'|'.join(MONTHS)})"
_DAY = r"(?P<day>\d\d?)(?:th|th day)?"
_NEAR_MONTH = "(?P<which>this|next|coming|last|following) month"


@ANCHORS.add(f"({'|'.join(NEAR)})")
def _near(view: Viewpoint, word: str) -> Days:
    return around(view.today, "day", NEAR[word])


@ANCHORS.add(f"(?:(?P<which>{'|'.join((*WHICH, *_FROM_START))}) )?{WEEKDAY}")
def _weekday(view: Viewpoint, which: str | None, weekday: str) -> Days:
    number = WEEKDAYS.index(weekday)
    if which in ("next", "last"):
        day = in_week(view.today, number, 1) if which == "next" else beyond(view.today, number, -1)
        # "Next Monday" is not tomorrow, nor "last Monday" yesterday.
        return around(day, "day", 7 * WHICH[which] * (abs((day - view.today).days) == 1))
    if which in ("coming", "following", "previous"):
        direction = -1 if which == "previous" else 1
        return Days.one(beyond(view.start, number, direction))
    if which == "this":
        view = view._replace(after=None, within=(None, None))
    return view.seek(lambda day, step: Days.one(in_week(day, number, step)), skips_start=not which)


@ANCHORS.add(f"(?:(?P<which>{'|'.join((*WHICH, *_FROM_START))}) )?{UNIT}")
def _week_or_month(view: Viewpoint, which: str | None, unit: str) -> Days:
    if which in _FROM_START:
        return around(view.start, unit, _FROM_START[which])
    if unit == "weekend" and which in (None, "this", "coming"):
        view = view._replace(after=None, within=(None, None)) if which else view
        return view.seek(lambda day, step: around(day, unit, step), skips_start=which == "coming")
    if unit == "day":
        raise UnusableError("unclear")
    return around(view.today, unit, WHICH[which or "this"])


@ANCHORS.add(f"{_MONTH} {_DAY}", f"{_DAY} (?:in )?{_MONTH}")
def _calendar_day(view: Viewpoint, month: str, day: str) -> Days:
    return view.seek_yearly(lambda year: Days.one(date(year, MONTHS.index(month) + 1, int(day))))


@ANCHORS.add(f"{_DAY}(?: month)?")
def _day_of_any_month(view: Viewpoint, day: str) -> Days:
    return view.seek(lambda origin, step: Days.one(around(origin, "month", step).first.replace(day=int(day))))


@ANCHORS.add(f"{_DAY} (?:in )?{_NEAR_MONTH}", f"{_NEAR_MONTH} {_DAY}")
def _day_of_a_near_month(view: Viewpoint, day: str, which: str) -> Days:
    return Days.one(_week_or_month(view, which, "month").first.replace(day=int(day)))


@ANCHORS.add(f"(?:(?P<which>{'|'.join(WHICH)}) )?{_MONTH}")
def _month(view: Viewpoint, which: str | None, month: str) -> Days:
    if which in ("next", "last"):
        edge = around(view.today, "month", WHICH[which]).first
        view = Viewpoint(edge, looks="forward" if which == "next" else "back")
    return view.seek_yearly(lambda year: around(date(year, MONTHS.index(month) + 1, 1), "month"))


def _holiday(name: str, days_later: int, view: Viewpoint, which: str | None) -> Days:
    if which in ("next", "last"):
        view = view._replace(looks="forward" if which == "next" else "back")
    return view.seek_yearly(lambda year: Days.one(holiday_in(year, name, days_later)))


for _said, _known_as in HOLIDAYS.items():
    ANCHORS.add(f"(?:({'|'.join(WHICH)}) )?(?:{_said})")(partial(_holiday, *_known_as))
