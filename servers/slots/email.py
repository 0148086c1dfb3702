"""`Type: email`."""

import random
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from servers.english import details, person_names, repairs
from servers.english.spelled import from_key_pairs
from servers.messages.queries import Resolution
from servers.slots.base import Range, SpokenValue
from servers.slots.open import OpenType

_ADDRESS = re.compile(r"[\w%+'-]+(?:\.[\w%+'-]+)*@(?:[a-z\d][a-z\d-]*\.)+[a-z]{2,24}")


class Email(OpenType):
    """An email address, in lower case."""

    concept = "Email_Address"
    cue = details.EMAIL_CUE
    shape = r"\S+@\S+\.\w"
    examples = ("ada at example dot com",)
    spoken_example = "alan dot wray at example dot com. That's W-R-A-Y."
    keypad_hint = details.EMAIL_KEYS
    standard_kind = "code"

    def resolution(self, said: SpokenValue) -> Resolution:
        address = details.email_of(" ".join(said.words))
        if _ADDRESS.fullmatch(address):
            return Resolution(value=address)
        return Resolution(problem="email" if "@" in address else "unclear")

    def spans(self, words: Sequence[str]) -> Iterator[int]:
        """Take a written address alone. One that is said ends with the word or the letters after its last dot."""
        if any("@" in word[1:-1] for word in words):
            return iter([1] if "@" in words[0] else [])
        if details.is_talk_before_an_address(" ".join(words)):
            return iter(())
        dots = [at for at, word in enumerate(words) if word.lower() == "dot" or "." in word[1:-1]]
        end = dots[-1] + 1 + (words[dots[-1]].lower() == "dot") if dots else len(words)
        while end < len(words) and len(words[end - 1].strip(",.")) == len(words[end].strip(",.")) == 1:
            end += 1
        return iter([min(end, len(words))])

    def say(self, value: Any) -> str:
        return details.email_in_words(value)

    def read_back(self, value: Any) -> str:
        return details.email_in_words(value, spelled=True)

    def from_keys(self, keys: str) -> str | None:
        return from_key_pairs(keys)

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        user, _, host = value.partition("@")
        if respelled := repairs.respelled(user, correction.split()):
            return f"{respelled}@{host}"
        if not (swap := repairs.swap_in(correction)):
            return None
        old, new = map(details.email_of, swap)
        return value.replace(old, new, 1) if old in value and new else None

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        return f"{person_names.draw(chance).lower().replace(' ', '.')}@example.com"
