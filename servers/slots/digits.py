"""`Type: digits` and `Type: pin`."""

import random
import string
from datetime import datetime
from typing import Any

from servers.english import numbers, saying
from servers.messages.queries import Resolution
from servers.slots.base import Range, SlotType, SpokenValue

_DRAWN_LENGTHS = 4, 4


class Digits(SlotType):
    """A string of digits, however they are grouped. A Range: is of its length."""

    grammar = "#include digits.gra"
    is_digit_string = True
    most_bare_numbers = 40
    range_problem = "length"
    standard_kind = "digits"
    plain_share = 1.0

    def resolve(self, said: SpokenValue) -> str | None:
        # A list or a net such as [_2] gives its value in figures.
        spoken = " ".join(numbers.digits(word) or word for word in said.words)
        return numbers.read_digits(spoken.split()) or None

    def say(self, value: Any) -> str:
        return saying.spell(value)

    def from_keys(self, keys: str) -> str:
        return numbers.digits(keys)

    def is_within(self, found: Resolution, limits: Range) -> bool:
        return bool(limits[0] <= len(found["value"]) <= limits[1])

    def why_never(self, written: str, limits: Range | None) -> str:
        return "" if written.isdecimal() else f"a {self.name} is written like 12"

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        length = chance.randint(*(limits or _DRAWN_LENGTHS))
        return "".join(chance.choices(string.digits, k=length))

    def plain_words(self, value: Any) -> str:
        return numbers.digits(value)


class Pin(Digits):
    """Secret digits that guard a saved record."""

    is_pin = True
    default_range = 4, 8
