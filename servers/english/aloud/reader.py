"""Runs the rules for reading aloud, in order."""

import re
import unicodedata
from functools import cache

from servers.english.aloud import amounts, calendar, codes, houses, money, names, roads
from servers.english.normalise import in_ascii, spoken_form
from servers.english.rules import Replacement, Rule

_SIGNS_THAT_ARE_SAID = frozenset("£€¥₹¢°×÷±≈≤≥§№")
_RESPELLED = {
    "—": " - ",
    "―": " - ",
    "•": ". ",
    "Æ": "Ae",
    "Œ": "Oe",
    "©": " copyright ",
    "℃": "°C",
    "℉": "°F",
    "«": '"',
    "»": '"',
    "¿": "",
    "¡": "",
}

_LAYOUT: list[Rule] = [
    (r"\n[ \t\r]{0,80}\n|\n {0,8}[-*] ", ". "),
    (r"[\s\x00-\x1f\x7f]+", " "),
    (r"(?<=[.?!:]) ?\. ", " "),
    (r"</?[a-z]{1,10}(?: ?/)?>", " "),
    (r"(?<!-)--+", " - "),
    (r"""(?<=["'(])A(?= [a-z]{2})""", "a"),
]
_MARKS: list[Rule] = [
    (r"(?<!\.)\.{2,}(?= ?[a-z])", ", "),
    (r"""([?!])(["')]{1,2})(?= [a-z])""", r",\2"),
    (r"(?<=[A-Za-z]{2})\.(?=[a-z]{2})|(?<= )\.(?=[A-Za-z]{2})", " dot "),
    (r"(?<=[A-Za-z])\(s\)", "s"),
]


def read_aloud(text: str) -> str:
    """Rewrite text as words and punctuation, in which a full stop ends a sentence. Capitals stay, for `spell_out`."""
    if not text.isascii():
        text = "".join(map(_plain, unicodedata.normalize("NFC", text)))
    for pattern, replacement in _rules():
        text = pattern.sub(replacement, text)
    return re.sub(r" - |[()\[\]|]", ", ", spoken_form(text))


def _plain(character: str) -> str:
    if character in _SIGNS_THAT_ARE_SAID:
        return character
    if character in _RESPELLED:
        return _RESPELLED[character]
    return " " * unicodedata.name(character, "").startswith("VULGAR FRACTION") + in_ascii(character)


@cache
def _rules() -> list[tuple[re.Pattern[str], Replacement]]:
    ordered = _LAYOUT + codes.ADDRESSES + houses.HOUSES + roads.NUMBERED + names.LABELS + codes.DIGITS + calendar.DATES
    ordered += amounts.SIGNS + money.MONEY + amounts.AMOUNTS
    ordered += names.NAMES + roads.STREETS + calendar.YEARS + codes.CODES + _MARKS
    return [(re.compile(pattern), replacement) for pattern, replacement in ordered]
