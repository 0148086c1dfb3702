"""Numbers as people write them in cells. 1.200 is just over one in some countries, and 1200 in others."""

import re
import unicodedata
from typing import NamedTuple

POINT, COMMA = ".", ","
USUAL_SIGNS = ("$", "£", "€")

_SIGN_OF = {"USD": "$", "US$": "$", "GBP": "£", "EUR": "€"}
_CURRENCY = r"(?:US|CA|AU|NZ|[ACR])?\$|[£€¥₹₩₽₪₺₱฿]|USD|EUR|GBP|CHF|CAD|AUD|NZD|INR|JPY|SEK|NOK|DKK|PLN"
_CELL = re.compile(
    rf"(?P<text_mark>')?(?P<bracket>\()?(?P<sign>[-+])?(?:(?P<before>{_CURRENCY}) ?(?P<late_sign>-)?)?"
    rf"(?P<digits>[\d.,][\d.,' ]*?)(?P<exponent>[eE][-+]?\d\d?)?(?:[.,]-)?(?: ?(?P<after>{_CURRENCY}))?"
    r"(?(bracket)\))",
    re.ASCII,
)
# The second way of grouping is India's: 1,00,000.
_DIGITS = {
    POINT: re.compile(r"(\d*|[1-9]\d{0,2}(?P<gap>[,' ])\d{3}(?:(?P=gap)\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?"),
    COMMA: re.compile(r"(\d*|[1-9]\d{0,2}(?P<gap>[.' ])\d{3}(?:(?P=gap)\d{3})*)(?:,(\d+))?"),
}
# Most cells are one of these two, which are much quicker to read.
_PLAIN_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,14})\.(\d\d?|\d{4,20})", re.ASCII)
_PLAIN_INTEGER = re.compile(r"-?(0|[1-9]\d{0,17})", re.ASCII)
_CODE = re.compile(r"[^\d.,]*0\d|'?\+[\d ]{7}|\d+[eE]\d")
_LIKE_A_PHONE_NUMBER = re.compile(r"\d{3}([ .]\d{3}){2,}")
# A minus sign, an en dash and a curly apostrophe. Superscripts are spoilt, since NFKC would make 10² into 102.
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"} | dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "^"))
# SQLite's integers have 64 bits.
_MOST_DIGITS = 18
_LONGEST_CELL = 60


class Number(NamedTuple):
    """What a cell would be as a number. It has a value for each decimal mark that it can be read with."""

    with_point: int | float | None
    with_comma: int | float | None
    currency: str = ""
    # False for what is as often text: +44, '12, 50 EUR, 612 345 678.
    is_plain: bool = True
    # True for what would lose something as a number: 007, +15550100, 2E1.
    is_code: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return self.mark is None and self.with_point != self.with_comma

    @property
    def mark(self) -> str | None:
        """The decimal mark that it shows its writer to use."""
        return COMMA if self.with_point is None else POINT if self.with_comma is None else None

    def value(self, mark: str) -> int | float:
        """Give its value, by `mark` if it shows none itself."""
        value = self.with_point if (self.mark or mark) == POINT else self.with_comma
        assert value is not None
        return value


def read_number(cell: str) -> Number | None:
    """Read a cell as a number, or give None if it is not one."""
    if _PLAIN_INTEGER.fullmatch(cell):
        return Number(whole := int(cell), whole)
    if _PLAIN_DECIMAL.fullmatch(cell):
        return Number(float(cell), None)
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell.translate(_SIGNS))
    found = _CELL.fullmatch(text) if len(text) <= _LONGEST_CELL else None
    if not found or [bool(found[part]) for part in ("bracket", "sign", "late_sign")].count(True) > 1:
        return None
    digits, currency = found["digits"], found["before"] or found["after"] or ""
    # Accountants put a loss in brackets, but a bare (2) is more often a note.
    if found["bracket"] and not currency and digits.isdigit():
        return None
    sign = "-" if found["sign"] == "-" or found["late_sign"] or found["bracket"] else ""
    with_point, with_comma = (_value(sign, digits, found["exponent"] or "", mark) for mark in (POINT, COMMA))
    if with_point is None and with_comma is None:
        return None
    # Countries that put these signs first separate thousands by commas.
    if found["before"] in ("$", "£") and COMMA in digits and with_point is not None:
        with_comma = None
    is_unusual = (
        found["text_mark"]
        or found["bracket"]
        or found["sign"] == "+"
        or currency not in ("", *USUAL_SIGNS)
        or not digits[0].isdigit()
        or _LIKE_A_PHONE_NUMBER.fullmatch(text)
    )
    return Number(with_point, with_comma, _SIGN_OF.get(currency, currency), not is_unusual, bool(_CODE.match(text)))


def _value(sign: str, digits: str, exponent: str, mark: str) -> int | float | None:
    if not (found := _DIGITS[mark].fullmatch(digits)):
        return None
    written, _, fraction = found.groups()
    whole = re.sub(r"\D", "", written)
    if len(whole) > _MOST_DIGITS or (exponent and whole != written):
        return None
    return float(f"{sign}{whole or 0}.{fraction or 0}{exponent}") if fraction or exponent else int(sign + whole)
