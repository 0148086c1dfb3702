"""Written text as it is said. Typed input and word lists go through this, and the voice after `aloud`."""

import re
import unicodedata

from anyascii import anyascii

from servers.english import written_moments
from servers.english.numbers import MONTHS, cardinal, clock, digits, in_pairs, money, ordinal, two_digits
from servers.english.rules import INDIAN_GROUPS, Match, Replacement, after, before
from servers.english.written_numbers import amounts_in_words

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_FULL_MONTH = f"(?:{'|'.join(MONTHS)})"
_TH = r"(?:st|nd|rd|th)"
_DAY = rf"\d\d?{_TH}?"
_CLOCK = r"\d\d?(?::\d\d| ?[ap]\.?m\b)"
_TO = r"(?: ?-+ ?| (to|through|thru|until|till) )"
# In "March 3 - 9 am" and "March 3 to 2 people" the second number is no day.
_LAST_DAY = rf"([1-9]|[12]\d|3[01])(?:{_TH}\b|(?=$|[,.;?!](?!\d)| (?:for|in|at|from|to|with|and|please|\d{{4}})\b))"
_WHOLE = rf"(?:{INDIAN_GROUPS}|\d{{1,3}}(?:,\d{{3}}){{1,3}}(?!\d)|\d+)"
_WORDS = {"&": "and", "%": "percent", "+": "plus", "@": "at", "mr": "mister", "mrs": "missus", "ok": "okay"}
_NO_NAME = r"(?:and|at|to|or|on|in|is|near|by|of|the)\b"
_SAINTS_STREET = re.compile(rf"(?i)\bst\b\.? ?(?!{_NO_NAME})[a-z']+ (?:st|street)\b")
BEFORE_OR_AFTER_A_NAME = {"st": ("saint", "street"), "dr": ("doctor", "drive"), "ft": ("fort", "feet")}


def _whole(text: str) -> str:
    text = text.replace(",", "")
    return digits(text) if len(text) > 12 or (len(text) > 1 and text[0] == "0") else cardinal(int(text))


def _date(month: int, day: int, year: str | None, original: str) -> str:
    if month > 12 >= day:
        month, day = day, month
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return original
    return f"{MONTHS[month - 1].title()} {ordinal(day)} {_year(year) if year else ''}".strip()


def _year(written: str) -> str:
    """Say a year. Two digits are one from 1950 to 2049."""
    year = int(written)
    return in_pairs(year if len(written) > 2 else year + (1900 if year >= 50 else 2000))


def _month_and_year(match: Match) -> str:
    month, *day = match[1].split()
    said_day = [ordinal(int(written.rstrip("stndrhSTNDRH"))) for written in day]
    return " ".join([month, *said_day, _year(match[2] or match[3])])


def _days_after_the_month(match: Match) -> str:
    """Say a range such as "March 3-9". In "March 30-2" the second day is in the next month."""
    month, first, joint, last = match.groups()
    return f"{month} {first} {joint or 'to'} " + (f"{month} {last}" if int(last) > int(first) else f"the {last}th")


def _days(match: Match) -> str:
    """Say a range such as "3-9 March"."""
    joint = match[2] if match[2] not in (None, "-") else "to"
    article = "" if before(match).lower().endswith("the ") else "the "
    return f"{article}{ordinal(int(match[1]))} {joint} the {ordinal(int(match[3]))}"


def _time(match: Match) -> str:
    hour, minute, half = int(match["hour"]), int(match["minute"] or 0), match.groupdict().get("half")
    if hour > 23 or minute > 59:
        return match[0]
    if half or hour > 12 or match["hour"][0] == "0":
        return clock(hour % 12 + 12 * (half.lower() == "p") if half and hour <= 12 else hour, minute)
    return f"{cardinal(hour)} " + (two_digits(minute) or "o'clock")


def _money(match: Match) -> str:
    units = int(match[2].replace(",", "")) if len(match[2]) < 16 else None
    return match[0][1:] if units is None else money(units, int((match[3] or "0").ljust(2, "0")), match[1])


def _abbreviation(match: Match) -> str:
    """Say "St." as a saint before a name, and as a street after one."""
    title, street = BEFORE_OR_AFTER_A_NAME[match[1].lower()]
    previous, rest = before(match), after(match)
    is_title = bool(re.match(r" ?[A-Za-z]", rest)) and not re.search(r"(\d\w*|\w,? [A-Z]\w*) $", previous)
    if match[1].lower() == "st":
        # In "12 St. John St." the first opens the name that the second ends.
        opens = re.search(r"\d $", previous) and _SAINTS_STREET.match(match[0] + rest)
        ends = re.search(rf"{_SAINTS_STREET.pattern}$", previous + match[1]) or re.match(f" ?{_NO_NAME}", rest)
        is_title = bool(opens) or (is_title and not ends)
    return f"{title if is_title else street} "


