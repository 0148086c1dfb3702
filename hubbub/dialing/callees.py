"""Whom to call: a number as people write it, and a list of them as spreadsheets save it."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import phonenumbers

from hub.errors import HubbubError, Place, SourceError, suggestion
from servers.domain.task import Frame
from servers.domain.zones import zone_named
from servers.tables.cells import COUNT_OF_DAYS, read_date
from servers.tables.columns import iso_moments
from servers.tables.reading import Line, from_header
from servers.tables.table import read_rows

# The likelier names of the column of numbers come first.
_NUMBER_COLUMNS = (r"(.*_)?((tele|cell|mobile)?phone(number)?|tel|mobile|cell)(_.*)?", "number|to")
_ZONE_COLUMNS = ("zone", "time_zone", "timezone")
_SIP_ADDRESS = re.compile(
    r"sips?:(?:[\w+.%*-]{1,64}@)?(?:[\w.-]{1,100}|\[[\da-f:]+\])(?::\d{1,5})?(?:;transport=(?i:udp|tcp|tls))?", re.ASCII
)
_WRITTEN_NUMBER = re.compile(r"\(?\+?[\d ()./-]{1,40}", re.ASCII)
# A shorter one is an extension, or an emergency number that a slip must never ring.
_FEWEST_DIGITS = 7


@dataclass(frozen=True)
class Callee:
    number: str
    variables: dict[str, Any]
    zone: ZoneInfo | None = None
    place: Place | None = None


def number_to_dial(written: str, country: str) -> str:
    """Give a number as +13035550199, or as its digits if it is a local one. A SIP address is kept."""
    text = unicodedata.normalize("NFKC", written)
    text = "".join("-" if unicodedata.category(c) == "Pd" else c for c in text if unicodedata.category(c) != "Cf")
    # Spreadsheets mark a cell as text, or else take it for a quantity.
    text = re.sub(r"""^(?:['=]"?|tel:)|"$|(?<=\d{7})[.,]0$""", "", text.strip())
    if _SIP_ADDRESS.fullmatch(text):
        return text
    if re.fullmatch(r"\d[.,]\d+[eE]\+?\d+", text):
        raise HubbubError(f"{text} has lost digits in a spreadsheet; format the column as text, and enter it again")
    if _WRITTEN_NUMBER.fullmatch(text) and len(digits := re.sub(r"\D", "", text)) >= _FEWEST_DIGITS:
        try:
            number = phonenumbers.parse(text, country)
            verdict = phonenumbers.is_possible_number_with_reason(number)
        except phonenumbers.NumberParseException:
            verdict = None
        if verdict == phonenumbers.ValidationResult.IS_POSSIBLE_LOCAL_ONLY and "+" not in text:
            return digits
        if verdict == phonenumbers.ValidationResult.IS_POSSIBLE and not (number.country_code == 1 and digits[0] == "0"):
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
    shown = repr(text[:60]) if text else "an empty cell"
    raise HubbubError(f"{shown} is not a phone number in {country}, one with + and its country, or a sip: address")


def callee_of(row: Mapping[str, Any], column: str, country: str, place: Place | None = None) -> Callee:
    """Make a callee of a row. Every cell but the number that is not empty is a variable."""
    cells = {name: cell for name, cell in row.items() if name != column and cell not in (None, "")}
    variables = {name: cell if isinstance(cell, int | float) else str(cell) for name, cell in cells.items()}
    zone = next((zone_named(str(cells[name])) for name in _ZONE_COLUMNS if name in cells), None)
    return Callee(number_to_dial(str(row.get(column) or ""), country), variables, zone, place)


def number_column(names: list[str], wanted: str | None) -> str:
    if wanted:
        if (name := "_".join(re.findall("[a-z0-9]+", wanted.lower()))) not in names:
            raise HubbubError(f"there is no column {wanted}{suggestion(wanted, names)}")
        return name
    matches = ([name for name in names if re.fullmatch(pattern, name)] for pattern in _NUMBER_COLUMNS)
    found = next(filter(None, matches), names if len(names) == 1 else [])
    if len(found) != 1:
        cause = f"{' and '.join(found)} could each be" if found else "no column is called phone or number, to be"
        raise HubbubError(f"{cause} the one to call; name it with --column")
    return found[0]


def read_list(path: Path, column: str | None, frame: Frame | None) -> tuple[str, dict[int, dict[str, str]]]:
    """Read a list: the name of its column of numbers, and its rows by line. The `frame`'s dates get their ISO form."""
    (header_line, names), *lines = from_header(path, _with_a_header(read_rows(path)))
    try:
        column = number_column(names, column)
    except HubbubError as error:
        raise SourceError(Place(str(path), header_line), str(error)) from None
    rows = {line: dict(zip(names, cells, strict=True)) for line, cells in lines}
    for name in names:
        if frame and (slot := frame.slot(name)) and (slot.type.is_moment or slot.type.name == "birthdate"):
            for line, moment in iso_moments(path, {at: row[name] for at, row in rows.items() if row[name]}).items():
                rows[line][name] = moment
            for row in (row for row in rows.values() if slot.type.is_day and COUNT_OF_DAYS.fullmatch(row[name])):
                row[name] = read_date(row[name], None).isoformat()
    return column, rows


def _with_a_header(rows: Iterator[Line]) -> Iterator[Line]:
    """Let a bare list of numbers do without the name of its column."""
    top = [first] if (first := next(rows, None)) else []
    is_bare = first and not any(first[1][1:]) and re.match(r"sips?:|\W*\d[\W\d]{6,}$", first[1][0])
    return chain([(0, ["number"])] if is_bare else [], top, rows)
