"""The kinds of value that every domain words alike, each with enough values to use all of its words."""

import datetime as dt
from collections.abc import Callable
from string import ascii_uppercase, digits

from servers.english import saying
from servers.english.times import PARTS_OF_DAY

_NUMBERS = [*range(1, 101), 0, *range(200, 1000, 100), 1000]
_A_LEAP_YEAR = dt.date(2028, 1, 1)
_SYMBOLS = digits + ascii_uppercase
_MINUTES = sorted(range(60), key=lambda minute: (minute % 30 > 0, minute % 15 > 0, minute % 5 > 0))
_PERIODS = (*PARTS_OF_DAY, "before 9:00", "after 17:00", "9:00 to 11:00")

STANDARD_KINDS: dict[str, Callable[[], list[str]]] = {
    "number": lambda: [saying.number(n) for n in _NUMBERS],
    "count": lambda: [saying.number(n) for n in _NUMBERS if n > 1],
    "ordinal": lambda: [saying.ordinal(n) for n in range(1, 11)],
    "pairs": lambda: [saying.pairs(n * 100 + n * 7 % 100) for n in range(1, 100)],
    "digits": lambda: [saying.spell(digit) for digit in digits],
    "code": lambda: [saying.spell(_SYMBOLS[at - 12] + _SYMBOLS[at - 24] + last) for at, last in enumerate(_SYMBOLS)],
    "date": lambda: [saying.date(_A_LEAP_YEAR + dt.timedelta(days)) for days in range(366)],
    "time": lambda: [saying.time(f"{hour % 24}:{minute:02}") for minute in _MINUTES for hour in range(7, 31)],
    "time slot": lambda: [saying.time(time) for time in (*(f"{hour}:00" for hour in range(7, 23)), *_PERIODS)],
    "price": lambda: [saying.price(n) for n in (*_NUMBERS, *(n + (100 - n) / 100 for n in range(1, 100)))],
    "duration": lambda: [saying.duration(minutes) for minutes in (*range(1, 61), *range(65, 725, 5))],
}
