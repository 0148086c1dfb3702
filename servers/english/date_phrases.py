"""The rules that build a date from an anchor: offsets, the nth weekday, parts of a month, and years."""

import re
from datetime import date

from servers.english.date_anchors import ANCHORS, NEAR, UNIT, WEEKDAY, WHICH
from servers.english.days import Days, Viewpoint, around, beyond, in_week, moved
from servers.english.numbers import WEEKDAYS
from servers.english.whole_phrases import Rules, UnusableError

DATES = Rules(ANCHORS)

_SOME = r"\d+ (?:day|week|fortnight|month|year)"
_COUNT = f"(?P<count>(?:{_SOME}(?: and)? )*{_SOME})"
_NTH = r"(?P<nth>\dth|last|2th (?:to )?last)"
_YEAR = r"(?P<year>(?:19|20) (?:oh \d|\d\d)|\d{4}|(?:this|next|last) year)"
_ONLY_OF_A_WEEK = r"this|next|coming|last|following|same|previous|\d"
_SIDES = {"after": 1, "from": 1, "following": 1, "later": 1, "before": -1, "earlier": -1, "sooner": -1}
_THIRDS = {"early": 0, "beginning": 0, "start": 0, "mid": 1, "middle": 1, "late": 2, "end": 2}
# A date further ahead than this has more likely just gone by.
_HALF_A_YEAR = 183


class ContradictionError(Exception):
    """A weekday and a date that are not the same day. Its arguments are the two days that could be meant."""


def _counted(start: date, count: str, direction: int = 1) -> Days:
    for number, unit in re.findall(r"(\d+) (\w+)", count):
        start = moved(start, direction * int(number) * (2 if unit == "fortnight" else 1), unit)
    return Days.one(start)


def _other_date(view: Viewpoint, word: str) -> date:
    """Give the day that a word such as "later" counts from. "The day after" is after something, and not today."""
    if word in ("after", "before", "earlier", "sooner") and not view.after:
        raise UnusableError("unclear")
    return view.start


@DATES.add(r"(?:up )?(?:until|untill|till|til|through|thru|to|from|for|during|in(?! \d+ (?!\d))) (.+)")
def _after_a_preposition(view: Viewpoint, rest: str) -> Days:
    return DATES.read(rest, view)


@DATES.add("(.+) past midnight")
def _small_hours(view: Viewpoint, evening: str) -> Days:
    return around(DATES.read(evening, view).day, "day", 1)


@DATES.add(f"{_COUNT}(?: stay)?", "overnight(?: stay)?")
def _length(view: Viewpoint, count: str = "1 day") -> Days:
    return _counted(view.start, count)


@DATES.add(f"in {_COUNT}(?: time| from now)?")
def _in_a_while(view: Viewpoint, count: str) -> Days:
    # "Back in three days", of a trip that begins next month, can't count from today.
    days = _counted(view.today, count)
    return _counted(view.after, count) if view.after and days.day <= view.after else days


@DATES.add(f"{_COUNT} (?:ago|back)")
def _ago(view: Viewpoint, count: str) -> Days:
    return _counted(view.today, count, -1)


@DATES.add(rf"(?P<count>\d+)(?:th)? {WEEKDAY} (?P<side>from|after|following|before) (?P<anchor>.+)")
def _counted_weekday(view: Viewpoint, count: str, weekday: str, side: str, anchor: str) -> Days:
    """Read "two Fridays from now" and "the first Saturday after Easter"."""
    nearest = DATES.read(f"{weekday} {side} {anchor}", view).day
    return around(nearest, "day", 7 * _SIDES[side] * (int(count) - 1))


@DATES.add(f"(?:{_COUNT}|day) (?P<side>later|after|earlier|sooner|before)(?:wards| that)?")
def _from_the_other_date(view: Viewpoint, count: str | None, side: str) -> Days:
    return _counted(_other_date(view, side), count or "1 day", _SIDES[side])


@DATES.add(f"(?:{UNIT}|{WEEKDAY}) (?P<which>after next|before last)")
def _next_but_one(view: Viewpoint, unit: str | None, weekday: str | None, which: str) -> Days:
    side, nearer = which.split()
    days = DATES.read(f"{nearer} {unit or weekday}", view._replace(after=None))
    return around(days.first, unit or "day", _SIDES[side] * (1 if unit else 7))


@DATES.add(
    f"(?:in )?(?:{_COUNT}|(?P<unit>day|night|weekend|week|month)|{WEEKDAY}) "
    "(?P<side>after|before|following|from)(?! week$)(?: (?P<anchor>.+))?"
)
def _offset(
    view: Viewpoint, count: str | None, unit: str | None, weekday: str | None, side: str, anchor: str | None
) -> Days:
    """Read "two days before June 10", "the weekend after Easter" and "the Tuesday after that"."""
    direction = _SIDES[side]

    def counted_from(days: Days) -> Days:
        edge = days.last if direction > 0 else days.first
        if weekday:
            return Days.one(beyond(edge, WEEKDAYS.index(weekday), direction))
        if unit == "weekend":
            return around(beyond(edge, 5 if direction > 0 else 6, direction), unit)
        if unit in ("week", "month"):
            return around(edge, unit, direction)
        return _counted(edge, count or "1 day", direction)

    if anchor in (None, "that"):
        return counted_from(Days.one(_other_date(view, side)))
    view = view._replace(after=None, within=(None, None))
    found = counted_from(DATES.read(str(anchor), view))
    if view.looks == "forward" and (found.first - view.today).days > _HALF_A_YEAR:
        # On Labor Day's morrow, "the Friday after Labor Day" is still to come.
        recent = counted_from(DATES.read(str(anchor), view._replace(looks="back")))
        return recent if recent.last >= view.today else found
    return found


