"""`Type: number`."""

import math
import random
import re
from datetime import datetime
from typing import Any

from servers.english import numbers, saying
from servers.slots.base import Range, SlotType, SpokenValue

_LARGEST_DRAWN = 1000


class Number(SlotType):
    """A whole number."""

    grammar = "#include numbers.gra"
    is_quantity = True
    most_bare_numbers = 1
    range_problem = "range"
    standard_kind = "number"
    plain_share = 1.0
    unlikely_value = 987

    def resolve(self, said: SpokenValue) -> int | None:
        return numbers.read_count(said.words)

    def say(self, value: Any) -> str:
        return saying.number(value)

    def from_keys(self, keys: str) -> str:
        return numbers.cardinal(int(keys))

    def why_never(self, written: str, limits: Range | None) -> str:
        if not re.fullmatch(r"0|[1-9]\d*", written):
            return "a number is written like 12"
        if limits and not self.is_within({"value": int(written)}, limits):
            return "that is outside its Range:"
        return ""

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> int:
        size = math.exp(chance.uniform(0, math.log(_LARGEST_DRAWN)))
        round_number = int(float(f"{size:.2g}"))
        return chance.randint(*limits) if limits else round_number

    def plain_words(self, value: Any) -> str:
        return numbers.cardinal(value) if isinstance(value, int) else str(value)
