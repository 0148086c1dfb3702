"""`Type: name`."""

import random
import re
from datetime import datetime
from typing import Any

from anyascii import anyascii
from rapidfuzz.distance import Indel, Levenshtein

from servers.english import details, person_names, repairs, said_names, saying
from servers.english.lexicon.dictionary import ways_of
from servers.english.names import is_everyday
from servers.english.spelled import from_key_pairs
from servers.messages.queries import Resolution
from servers.slots.base import Range, SpokenValue
from servers.slots.open import OpenType

# In the log of a probability: about that of a rare name.
_NO_NAME = -20.0
# Smith and Smyth are this alike in spelling, and Tim and Tom are not.
_ALIKE = 0.75


class Name(OpenType):
    """A person's name, as Ada Lovelace."""

    concept = "Person_Name"
    cue = said_names.CUE
    weak_cue = said_names.WEAK_CUE
    examples = ("Ada Lovelace", "A, D, A")
    spoken_example = "Alan Wray, W-R-A-Y. P as in Peter, I, double L."
    keypad_hint = details.NAME_KEYS
    standard_kind = "code"
    is_loose = True

    def resolution(self, said: SpokenValue) -> Resolution:
        name = said_names.read_name(" ".join(said.words))
        return Resolution(value=name) if name else Resolution(problem="unclear")

    def is_plain(self, text: str) -> bool:
        return super().is_plain(text) and said_names.is_plainly_a_name(text)

    def is_unmistakable(self, text: str) -> bool:
        first, *rest = self.read(text).get("value", "-").lower().split()
        # A surname that no list has shows by its capital.
        is_written_as_one = bool(rest) and text.istitle() and not any(map(is_everyday, rest))
        return (
            (self.is_plain(text) or is_written_as_one)
            and person_names.is_given_name(first)
            and (bool(rest) or not is_everyday(first))
        )

    def is_same(self, said: Any, stored: Any) -> bool:
        """The first and last words must sound alike, or else the whole, however a recognizer parted it."""
        one, other = (re.findall("[a-z]+", anyascii(str(name)).lower().replace("'", "")) for name in (said, stored))
        compared = (0, -1) if min(len(one), len(other)) > 1 else (-1,)
        if not (one and other):
            return False
        return all(_sound_alike(one[at], other[at]) for at in compared) or _runs_alike(one, other)

    def read_back(self, value: Any) -> str:
        return f"{value}: {'; '.join(map(saying.spell, value.split()))}"

    def from_keys(self, keys: str) -> str | None:
        letters = from_key_pairs(keys) or ""
        return letters.title() if letters.replace(" ", "").isalpha() else None

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        words = value.split()
        if (part := details.NAME_PART.fullmatch(correction)) and (new := said_names.read_name(part[2])):
            is_first = part[1].startswith("first")
            return " ".join([new, *words[1:]] if is_first else [*words[:-1], new])
        if respelled := repairs.respelled(value, correction.split()):
            return respelled
        swap = repairs.swap_in(correction)
        new = said_names.read_name(swap[1] if swap else correction)
        if not new or len(new.split()) > 1:
            return new if swap else None
        # One word takes the place of the word that it is most like.
        wrong = swap[0] if swap else new.lower()
        likeness = [Indel.normalized_similarity(word.lower(), wrong) for word in words]
        words[likeness.index(max(likeness))] = new
        return " ".join(words) if max(likeness) > 0.5 else None

    def symbols(self, text: str) -> list[str]:
        return [letters] if (letters := said_names.only_letters(text)) else []

    def from_symbols(self, symbols: str) -> str:
        return " ".join(symbols.upper())

    def log_prior(self, value: Any) -> float:
        if not value:
            return _NO_NAME
        return sum(map(person_names.log_probability, value.lower().replace("'", "").replace("-", " ").split()))

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        return person_names.draw(chance)

    def plain_words(self, value: Any) -> str:
        return str(value).lower()


def _sound_alike(one: str, other: str) -> bool:
    is_spelled_alike = Indel.normalized_similarity(one, other) >= _ALIKE
    return is_spelled_alike or not set(ways_of(one)).isdisjoint(ways_of(other))


def _runs_alike(*names: list[str]) -> bool:
    one, other = ([phone for word in name for way in ways_of(word)[:1] for phone in way] for name in names)
    # Two who share a surname are told apart by how their first names begin.
    return bool(one) and one[:2] == other[:2] and Levenshtein.normalized_similarity(one, other) >= _ALIKE
