"""Reads a date of birth, in words, in figures, or as a bare run of digits such as 22449."""

import re
from contextlib import suppress
from datetime import date
from itertools import combinations

from servers.english.numbers import MONTHS, cardinal, in_pairs, ordinal, read_digits
from servers.english.spelled import HUMS, is_number

CUE = r"(?:my |the |his |her )?(?:date of birth|birth ?date|birthday|dob)(?: is|'s)?|(?:(?:i|he|she) was )?born"
EARLIEST_YEAR = 1880
ORDINAL_ENDINGS = ("st", "nd", "rd", "th")
JOINTS = frozenset(("of", "the", "and", "in", "slash", "dash", *ORDINAL_ENDINGS)) | HUMS
_MOST_ATOMS = 10
_ORDERS = (("month", "day", "year"), ("day", "month", "year"), ("year", "month", "day"))


def month_of(word: str) -> int | None:
    found = (at for at, name in enumerate(MONTHS, 1) if word in (name, name[:3]) or (word, at) == ("sept", 9))
    return next(found, None)


def atoms_of(text: str) -> list[str]:
    """List the months and numbers of a text. Digits that were run together, or keyed, may part anywhere."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text.lower())
    words = [word for word in re.findall(r"[a-z]+|\d+", text) if month_of(word) or is_number(word)]
    has_month = any(map(month_of, words))

    def is_run(word: str) -> bool:
        is_year = len(word) == 4 and word[:2] in ("18", "19", "20")
        return word.isdecimal() and len(word) > 2 and not (is_year and (has_month or len(words) != 1 or word[2] != "0"))

    return [atom for word in words for atom in (word if is_run(word) else [word])]


def readings(text: str, today: date) -> list[date]:
    """List the days that a text could be. In figures the month comes first, unless it can't."""
    atoms = atoms_of(text)
    for order in _ORDERS if len(atoms) <= _MOST_ATOMS else ():
        found = []
        for one, two in combinations(range(1, len(atoms)), 2):
            parts = dict(zip(order, (atoms[:one], atoms[one:two], atoms[two:]), strict=True))
            if order[0] != "year" or len(_figures(parts["year"])) == 4:
                with suppress(ValueError):
                    month, day = _month(parts["month"]), day_in(parts["day"])
                    found.append((_cuts_a_number(atoms, one, two), dated(parts["year"], month, day, today)))
        if found:
            return list(dict.fromkeys(day for cuts, day in found if cuts == min(found)[0]))
    return []


def lacks_only_a_year(text: str) -> bool:
    atoms = atoms_of(text)
    return any(map(month_of, atoms)) and bool(readings(f"{text} 1904", date.max)) and len(_figures(atoms)) <= 2


def dated(year: list[str], month: int, day: int, today: date) -> date:
    """Make a date. A year of two digits is the latest that is not ahead."""
    figures = _figures(year)
    if any(map(month_of, year)) or len(figures) not in (2, 4) or 99 < int(figures) < EARLIEST_YEAR:
        raise ValueError(figures)
    if len(figures) == 4:
        if int(figures) > today.year + 100:
            raise ValueError(figures)
        return date(int(figures), month, day)
    latest = today.year - (today.year - int(figures)) % 100
    return date(latest - 100 * ((latest, month, day) > (today.year, today.month, today.day)), month, day)


def day_in(atoms: list[str]) -> int:
    if any(map(month_of, atoms)) or len(_figures(atoms)) > 2:
        raise ValueError(atoms)
    return int(_figures(atoms))


def in_words(day: date) -> str:
    return f"{MONTHS[day.month - 1].title()} {ordinal(day.day)}, {in_pairs(day.year)}"


def _month(atoms: list[str]) -> int:
    return (month_of(atoms[0]) if len(atoms) == 1 else None) or day_in(atoms)


def _figures(atoms: list[str]) -> str:
    return "".join(atoms) if all(map(str.isdecimal, atoms)) else read_digits(_in_words(atoms))


def _in_words(atoms: list[str]) -> list[str]:
    said = (("zero " * atom.startswith("0") + cardinal(int(atom))) if atom.isdecimal() else atom for atom in atoms)
    return " ".join(said).split()


def _cuts_a_number(atoms: list[str], *cuts: int) -> int:
    """Count the cuts that fall within a number such as "twenty one"."""
    return sum(
        atoms[at].isalpha() and atoms[at - 1].endswith("ty") and len(_figures(atoms[at - 1 : at + 1])) == 2
        for at in cuts
    )
