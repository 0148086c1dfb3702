"""Reads English words by their neighbours, which a net can't see: chiefly dates and times."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from servers.english.cues import HESITATIONS
from servers.english.numbers import MONTHS, read_numbers
from servers.english.times import is_past_midnight, names_half_of_day
from servers.messages.meanings import Concept

# A sentence that ends in one of these is not finished.
UNFINISHED_AFTER = HESITATIONS | {"actually"}
# "On the" can come between two neighbours.
MOST_WORDS_BETWEEN = 4

_MONTH = re.compile(rf"\b(?:{'|'.join(MONTHS)}|(?:this|next) month)\b")
_PART_OF_TODAY = re.compile(r"\b(?:tonight|this morning|this afternoon|this evening|tonite|last night)\b")
_NIGHT = re.compile(r"\b(?:tonight|tonite|night|evening)\b")
_NO_DAY_OF_MONTH = re.compile(r"(?:day|night|week|weekend|year|stay)s?\b(?<!\wday)|day (?:of|in)\b|months|ago|from")
_UNTIL = {"until", "till", "til", "through", "thru", "up"}
_LENGTHS = {"day", "days", "night", "nights", "week", "weeks", "fortnight", "stay"}
_COUNT_FROM = {"after", "before", "from"}
_COUNTS = {"a", "couple", "overnight", "just", "for"}


def share_context(concepts: list[Concept]) -> list[Concept]:
    """Complete the values of dates and times, and give a [Span_End] to a date that ends something."""
    found = list(_dates_and_times(concepts))
    for first, second in pairwise(found):
        if second["words"][0] - first["words"][-1] > MOST_WORDS_BETWEEN + 1:
            continue
        if first["name"] == second["name"] == "Date":
            _share_month(first, second)
        elif first["name"] != second["name"]:
            _share_part_of_day(*((first, second) if first["name"] == "Date" else (second, first)))
    # A grammar can also say so, by calling [Date] from a [Span_End].
    marked = [date for concept in concepts if concept["name"] == "Span_End" for date in concept["children"]]
    for concept in found:
        if concept["name"] == "Date" and (concept in marked or _ends_a_span(concept["value"].split())):
            concept["children"].append({**concept, "name": "Span_End", "children": []})
    return concepts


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


def _share_part_of_day(day: Concept, time: Concept) -> None:
    """As in "tonight at seven". "Tonight at one" and "Friday night at one" are on the day after."""
    if (part := _PART_OF_TODAY.search(day["value"])) and not names_half_of_day(time["value"]):
        time["value"] += f" {part[0]}"
    # "Friday at one at night" may as well be the night before.
    is_its_night = _NIGHT.search(day["value"]) or _NIGHT.match(time["value"])
    if is_its_night and is_past_midnight(time["value"]) and not _ends_a_span(day["value"].split()):
        day["value"] += " past midnight"


def _share_month(first: Concept, second: Concept) -> None:
    """As in "the third through the ninth of June". "The thirtieth to the second of June" begins in May."""
    start, end, month = _day(first), _day(second), _MONTH.search(second["value"])
    if start and end and month and not _MONTH.search(first["value"]):
        if start < end:
            first["value"] += f" of {month[0]}"
        elif start > end and month[0] in MONTHS:
            first["value"] += f" of {MONTHS[MONTHS.index(month[0]) - 1]}"


def _day(date: Concept) -> int | None:
    """The day of the month, if the words give one."""
    words = date["value"].split()
    numbers = (token for token in read_numbers(words) if isinstance(token, int))
    return None if _NO_DAY_OF_MONTH.search(date["value"]) else next(numbers, None)
