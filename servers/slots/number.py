"""`Type: number`."""

import math
import random
import re
from datetime import datetime
from typing import Any

from servers.english import numbers, saying
from servers.english.amounts import amounts_in, plain
from servers.english.counts import read_count
from servers.english.normalise import spoken_words
from servers.messages.queries import Resolution
from servers.slots.base import Range, SlotType, SpokenValue

_LARGEST_DRAWN = 1000
_TOO_LARGE = 10**12
# With these, "twelve fifty" may be 12.50 or 1250.
_PLACES_OF_A_PRICE = 2


class Number(SlotType):
    """A number, which is whole unless its slot has Decimals:."""

    grammar = "#include numbers.gra"
    stand_in = "two"
    is_quantity = True
    most_bare_numbers = 1
    range_problem = "range"
    standard_kind = "number"
    plain_share = 1.0
    unlikely_value = 987

    def resolve(self, said: SpokenValue) -> int | float | None:
        return self.resolution(said).get("value")

    def resolution(self, said: SpokenValue) -> Resolution:
        # A list or a net such as [_2] gives its value in figures.
        words = spoken_words(" ".join(said.words))
        amount = read_count(words)
        if amount is None or not 0 <= amount < _TOO_LARGE:
            return Resolution(problem="unclear")
        if (amount * 10**said.decimals).denominator > 1:
            return Resolution(problem="places" if said.decimals else "whole")
        if said.decimals == _PLACES_OF_A_PRICE and any(found.is_pair for found in amounts_in(words)):
            return Resolution(choices=[plain(amount / 100), plain(amount)])
        return Resolution(value=plain(amount))

    def say(self, value: Any) -> str:
        # Python would write the smallest with an exponent.
        return saying.number(f"{value:f}".rstrip("0").rstrip(".") if isinstance(value, float) else value)

    def from_keys(self, keys: str) -> str:
        return numbers.cardinal(int(keys))

    def why_never(self, written: str, limits: Range | None) -> str:
        if not re.fullmatch(r"(0|[1-9]\d*)(\.\d*[1-9])?", written):
            return "a number is written like 12"
        if limits and not self.is_within({"value": float(written)}, limits):
            return "that is outside its Range:"
        return ""

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> int | float:
        size = math.exp(chance.uniform(0, math.log(_LARGEST_DRAWN)))
        round_number = int(float(f"{size:.2g}"))
        if not limits:
            return round_number
        least, most = math.ceil(limits[0]), math.floor(limits[1])
        return chance.randint(least, most) if least <= most else chance.choice(limits)

    def plain_words(self, value: Any) -> str:
        return self.say(value) if isinstance(value, int | float) else str(value)
