"""House numbers as maps write them and as drivers say them: 12, 12B, 226 1/2, 12-14, and Queens' 84-49."""

import re
from typing import NamedTuple

from hubbub.toolkit import words_to_digits, words_to_numbers

MOST_DIGITS = 6
# The last number of a range is at most this much above the first.
WIDEST_RANGE = 100
_SIGNS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⁄": "/"} | dict.fromkeys("‐‑‒–—−", "-"))
_WRITTEN = re.compile(r"\D*?(\d{1,6})(?!\d)(?: ?[-/] ?(\d{1,6})(?![\d/]))?[ /-]*(.*)")
_LETTER_RANGE = re.compile(r"(\d{1,6}) ?([A-Z]) ?- ?(?:\1 ?)?([A-Z])")
_FRACTIONS = {"half": "1/2", "third": "1/3", "quarter": "1/4", "two thirds": "2/3", "three quarters": "3/4"}
_SAID_SUFFIX = re.compile(
    r"(?: and)?(?: an?| one)? (half|quarter|two thirds|three quarters|(?<=a )third)$|(?: dash)? ([a-z]|bis|ter)$"
)
_JOINTS = ("dash", "hyphen", "slash", "to", "through")


class HouseNumber(NamedTuple):
    """`second` has the digits after a hyphen, which end a range or count within a block. `suffix` is in capitals."""

    first: int
    second: str = ""
    suffix: str = ""

    def __str__(self) -> str:
        digits = f"{self.first}-{self.second}" if self.second else str(self.first)
        return f"{digits} {self.suffix}" if len(self.suffix) > 1 else digits + self.suffix

    @property
    def span(self) -> range:
        """The houses that it stands for if it is a range, such as 12-16 or 1920-24. Otherwise it is empty."""
        if not self.second:
            return range(0)
        last = int(str(self.first)[: -len(self.second)] + self.second)
        if not self.first < last <= self.first + WIDEST_RANGE:
            return range(0)
        return range(self.first, last + 1, 1 if (last - self.first) % 2 else 2)


def split_tag(tag: str) -> list[str]:
    """List the numbers in an `addr:housenumber`, such as "12;14" or "7a-c". What has no number in it is left out."""
    found = []
    for part in re.split("[;,&]", tag.translate(_SIGNS)):
        written = " ".join(part.split())
        letters = _LETTER_RANGE.fullmatch(written.upper())
        if letters and letters[2] < letters[3]:
            found += [letters[1] + chr(code) for code in range(ord(letters[2]), ord(letters[3]) + 1)]
        elif _WRITTEN.fullmatch(written):
            found.append(written)
    return found


def read_written(written: str) -> HouseNumber:
    """Read one of the numbers that `split_tag` gives."""
    parts = _WRITTEN.fullmatch(written)
    if not parts:
        raise ValueError(f"{written!r} is not a house number")
    return HouseNumber(int(parts[1]), parts[2] or "", parts[3].upper())


def read_said(words: list[str]) -> list[HouseNumber]:
    """List what the words can mean if they are a house number and nothing else, the plainest first.

    A hyphen is seldom said, and typed text has lost it too. So "twelve fourteen" is 1214 or 12-14.
    """
    text, suffix = " ".join(words).removeprefix("number "), ""
    if ending := _SAID_SUFFIX.search(text):
        text = text[: ending.start()]
        suffix = _FRACTIONS[ending[1]] if ending[1] else ending[2].upper()
    words = text.split()
    whole = _digits(words)
    found = [HouseNumber(int(whole), "", suffix)] if whole else []
    for at in range(1, len(words)):
        first = _digits(words[:at])
        second = _digits(words[at + 1 :] if words[at] in _JOINTS else words[at:])
        if first and second:
            found.append(HouseNumber(int(first), second, suffix))
    return found


def _digits(words: list[str]) -> str:
    """Give the digits of "twelve oh five", or none if the words have anything else in them."""
    if not words or words[0] in ("hundred", "thousand"):
        return ""
    if not all(isinstance(token, int) or token in ("oh", "o") for token in words_to_numbers(words)):
        return ""
    digits = words_to_digits(words)
    return digits if len(digits) <= MOST_DIGITS else ""
