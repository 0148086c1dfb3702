"""`Type: birthdate`."""

import random
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from servers.english import birth_dates, details, repairs
from servers.english.birth_dates import JOINTS, atoms_of, month_of
from servers.english.spelled import is_number
from servers.messages.queries import Resolution
from servers.slots.base import Range, SpokenValue
from servers.slots.open import UNFINISHED, OpenType

# In the log of a probability: few callers are older than this.
_OLD_YEARS, _VERY_OLD = 100, -4.0


class Birthdate(OpenType):
    """A day in the past, as 1962-02-15."""

    concept = "Birth_Date"
    cue = birth_dates.CUE
    examples = ("June eleventh, nineteen sixty seven",)
    spoken_example = "I was born on March 4th, 1985. That's 3/4/85."
    keypad_hint = details.BIRTHDATE_KEYS
    key_count = 8
    is_ambiguous = True
    standard_kind = "date"
    unlikely_value = "1901-01-01"

    def resolution(self, said: SpokenValue) -> Resolution:
        text, today = " ".join(said.words), said.now.date()
        days = birth_dates.readings(text, today)
        past = [day.isoformat() for day in days if day <= today]
        if past:
            return Resolution(value=past[0]) if len(past) == 1 else Resolution(choices=past)
        if days:
            return Resolution(problem="future")
        return Resolution(
            problem=UNFINISHED if birth_dates.lacks_only_a_year(text) else "date" if atoms_of(text) else "unclear"
        )

    def belongs(self, word: str) -> bool:
        words = re.findall(r"[a-z]+", word.lower())
        return any(map(str.isdigit, word)) or all(
            w in JOINTS or w == "on" or month_of(w) or is_number(w) for w in words
        )

    def spans(self, words: Sequence[str]) -> Iterator[int]:
        """End at a number or a month. A number may follow a whole date, but only after a comma or a small word."""
        ends = [end for end in super().spans(words) if atoms_of(words[end - 1])]
        return (end for end in ends if end == ends[0] or words[end - 1].endswith(",") or words[end].lower() in JOINTS)

    def say(self, value: Any) -> str:
        # Words that were refused are said back as they are.
        return (
            birth_dates.in_words(date.fromisoformat(value)) if re.fullmatch(r"\d{4}-\d\d-\d\d", value) else str(value)
        )

    def from_keys(self, keys: str) -> str | None:
        days = birth_dates.readings(keys, date.max.replace(year=2099)) if len(keys) >= 4 else []
        return keys if days else None

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        old, named, swap = (
            date.fromisoformat(value),
            details.DATE_PART.fullmatch(correction),
            repairs.swap_in(correction),
        )
        text = named[2] if named else swap[1] if swap else correction
        atoms, part = atoms_of(text), named[1] if named else ""
        if not atoms or not all(map(self.belongs, text.split())):
            return None
        if birth_dates.lacks_only_a_year(text):
            return f"{text} {old.year}"
        with suppress(ValueError):
            if part == "month" or (len(atoms) == 1 and month_of(atoms[0])):
                return f"{old.year}-{month_of(atoms[0]) or birth_dates.day_in(atoms)}-{old.day}"
        with suppress(ValueError):
            is_the_year = part == "year" or (swap and _is_its_year(swap[0], old, now))
            if not is_the_year and birth_dates.day_in(atoms) <= 31:
                # A bare "four" is likelier to be about some other slot.
                is_a_day = part or swap or text.endswith(birth_dates.ORDINAL_ENDINGS)
                return f"{old.year}-{old.month}-{birth_dates.day_in(atoms)}" if is_a_day else None
        with suppress(ValueError):
            return birth_dates.dated(atoms, old.month, old.day, now.date()).isoformat()
        return None

    def symbols(self, text: str) -> list[str]:
        found = self.read(text)
        return [day.replace("-", "") for day in found.get("choices", [found.get("value")]) if day]

    def from_symbols(self, symbols: str) -> str:
        return f"{symbols[:4]}-{symbols[4:6]}-{symbols[6:]}" if len(symbols) == len("YYYYMMDD") else ""

    def in_spoken_words(self, text: str) -> str:
        return self.plain_words(self.read(text)["value"])

    def log_prior(self, value: Any) -> float:
        return _VERY_OLD * (not value or date.today().year - int(value[:4]) > _OLD_YEARS)

    def why_never(self, written: str, limits: Range | None) -> str:
        return "" if re.fullmatch(r"\d{4}-\d\d-\d\d", written) else "a date is written like 1962-02-15"

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        return (now.date() - timedelta(days=chance.randint(18 * 365, 90 * 365))).isoformat()

    def plain_words(self, value: Any) -> str:
        return self.say(value).lower().replace(",", "")


def _is_its_year(text: str, day: date, now: datetime) -> bool:
    with suppress(ValueError):
        return birth_dates.dated(atoms_of(text), day.month, day.day, now.date()) == day
    return False
