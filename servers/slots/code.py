"""`Type: code`."""

import random
import re
import string
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Self

from servers.english import details, repairs, saying
from servers.english.names import is_everyday
from servers.english.spelled import HUMS, aloud, as_letter, from_key_pairs, in_figures, is_number, one_by_one
from servers.english.words import FUNCTION_WORDS
from servers.messages.queries import Resolution
from servers.slots.base import Range, SpokenValue
from servers.slots.open import UNFINISHED, OpenType

_WILD = {"@": string.ascii_uppercase, "#": string.digits, "?": string.ascii_uppercase + string.digits}
# What a symbol is taken for where the pattern has no room for it. "Eight" and "A" sound alike, and the rest look it.
_MISTAKEN = {"O": "0", "0": "O", "I": "1", "1": "I", "A": "8", "8": "A"}
_SEPARATORS = frozenset(("dash", "hyphen", "slash", "space", "dot")) | HUMS
_SHORTEST = 3


class Code(OpenType):
    """A reference of letters and digits, in capitals, and written as its slot's Pattern: has it."""

    concept = "Reference_Code"
    cue = details.CODE_CUE
    directive = "Pattern"
    spoken_example = "The code is K-7-Q-2-9-B."
    is_digit_string = True
    standard_kind = "code"

    def narrowed(self, setting: Sequence[str]) -> Self:
        if not setting or not all(re.fullmatch(r"[A-Z\d@#? ./-]+", one) and _WILD.keys() & set(one) for one in setting):
            raise ValueError('expected a Pattern: such as "@@-####", where @ is a letter, # a digit and ? either')
        narrow = super().narrowed(setting)
        if any("@" in pattern or "?" in pattern for pattern in setting):
            narrow.keypad_hint = details.CODE_KEYS
        return narrow

    def resolution(self, said: SpokenValue) -> Resolution:
        symbols = _symbols_in(" ".join(said.words))
        if not symbols:
            return Resolution(problem="unclear")
        if not self.setting:
            return Resolution(value=symbols) if len(symbols) >= _SHORTEST else Resolution(problem="code")
        fits = [code for pattern in self.setting for code in _fitted(symbols, pattern)]
        if fits:
            return Resolution(value=next((code for code in fits if _symbols_in(code) == symbols), fits[0]))
        starts = (_slots(pattern)[: len(symbols)] for pattern in self.setting if len(symbols) < len(_slots(pattern)))
        return Resolution(problem=UNFINISHED if any(_filled(symbols, start) for start in starts) else "code")

    def spans(self, words: Sequence[str]) -> Iterator[int]:
        ends = [end for end in super().spans(words) if _symbols_in(" ".join(words[:end]))]
        # The "I" of "I mean" passes for a letter.
        if len(ends) > 1 and words[ends[0] - 1].lower() in ("i", "a") and words[ends[1] - 1].endswith(","):
            return iter(ends[:2] if len(words) == ends[0] or self.setting else ends[1:2])
        return iter(ends[:1])

    def say(self, value: Any) -> str:
        return saying.spell(value)

    def say_begun(self, begun: str) -> str:
        return saying.spell(_symbols_in(begun))

    def from_keys(self, keys: str) -> str | None:
        """Read a key for each digit, and two for each letter. Where a pattern allows either, a digit takes two."""
        for pattern in self.setting:
            symbols, rest = "", keys
            for wild in (symbol for symbol in pattern if symbol in _WILD):
                symbols += (rest[:1] if wild == "#" else from_key_pairs(rest[:2])) or "!"
                rest = rest[1 if wild == "#" else 2 :]
            if not rest and (code := next(_fitted(symbols, pattern), None)):
                return code
        return keys if not self.setting and keys != "0" else None

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        return next((way.upper() for way in reversed(repairs.edits(value.lower(), correction))), None)

    def symbols(self, text: str) -> list[str]:
        symbols = _symbols_in(text).lower()
        # A short word that no list has passes for letters when typed, but a recognizer would have spelled it.
        return [symbols] if symbols and not re.fullmatch(r"[A-Z]?[a-z]{2,}\W*", text) else []

    def from_symbols(self, symbols: str) -> str:
        return " ".join(symbols.upper())

    def in_spoken_words(self, text: str) -> str:
        return " ".join(aloud(_symbols_in(text))).lower()

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        return "".join(chance.choice(_WILD.get(symbol, symbol)) for symbol in chance.choice(self.setting or ["@@####"]))

    def plain_words(self, value: Any) -> str:
        return self.in_spoken_words(value)


def _symbols_in(text: str) -> str:
    """Read a text that is nothing but letters and digits, typed or said. Empty if it has an ordinary word."""
    symbols = ""
    written = {
        word.lower() for word in re.findall(r"\S*\d\S*|\b[A-Z]{2,}\b", text) for word in re.findall(r"\w+", word)
    }
    for word in in_figures(re.findall(r"[a-z\d']+", one_by_one(text).lower())):
        is_a_word = len(word) > 4 or word in FUNCTION_WORDS or is_everyday(word) or is_number(word) or "'" in word
        if word in written or word.isdecimal():
            symbols += word
        elif as_letter(word) or not (is_a_word or word in _SEPARATORS):
            symbols += as_letter(word) or word
        elif word not in _SEPARATORS:
            return ""
    return symbols.upper()


def _slots(pattern: str) -> str:
    return "".join(symbol for symbol in pattern if symbol.isalnum() or symbol in _WILD)


def _filled(symbols: str, places: str) -> str:
    """Fit symbols to as many places, or give nothing."""
    allowed = [_WILD.get(place, place) for place in places]
    fitted = [one if one in ones else _MISTAKEN.get(one, "!") for one, ones in zip(symbols, allowed, strict=False)]
    is_whole = len(symbols) == len(places) and all(one in ones for one, ones in zip(fitted, allowed, strict=True))
    return "".join(fitted) if is_whole else ""


def _fitted(symbols: str, pattern: str) -> Iterator[str]:
    """Write symbols as a pattern has them, if they fit it. Its fixed letters may have been left out."""
    for places in (_slots(pattern), "".join(symbol for symbol in pattern if symbol in _WILD)):
        if filled := _filled(symbols, places):
            wild = (symbol for symbol, place in zip(filled, places, strict=True) if place in _WILD)
            yield "".join(next(wild) if symbol in _WILD else symbol for symbol in pattern)
