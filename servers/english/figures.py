"""Writes spoken numbers as figures, for a screen. Words that could stand for two different numbers stay words."""

import re
from collections.abc import Callable

from servers.english import numbers
from servers.english.rules import MONTH, Match

_DIGITS = [numbers.cardinal(digit) for digit in range(10)]
_DIGIT = f"(?:{'|'.join(_DIGITS)})"
_WORDS = [numbers.cardinal(number) for number in (*range(20), *range(20, 100, 10))]
_WORD = f"(?:{'|'.join(_WORDS)})"
_SMALL = f"{_WORD}(?: {_WORD})?"
_SCALE = "(?:hundred|thousand|million|billion)"
_DAYS = {numbers.ordinal(day): day for day in range(1, 32)}
_CLOCK = {
    f"{numbers.cardinal(hour)} {numbers.two_digits(minute)}".strip(): f"{hour}:{minute:02}".removesuffix(":00")
    for hour in range(1, 13)
    for minute in range(60)
}
# All the number words that stand together, so that no rule takes only a part of a number.
_RUN = rf"(?>(?:{_WORD}|{_SCALE})\b(?: (?:oh? |point |(?<=dred )and |(?<=sand )and )?(?:{_WORD}|{_SCALE})\b)*)"
_SYMBOL = rf"(?:{_DIGIT}|(?-i:(?![AI] [a-z])[A-Z]))\b(?!')"
_NUMBERED = "flight|room|route|highway|gate|number|extension"
# These make the words before them an ordinal or a fraction: "twenty first", "three quarters".
_PARTS = "|".join([*_DAYS, "hundredth", "thousandth", "thirds", "quarters?", "fifths", "eighths", "tenths"])
_PART = re.compile(rf"(?i)-| (?:and )?(?:{_PARTS})\b")


def _whole(said: str) -> int | None:
    words = said.lower().replace(" and ", " ").split()
    match numbers.read_numbers(words):
        case [int(number)] if numbers.cardinal(number).split() == words:
            return number
    return None


def _paired(said: str) -> int | None:
    """Read a number that may be said as years are: "nineteen eighty four"."""
    digits = numbers.read_digits(said.split())
    return int(digits) if 0 < len(digits) <= 4 and numbers.in_pairs(int(digits)) == said else _whole(said)


def _amount(said: str) -> str | None:
    whole, _, decimals = said.partition(" point ")
    if (number := _whole(whole)) is None or not set(decimals.split()) <= set(_DIGITS):
        return None
    written = f"{number:,}" if number >= 10_000 else str(number)
    return f"{written}.{numbers.read_digits(decimals.split())}" if decimals else written


def _clock(match: Match) -> str | None:
    time = _CLOCK.get(match["time"].lower())
    return time and f"{time} {match['half'].upper()}M"


def _date(match: Match) -> str | None:
    # As in "you may first".
    if match[0] in ("may first", "may second"):
        return None
    written = f"{match['month']} {_DAYS[match['day'].lower()]}"
    year = _paired(match["year"]) if match["year"] else None
    if year and year in range(1900, 2100):
        return f"{written}, {year}"
    return written + in_figures(match.string[match.end("day") : match.end()])


def _price(match: Match) -> str | None:
    # As in "four dollars fifty".
    if re.match(rf" {_WORD}\b(?! way)", match.string[match.end() :]):
        return None
    dollars = _amount(match["dollars"])
    if not (dollars and match["cents"]):
        return dollars and f"${dollars}"
    cents = _whole(match["cents"])
    return f"${dollars}.{cents:02}" if cents and cents < 100 else None


def _spelled(match: Match) -> str | None:
    """Join a reference, "nine, zero, B", or the groups of a phone number, "three zero three, five five five"."""
    groups = [group.split() for group in match[0].split(", ")]
    written = ["".join(numbers.read_digits([word.lower()]) or word for word in group) for group in groups]
    is_a_list = re.match(rf",? (?:or|and) {_WORD}\b", match.string[match.end() :])
    if is_a_list or "".join(written).isalpha():
        return None
    return ("" if all(len(group) == 1 for group in groups) else " ").join(written)


def _numbered(match: Match) -> str | None:
    number = _paired(match["number"])
    return None if number is None or _PART.match(match.string, match.end()) else f"{match['noun']} {number}"


def _counted(match: Match) -> str | None:
    said, after = match[0], match.string[match.end() :]
    is_a_pronoun = said.lower() == "one" and not re.match(rf",? (?:or |to )?{_WORD}\b", after)
    # Capitals make a name: "Seven Sisters".
    starts_a_sentence = re.search(r"(?:^|[.?!] )$", match.string[: match.start()])
    is_a_name = said[0].isupper() and (not starts_a_sentence or re.match(" [A-Z]", after) or not said[1:].islower())
    return None if is_a_pronoun or is_a_name or _PART.match(after) else _amount(said.lower())


_RULES: dict[str, tuple[str, Callable[[Match], str | None]]] = {
    # "Three or four hundred" may start at 3 or at 300.
    "range": (rf"{_SMALL} (?:or|to|and) (?={_SMALL} {_SCALE}\b){_RUN}", lambda _: None),
    "clock": (rf"(?P<time>{_RUN}) (?P<half>[ap]) ?m\b", _clock),
    "date": (
        rf"(?P<month>{MONTH}) (?P<day>{'|'.join(_DAYS)})\b(?:,? (?=nineteen|twenty|two thousand)"
        rf"(?P<year>{_RUN})(?! (?:dollars|[ap] ?m)\b))?",
        _date,
    ),
    "price": (rf"(?P<dollars>{_RUN}) dollars?\b(?: and (?P<cents>{_RUN}) cents?\b)?", _price),
    "spelled": (rf"{_SYMBOL}(?:(?:, | (?={_DIGIT})){_SYMBOL}){{2,}}(?!,? (?:{_WORD}|{_SCALE}|oh|[ap] ?m)\b)", _spelled),
    "numbered": (rf"(?P<noun>{_NUMBERED}) (?P<number>{_RUN})(?! (?:way|dollars|[ap] ?m)\b)", _numbered),
    "counted": (_RUN, _counted),
}
_NUMBER = re.compile(rf"(?i)(?<![\w'-])(?:{'|'.join(f'(?P<{name}>{rule[0]})' for name, rule in _RULES.items())})")


def in_figures(text: str) -> str:
    def write(match: Match) -> str:
        return _RULES[str(match.lastgroup)][1](match) or match[0]

    return _NUMBER.sub(write, text)
