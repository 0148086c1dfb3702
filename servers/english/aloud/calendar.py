"""Dates, years and clock times, where `spoken_form` alone would not say them as a reader does."""

import re

from servers.english.normalise import in_full
from servers.english.numbers import LIKELY_YEARS, MONTHS, WEEKDAYS, cardinal, in_pairs, ordinal, plural, two_digits
from servers.english.rules import END, MONTH, START, WEEKDAY, Match, Rule, after, before, full_stop

_SHORT_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sept?|Oct|Nov|Dec)"
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_ANY_DAY = r"(Mon|Tues?|Wed|Thu(?:rs?)?|Fri|Sat|Sun|" + WEEKDAY + ")"
_CLOCK = r"\d\d?(?::\d\d)?(?: [AP]M)?"
_BEFORE_A_YEAR = re.compile(r"\b(?:in|since|until|by|year|circa|copyright|spring|summer|fall|winter) $", re.I)
_COUNTED = re.compile(r" (?:people|men|women|children|feet|(?!(?:was|has|is|as|its|his|this)\b)[a-z]+[^\Ws]s)\b")


def _weekdays(match: Match) -> str:
    return " to ".join(in_full(day, WEEKDAYS) for day in match.groups())


def _day_first(match: Match) -> str:
    article = "" if before(match).lower().endswith("the ") else "the "
    return f"{article}{ordinal(int(match[1]))} of {match[2]}"


def _on_the_24_hour_clock(match: Match) -> str:
    hour = int(match[1])
    return f"{hour % 12 or 12}:{match[2]} {'PM' if hour >= 12 else 'AM'}"


def _with_seconds(match: Match) -> str:
    seconds, half = int(match[2]), match[3] or ""
    return match[1] + half + (f" and {cardinal(seconds)} second{'s' * (seconds != 1)}" if seconds else "")


def _hours(match: Match) -> str:
    """Say a dash between times as "to". But the 3 of "March 3 - 9 am" is a day."""
    is_day = match[1].isdecimal() and re.search(rf"{MONTH} $", before(match))
    return match[0] if is_day else f"{match[1]} to "


def _year(match: Match) -> str:
    is_likely = int(match[0]) in LIKELY_YEARS and not _COUNTED.match(after(match))
    return in_pairs(int(match[0])) if is_likely or _BEFORE_A_YEAR.search(before(match)) else match[0]


def _years(match: Match) -> str:
    if _COUNTED.match(after(match)):
        return f"{cardinal(int(match[1]))} to {cardinal(int(match[2]))}"
    return f"{in_pairs(int(match[1]))} to {in_pairs(int(match[2])) if match[2][2:] else two_digits(int(match[2]))}"


DATES: list[Rule] = [
    (rf"\b{_DAY}-?(?i:{_SHORT_MONTH})-?(\d{{4}}|\d\d)\b", lambda m: f"{m[1]} {m[2].title()} {m[3]}"),
    (rf"\b(?!May){_SHORT_MONTH}\.?(?= '?\d)", lambda m: in_full(m[1], MONTHS)),
    (
        rf"(?:(?<=\d )|(?<=\d[a-z][a-z] )|(?<=\d[a-z][a-z] of ))(?!May){_SHORT_MONTH}\b\.?",
        lambda m: in_full(m[1], MONTHS) + full_stop(m),
    ),
    (r"\b(Feb|Apr|Aug|Sept|Oct|Nov|Dec)\b\.?", lambda m: in_full(m[1], MONTHS) + full_stop(m)),
    (rf"{START}(0?[1-9]|1[0-2])/((?:19|20)\d\d){END}", lambda m: f"{MONTHS[int(m[1]) - 1].title()} {m[2]}"),
    (rf"{START}{_DAY} ?- ?{_DAY} (?={MONTH}\b(?! \d\d?\b))", r"\1-\2 of "),
    (rf"\b{_ANY_DAY}\.? ?- ?{_ANY_DAY}\b", _weekdays),
    (
        rf"\b{_ANY_DAY}\b\.?(?<!day\.)(?=,? (?:{MONTH}|\d\d?(?:[/:]|(?:st|nd|rd|th)\b| {MONTH}| ?[AaPp]\.?[Mm])))",
        _weekdays,
    ),
    (r"\b(Tues?|Thurs?|Fri)\b\.?", lambda m: _weekdays(m) + full_stop(m)),
    (rf"{START}(?<!\d-)(?<!\d - )(?<!\d to ){_DAY}(?:st|nd|rd|th)? ({MONTH})\b(?! \d\d?\b)", _day_first),
    (r"(?<=\d) ?([AaPp])(?:\. ?[Mm]\b\.?|[Mm]\b)", lambda m: f" {m[1].upper()}M{full_stop(m, True)}"),
    (r"\b(\d\d?:\d\d):([0-5]\d)(?:\.\d{1,6})?( [AP]M)?(?![\d:])", _with_seconds),
    (r"(?<=\d:\d\d)Z\b|(?<= seconds)Z\b", " UTC"),
    (r"\b(UTC|GMT) ?([+-])0?(\d\d?)(?::00)?", lambda m: f"{m[1]} {'plus' if m[2] == '+' else 'minus'} {m[3]}"),
    (r"\b(?:EST|EDT|CST|CDT|MST|MDT|PST|PDT|CES?T|AE[SD]T|EES?T|UTC)\b", lambda m: " ".join(m[0])),
    (rf"(?<![\d:/-])({_CLOCK}) ?- ?(?=\d\d?(?::\d\d| [AP]M))", _hours),
    (r"\b12(?::00)? (?=noon|midnight)|\b(\d\d?):00(?= o'clock)", lambda m: m[1] or "twelve "),
    # "1500 hours" alone may be a length of time.
    (rf"{START}(?:(?=0)|(?<=[Aa]t )|(?<=until ))([01]\d|2[0-3])([0-5]\d) ?(?:hrs|hours)\b", _on_the_24_hour_clock),
    (r"\b24:00\b", "midnight"),
    (r"\b0?0:(\d\d)\b(?! [AP]M)", r"12:\1 AM"),
]

# After amounts, so that "1500 km" is no year.
YEARS: list[Rule] = [
    (rf"(?:'|{START})([1-9]0|[1-9]\d?\d0)'?s\b", lambda m: plural(in_pairs(int(m[1])).removeprefix("one "))),
    (r"(?<= )'(\d\d)\b(?!')", lambda m: two_digits(int(m[1])) or m[1]),
    (rf"{START}(?<!\d-)(1[1-9]\d\d|20\d\d)(?: ?- ?|/)((?:1[1-9]|20)\d\d|(?!00)\d\d){END}(?!-\d)", _years),
    (rf"{START}(?<!\d-)[12]\d{{3}}{END}(?!-\d)", _year),
]
