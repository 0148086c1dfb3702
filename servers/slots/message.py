"""`Type: message`."""

import random
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from servers.english import details, repairs
from servers.messages.queries import Resolution
from servers.slots.base import Range, SpokenValue
from servers.slots.open import OpenType


class Message(OpenType):
    """The caller's own words, whole."""

    concept = "Free_Message"
    cue = details.MESSAGE_CUE
    is_whole_turn = True

    def resolution(self, said: SpokenValue) -> Resolution:
        return Resolution(value=" ".join(said.words))

    def spans(self, words: Sequence[str]) -> Iterator[int]:
        return iter([len(words)])

    def say(self, value: Any) -> str:
        return str(value).rstrip(".")

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        if addition := details.ADDITION.fullmatch(correction):
            return f"{value} {addition[1]}"
        old, new = repairs.swap_in(correction) or ("", "")
        at = f" {value.lower()}".find(f" {old}")
        is_whole = old and at >= 0 and not value[at + len(old) :][:1].isalnum()
        return value[:at] + new + value[at + len(old) :] if is_whole else None

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        return chance.choice(details.MESSAGES)
