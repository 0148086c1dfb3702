"""Written amounts that could be taken for a date, or for two numbers, and neighbours that could be taken for one."""

import re
import unicodedata
from decimal import Decimal

from servers.english.numbers import MONTHS, WEEKDAYS, fraction
from servers.english.rules import END, START, Match, Replacement, before

_SCALES = {"k": 3, "grand": 3, "thousand": 3, "m": 6, "mil": 6, "million": 6, "b": 9, "bn": 9, "billion": 9}
_FIGURES = r"(\d{1,3}(?:\.\d{1,3})?)"
_USUAL_FRACTION = r"(1/2|[12]/3|[13]/4|[1357]/8)"
_MEASURE = r"(?:of|an?|cups?|miles?|inch|inches|pounds?|lbs?|kilos?|kg|hours?|dozen|gallons?|liters?|litres?|tanks?)\b"
_BEFORE_A_DAY = re.compile(rf"(?i)\b(?:{'|'.join(name[:3] for name in (*MONTHS, *WEEKDAYS))})[a-z]*\.? $")


def _scaled(match: Match) -> str:
    sign, figures, scale = match.groups()
    return f"{sign}{int(Decimal(figures).scaleb(_SCALES[scale.lower()]))}"


def _fraction(written: str, whole: str = "") -> str:
    top, bottom = re.split("[/⁄]", written)
    return fraction(int(top), int(bottom), whole)


def _sign(match: Match) -> str:
    return f" {_fraction(unicodedata.normalize('NFKC', match[2]), match[1] or '')} "


def _mixed(match: Match) -> str:
    return match[0] if _BEFORE_A_DAY.search(before(match)) else _fraction(match[2], match[1])


_RULES: list[tuple[re.Pattern[str], Replacement]] = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?:(?<!\d)(\d{1,9}) ?)?([¼-¾⅐-⅞])", _sign),
        (r"(?<![^\s$£€])\.(?=\d)", "0."),
        (rf"{START}(\d[\d,.]{{0,14}})([$£€])(?!\d)", r"\2\1"),
        (rf"([$£€]) ?{_FIGURES} ?((?i:{'|'.join(_SCALES)}))\b", _scaled),
        (rf"{START}(){_FIGURES} ?(k|mil|bn)\b", _scaled),
        (r"([$£€]\d[\d,.]{0,14}) ?- ?[$£€]?(?=\d)", lambda match: f"{match[1]} to {match[1][0]}"),
        (r"(?<=\d) ?- ?(?=\d{1,9} (?:dollars|bucks|pounds|euros)\b)", " to "),
        (rf"{START}(\d{{1,5}})(?:[ -]| and ){_USUAL_FRACTION}{END}", _mixed),
        (rf"{START}{_USUAL_FRACTION}(?= {_MEASURE})", lambda match: _fraction(match[1])),
        # In words, "200 2" and "7:30 2" would run together, and so would "500 one way".
        (r"(?<=[2-9]0)(?= (?:[1-9](?:\d\d)?(?![\d/]|,\d)|(?:one|first)\b))", ","),
        (r"(?<=[1-9]00)(?= (?:and )?(?:[1-9]\d?(?![\d/]|,\d)|(?:one|first)\b(?! (?:third|eighth))))", ","),
    )
]


def amounts_in_words(text: str) -> str:
    for pattern, replacement in _RULES if re.search(r"[\d¼-¾⅐-⅞]", text) else ():
        text = pattern.sub(replacement, text)
    return text


def fractions_in_words(text: str) -> str:
    """Read "3/4" as a fraction and not as a date, for an answer that is known to be an amount."""
    return re.sub(rf"{START}(?<!\d[ -]){_USUAL_FRACTION}{END}", lambda match: _fraction(match[1]), text)