@DATES.add(
    rf"(?P<count>\d+ (?:week|fortnight)) (?P<anchor>(?:this |next )?(?:{'|'.join((*WEEKDAYS, *NEAR))}))",
    f"(?P<anchor>{'|'.join((*WEEKDAYS, *NEAR))}) (?P<count>week|fortnight)",
)
def _a_week_on(view: Viewpoint, count: str, anchor: str) -> Days:
    return DATES.read(f"{count if count[0].isdigit() else f'1 {count}'} from {anchor}", view)


@DATES.add(rf"(?:within )?(?P<which>next|coming|last|within) (?:{_COUNT}|few (?P<unit>day|week))")
def _days_from_today(view: Viewpoint, which: str, count: str | None, unit: str | None) -> Days:
    end = _counted(view.today, count or f"4 {unit}", WHICH.get(which, 1)).day
    return Days(min(end, view.today), max(end, view.today))


@DATES.add("(?:rest|remainder|later)(?: in)? (.+)")
def _rest(view: Viewpoint, stretch: str) -> Days:
    days = DATES.read(stretch, view)
    return days.overlap(view.today, None) or days


@DATES.add(f"({'|'.join(_THIRDS)})(?: in)? (.+)")
def _third(view: Viewpoint, part: str, stretch: str) -> Days:
    days = DATES.read(stretch, view).each()
    if part == "end" and len(days) > 7:
        return Days.one(days[-1])
    if len(days) == 7:
        first, last = ((0, 2), (1, 3), (3, 6))[_THIRDS[part]]
    else:
        first = len(days) * _THIRDS[part] // 3
        last = max(first, len(days) * (_THIRDS[part] + 1) // 3 - 1)
    return Days(days[first], days[last])


@DATES.add(f"{_NTH} (?:{WEEKDAY}|(?P<unit>weekend|week)|day) (?P<stretch>(?:in |this |next |last )?[a-z].*)")
def _nth(view: Viewpoint, nth: str, weekday: str | None, unit: str | None, stretch: str) -> Days:
    """Read "the last Friday of June" and "the first week of next month"."""

    def inside(whole: Days) -> Days:
        days = whole.each()[:: -1 if "last" in nth else 1]
        if unit == "week":
            parts = [Days(min(days[at : at + 7]), max(days[at : at + 7])) for at in range(0, len(days), 7)]
        else:
            wanted = "saturday" if unit else weekday
            parts = [around(day, unit or "day") for day in days if wanted in (None, WEEKDAYS[day.weekday()])]
        place = int(nth[0]) if nth[0].isdigit() else 1
        if not 1 <= place <= len(parts):
            raise ValueError("there are not so many")
        return parts[place - 1]

    whole = DATES.read(stretch, view)
    if whole.first == whole.last and weekday and nth == "last":
        return _weekday_and(view, weekday, stretch, "last")
    if stretch.removeprefix("in ") == "month":
        return view.seek(lambda day, step: inside(around(day, "month", step)))
    return inside(whole)


@DATES.add(
    "(?P<unit>weekend|week) (?P<anchor>.+)", f"(?P<anchor>(?!.*(?:{_ONLY_OF_A_WEEK}) week).+) (?P<unit>weekend|week)"
)
def _week_of(view: Viewpoint, unit: str, anchor: str) -> Days:
    """Read "the week of the 20th". The weekend of a holiday reaches to the holiday."""
    day = DATES.read(anchor, view).day
    if unit == "week":
        return around(day, unit)
    weekend = around(day, unit, -1 if day.weekday() < 2 else 0)
    return Days(min(day, weekend.first), max(day, weekend.last))


@DATES.add(
    f"(?:(?P<which>{'|'.join(WHICH)}) )?{WEEKDAY} (?P<rest>.+)",
    f"(?P<rest>.+) {WEEKDAY}",
)
def _weekday_and(view: Viewpoint, weekday: str, rest: str, which: str | None = None) -> Days:
    """Find a weekday in a stretch, as in "Friday next week", or check it against a date, as in "Friday the 24th"."""
    number = WEEKDAYS.index(weekday)
    if which == "last":
        view = view._replace(looks="back")
    days = DATES.read(rest, view)
    if days.first != days.last or re.search(r"\d week", rest):
        return _only(number, days if days.first != days.last else around(days.day, "week"))
    if days.day.weekday() == number:
        return days
    if re.fullmatch(r"\d+(?:th)?", rest) and not which:
        # "Friday the 21st" may be next month's, but hardly a later one.
        further = around(days.day, "month", -1 if view.looks == "back" else 1)
        if agreeing := [day for day in further.each() if (day.day, day.weekday()) == (days.day.day, number)]:
            return Days.one(agreeing[0])
    nearest = min((in_week(days.day, number, step) for step in (-1, 0, 1)), key=lambda day: abs(day - days.day))
    raise ContradictionError(nearest, days.day)


def _only(weekday: int, days: Days) -> Days:
    found = [day for day in days.each() if day.weekday() == weekday]
    if len(found) != 1:
        raise UnusableError("unclear")
    return Days.one(found[0])


@DATES.add(f"(?P<rest>.+?) (?:in )?{_YEAR}", f"{_YEAR} (?P<rest>[a-z].+)")
def _in_a_year(view: Viewpoint, rest: str, year: str) -> Days:
    if year.endswith("year"):
        number = DATES.read(year, view).first.year
    else:
        number = int(year.replace("oh ", "0").replace(" ", ""))
    days = DATES.read(rest, view._replace(year=number))
    if days.first.year != number:
        raise UnusableError("unclear")
    return days