def in_full(short: str, names: list[str]) -> str:
    """Write out the name of a month or a weekday from its first letters."""
    return next(name for name in names if name.startswith(short.lower())).title()


_RULES: list[tuple[re.Pattern[str], Replacement]] = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"\b(st|dr|ft)\b\.?", _abbreviation),
        *written_moments.RULES,
        (r"\b(\d{4})[-/](\d\d?)[-/](\d\d?)\b", lambda m: _date(int(m[2]), int(m[3]), m[1], m[0])),
        (r"(\d/\d+) ?-+ ?(?=\d\d?/\d)", r"\1 to "),
        (r"\b(\d\d?)/(\d\d?)(?:/(\d{4}|\d\d))?\b", lambda m: _date(int(m[1]), int(m[2]), m[3], m[0])),
        (rf"\b({_MONTH}|sept)\b\.?(?= \d)", lambda m: in_full(m[1], MONTHS)),
        (rf"(?:(?<=\d )|(?<=\d[a-z][a-z] )|(?<=\d[a-z][a-z] of ))({_MONTH}|sept)\b", lambda m: in_full(m[1], MONTHS)),
        (rf"\b({_FULL_MONTH} {_DAY}|\d\d?{_TH}) ?-+ ?(?={_FULL_MONTH} \d)", r"\1 to "),
        (rf"\b({_FULL_MONTH}) (\d\d?){_TH}?{_TO}{_LAST_DAY}", _days_after_the_month),
        (rf"\b(\d\d?){_TH}?{_TO}(\d\d?){_TH}?(?= (?:of )?{_FULL_MONTH}\b(?! \d\d?\b))", _days),
        (rf"\b(\d\d?){_TH} ?(-)+ ?(\d\d?){_TH}\b", _days),
        (rf"\b({_FULL_MONTH} {_DAY}) ?- ?(?={_CLOCK})", r"\1, "),
        (rf"\b(?:from |between )?(\d\d?(?::\d\d)?(?: ?[ap]m)?) ?- ?(?={_CLOCK})", r"between \1 and "),
        (rf"\b({_FULL_MONTH}(?: {_DAY})?),? (?:((?:19|20)\d\d)|'(\d\d))\b", _month_and_year),
        (rf"([$£€]) ?({_WHOLE})(?:\.(\d\d?)(?!\d))?", _money),
        (r"\b(?P<hour>\d\d?)(?:[:.]?(?P<minute>\d\d))? ?(?P<half>[ap])(?:\.m\.(?= (?-i:[a-z]))|\.?m\b)", _time),
        (r"\b(?P<hour>\d\d?):(?P<minute>\d\d)\b", _time),
        (r"\b(?P<hour>\d\d?)\.?(?P<minute>\d\d)(?= (?:in the (?:morning|afternoon|evening)|at night)\b)", _time),
        (r"(?<=[a-z] )([ap])\.m\b|\b(p)m\b", lambda m: f"{(m[1] or m[2]).upper()} M"),
        (rf"\b({_FULL_MONTH}) (0?[1-9]|[12]\d|3[01])\b(?!,\d)", lambda m: f"{m[1]} {ordinal(int(m[2]))}"),
        (r"\b(\d{1,9})(?:st|nd|rd|th)\b", lambda m: ordinal(int(m[1]))),
        (r"(?<=\d)[ -]?oz\b", " ounce"),
        (r"(?<![\w-])-(?=\d)", "minus "),
        (rf"({_WHOLE})(?:\.(\d+))?", lambda m: f" {_whole(m[1])} " + (f"point {digits(m[2])} " if m[2] else "")),
        (r"[&%+@]|\b(?:mr|mrs)\b\.?|\bok\b", lambda m: f" {_WORDS[m[0].lower().rstrip('.')]} "),
        (r"\b(?:[a-z]\.){2,}|\b[a-z]\.[a-z]\b", lambda m: " ".join(m[0].replace(".", "").upper()) + " "),
        (r"\s+", " "),
        (r" (?=[.,;:?!])", ""),
    )
]


def in_ascii(character: str) -> str:
    if character in "£€":
        return character
    if character in "´ʼ":
        return "'"
    return " " if unicodedata.category(character) in ("So", "Sk", "Cs", "Co", "Cn") else anyascii(character)


def spoken_form(text: str) -> str:
    """Spell out digits and signs, in plain letters. Capitals and punctuation stay, for the voice."""
    text = amounts_in_words(text)
    if not text.isascii():
        text = "".join(map(in_ascii, text))
    if re.search(r"[^A-Za-z ]|\b(?i:st|dr|ft|pm|mrs?|ok|[a-z]+ish)\b", text):
        text = " ".join(text.split())
        for pattern, replacement in _RULES:
            text = pattern.sub(replacement, text)
    return text.strip()


def spoken_words(text: str) -> list[str]:
    """Turn written text into the lower-case words that a caller would say."""
    return re.findall(r"[a-z]+(?:'[a-z]+)*", spoken_form(text).lower())
