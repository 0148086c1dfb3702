"""Roman numerals, which only the word before tells from letters: "Chapter IV" and "Henry VIII", but "an IV"."""

import re
from itertools import pairwise

from servers.english.numbers import cardinal, ordinal

_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}
_NUMERAL = re.compile(r"C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
_NUMBERED = frozenset(
    "act article book bowl canto chapter episode part phase scene section stage title volume war".split()
)
_RULERS = frozenset(
    "alexander benedict catherine charles edward elizabeth frederick george gregory henry james john leo louis mary "
    "napoleon nicholas paul peter philip pius richard william".split()
)


def said_numeral(before: str, word: str, after: str = "") -> str | None:
    """Say a word as a Roman numeral, or give None if it is not one here. `after` is the text that follows it."""
    if not word or not _NUMERAL.fullmatch(word):
        return None
    values = [_VALUES[letter] for letter in word]
    number = sum(-value if value < following else value for value, following in pairwise([*values, 0]))
    is_name = before[:1].isupper()
    if before.lower() in _NUMBERED:
        # "The part I like" and "Section C" have none.
        return None if word in ("L", "C") or (word == "I" and not is_name) else cardinal(number)
    if is_name and before.lower() in _RULERS and number < 30:
        as_pronoun_or_initial = r" [a-z]|'[^s]" if word == "I" else r"\.? [A-Z][a-z]"
        return None if len(word) == 1 and re.match(as_pronoun_or_initial, after) else f"the {ordinal(number)}"
    is_unmistakable = len(word) > 1 and word not in ("IV", "VI", "XX", "XXX")
    return cardinal(number) if is_name and number < 40 and is_unmistakable else None
