"""Finds where a caller names a row by its time: "the one thirty", "the one at two P M"."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from servers.english.numbers import read_numbers

_LONGEST = 8
_OPENINGS: tuple[list[str], ...] = (["the", "one", "at"], ["the"], ["at"], [])
_HALVES = {"a m": [0], "am": [0], "p m": [12], "o'clock": [0, 12], "": [0, 12]}


class NamedTime(NamedTuple):
    """The times, as "13:30", that the words at these positions could mean. It `is_a_name` if it begins with "the"."""

    positions: range
    times: set[str]
    is_a_name: bool


def named_times(words: list[str], nouns: Collection[str]) -> Iterator[NamedTime]:
    """List the stretches that could be a time, the longest first. `nouns` may follow one, as "flight" does."""
    for length in range(min(len(words), _LONGEST), 0, -1):
        for start in range(len(words) - length + 1):
            said, around = words[start : start + length], words[max(0, start - 1) : start + length + 1]
            opening = next(opening for opening in _OPENINGS if said[: len(opening)] == opening)
            clock = said[len(opening) :]
            if len(clock) > 1 and clock[-1] in ("one", *nouns) and not _times(clock):
                clock = clock[:-1]
            is_whole = _numbers(around) == _numbers(said)
            if is_whole and said != ["the", "one"] and (times := _times(clock) | _times_before_one(clock)):
                yield NamedTime(range(start, start + length), times, said[0] == "the")


def _numbers(words: list[str]) -> list[int]:
    return [token for token in read_numbers(words) if isinstance(token, int)]


def _times_before_one(words: list[str]) -> set[str]:
    """ "The one thirty one" is more often the one at 1:30 than that at 1:31."""
    return _times(words[:-1]) if words[-1:] == ["one"] else set()


def _times(words: list[str]) -> set[str]:
    text = " ".join(words).replace("noon", "twelve p m")
    ending = next(ending for ending in _HALVES if text.endswith(ending))
    tokens = [token for token in read_numbers(text.removesuffix(ending).split()) if token != "oh"]
    numbers = [token for token in tokens if isinstance(token, int)]
    if numbers != tokens or len(numbers) not in (1, 2):
        return set()
    hour, minute = (*numbers, 0)[:2]
    hours = [hour] if hour > 12 else [hour % 12 + half for half in _HALVES[ending]]
    return {f"{hour:02}:{minute:02}" for hour in hours}
