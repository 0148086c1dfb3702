"""Reads English words by their neighbours, which a net can't see: chiefly dates and times."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from servers.english.cues import HESITATIONS
from servers.english.date_anchors import REWRITES
from servers.english.numbers import MONTHS, WEEKDAYS, read_numbers
from servers.english.times import is_past_midnight, names_half_of_day
from servers.english.whole_phrases import MOST_WORDS, plain_text
from servers.messages.meanings import Concept

# A sentence that ends in one of these is not finished.
UNFINISHED_AFTER = HESITATIONS | {"actually", "and", "or", "but"}
# A number often goes on after one of these.
WITHIN_A_NUMBER = frozenset("twenty thirty forty fifty sixty seventy eighty ninety hundred thousand".split())
# "On the" can come between two neighbours.
MOST_WORDS_BETWEEN = 4

_MONTH = re.compile(rf"\b(?:{'|'.join(MONTHS)}|(?:this|next) month)\b")
_PART_OF_TODAY = re.compile(r"\b(?:tonight|this morning|this afternoon|this evening|tonite|last night)\b")
_NIGHT = re.compile(r"\b(?:tonight|tonite|night|evening)\b")
# These match a date's words as the rules of dates see them.
_LEAD = r"(?:(?:until|till|til|through|thru|from) )?"
_DAY = re.compile(
    rf"{_LEAD}(?:(?:{'|'.join(WEEKDAYS)}) )?(?:{_MONTH.pattern} )?(?P<day>\d+)(?:th)?"
    rf"(?P<after> {_MONTH.pattern})?(?P<year>(?: \d+)*)"
)
_WEEKDAY = re.compile(rf"{_LEAD}(?P<next>next (?:week )?)?(?P<weekday>{'|'.join(WEEKDAYS)})(?P<week> .*week.*)?")
_PAST_MIDNIGHT = " past midnight"
_UNTIL = {"until", "till", "til", "through", "thru", "up"}
_LENGTHS = {"day", "days", "night", "nights", "week", "weeks", "fortnight", "stay"}
_COUNT_FROM = {"after", "before", "from"}
_COUNTS = {"a", "couple", "overnight", "just", "for"}


def share_context(concepts: list[Concept]) -> list[Concept]:
    """Complete the values of dates and times, and give a [Span_End] to a date that ends something."""
    found = list(_dates_and_times(concepts))
    for first, second in pairwise(found):
        words_between = second["words"][0] - first["words"][-1] - 1
        if words_between > MOST_WORDS_BETWEEN:
            continue
        if first["name"] == second["name"] == "Date":
            _share_month(first, second, are_joined=words_between <= 1)
            if words_between <= 1:
                _share_week(first, second)
        elif first["name"] != second["name"]:
            day, time = (first, second) if first["name"] == "Date" else (second, first)
            day["value"], time["value"] = read_together(day["value"], time["value"])
    # A grammar can also say so, by calling [Date] from a [Span_End].
    marked = [date for concept in concepts if concept["name"] == "Span_End" for date in concept["children"]]
    for concept in found:
        if concept["name"] == "Date" and (concept in marked or _ends_a_span(concept["value"].split())):
            concept["children"].append({**concept, "name": "Span_End", "children": []})
    return concepts


def read_together(day: str, time: str) -> tuple[str, str]:
    """Complete the words of a day and its time. "Tonight at seven" is P M, and "tonight at one" is tomorrow."""
    day = day.removesuffix(_PAST_MIDNIGHT)
    if (part := _PART_OF_TODAY.search(day)) and not names_half_of_day(time):
        time += f" {part[0]}"
    # "Friday at one at night" may as well be the night before.
    is_its_night = _NIGHT.search(day) or _NIGHT.match(time)
    if is_its_night and is_past_midnight(time) and not _ends_a_span(day.split()):
        day += _PAST_MIDNIGHT
    return day, time


def _dates_and_times(concepts: Iterable[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        if concept["name"] in ("Date", "Time"):
            yield concept
        else:
            yield from _dates_and_times(concept["children"])


def _ends_a_span(words: list[str]) -> bool:
    """As "until Friday" and "three nights" do, and "in three days" does not."""
    first = read_numbers(words)[:2]
    is_counted = first[0] in _COUNTS or (isinstance(first[0], int) and "th" not in first)
    return words[0] in _UNTIL or (is_counted and words[-1] in _LENGTHS and _COUNT_FROM.isdisjoint(words))


def _share_month(first: Concept, second: Concept, are_joined: bool) -> None:
    """As in "the third through the ninth of June". "The thirtieth to the second of June" begins in May."""
    start, end = _DAY.fullmatch(_plain(first)), _DAY.fullmatch(_plain(second))
    if not start or not end:
        return
    is_in_order = int(start["day"]) < int(end["day"])
    said_first, said_second = _MONTH.search(first["value"]), _MONTH.search(second["value"])
    if said_second and not said_first:
        if is_in_order:
            first["value"] += f" of {second['value'][said_second.start() :] if end['after'] else said_second[0]}"
        elif start["day"] != end["day"] and said_second[0] in MONTHS:
            first["value"] += f" of {MONTHS[MONTHS.index(said_second[0]) - 1]}"
    elif said_first and not said_second and are_joined and is_in_order and not start["year"]:
        second["value"] += f" of {said_first[0]}"


def _share_week(first: Concept, second: Concept) -> None:
    """As in "Wednesday to Friday next week" and "next Tuesday or Wednesday"."""
    one, other = _WEEKDAY.fullmatch(_plain(first)), _WEEKDAY.fullmatch(_plain(second))
    if not one or not other or WEEKDAYS.index(one["weekday"]) >= WEEKDAYS.index(other["weekday"]):
        return
    if other["week"] and not (one["week"] or one["next"]):
        first["value"] += other["week"]
    elif (one["week"] or one["next"]) and not (other["week"] or other["next"]):
        second["value"] += one["week"] or " next week"


def _plain(date: Concept) -> str:
    return plain_text(date["value"].split()[:MOST_WORDS], REWRITES)
