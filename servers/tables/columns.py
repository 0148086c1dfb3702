"""Gives each column of a table one type: numbers, dates and times, or else text."""

import itertools
import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from hub.errors import Place, SourceError
from hub.mistakes import warn
from servers.tables.cells import COUNT_OF_DAYS, NO_VALUE, AmbiguousDateError, as_iso, day_comes_first, read_date
from servers.tables.numbers import COMMA, POINT, USUAL_SIGNS, Number, read_number

_MONEY = "price|cost|fee|fare|rent|salary"
_MEASURES = "amount|total|quantity|qty|count|stock|capacity|weight|height|distance|miles|minutes"
# The name may end in a unit, as price_eur and weight_in_kg do.
_NAME = r"(.*_)?({})s?(_(in_)?(usd|eur|gbp|k?g|lbs?|[kc]?m|ft)|_each|_per_.*)?"
_NAME_OF_MONEY, _NAME_OF_QUANTITY = re.compile(_NAME.format(_MONEY)), re.compile(_NAME.format(f"{_MONEY}|{_MEASURES}"))
_WITH_A_UNIT = re.compile(r"-?[\d.,]+( ?%| [^\W\d]+|[^\W\d]{2,})")
_FRACTION_OR_PRICE = re.compile(r"\d[.,]\d+$|^[$£€]\d")
_LIKE_A_ROOM = re.compile(r"[a-zA-Z]{0,3}[- ]?\d+[a-zA-Z]?")
_NAME_OF_DATE = re.compile(r"(.*_)?date|day")
_CELLS_TRIED_AS_MOMENTS = 20


class Column:
    """A column's `cells`, by line. `is_compared` says that the domain compares it with < or >."""

    def __init__(self, path: Path, name: str, cells: dict[int, str], is_compared: bool) -> None:
        self._path, self._name, self._cells, self._is_compared = path, name, cells, is_compared
        self._is_quantity = bool(_NAME_OF_QUANTITY.fullmatch(name))
        self._filled = {line: cell for line, cell in cells.items() if not NO_VALUE.fullmatch(cell)}

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that its numbers show their writer to use."""
        return {number.mark for number in self._numbers.values() if number.mark} if self._is_numeric else set()

    def values(self, marks_in_table: Callable[[], set[str]], separator: str) -> list[Any]:
        """Convert the cells. The other columns' marks and the file's separator help to read a cell such as 1.200."""
        converted: dict[int, Any]
        if _NAME_OF_DATE.fullmatch(self._name) and all(map(COUNT_OF_DAYS.fullmatch, self._filled.values())):
            converted = {line: read_date(cell, None).isoformat() for line, cell in self._filled.items()}
        elif self._is_numeric:
            converted = self._as_numbers(self._decimal_mark(marks_in_table, separator))
        elif not (converted := iso_moments(self._path, self._filled)):
            self._check_not_numbers()
            self._check_not_moments()
            return [cell or None for cell in self._cells.values()]
        return [converted.get(line) for line in self._cells]

    @cached_property
    def _numbers(self) -> dict[str, Number]:
        """The cells that can be read as numbers, by their text."""
        cells = dict.fromkeys(self._filled.values())
        numbers = {cell: number for cell in cells if (number := read_number(cell))}
        currencies = {number.currency for number in numbers.values()} - {""}
        # Without their currencies, 50 USD and 5000 JPY would mislead.
        if len(currencies) > 1 and not currencies.issubset(USUAL_SIGNS):
            return {}
        if numbers and (currencies or _NAME_OF_MONEY.fullmatch(self._name)):
            numbers |= {cell: Number(0, 0) for cell in cells if cell.casefold() == "free"}
        return numbers

    @cached_property
    def _is_numeric(self) -> bool:
        numbers = self._numbers.values()
        if not numbers or not all(cell in self._numbers for cell in self._filled.values()):
            return False
        if self._is_quantity:
            return True
        if any(number.is_code for number in numbers):
            # Codes of one length, such as 0930 and 1700, compare rightly as text.
            return self._is_compared and len(set(map(len, self._numbers))) > 1
        return self._is_compared or any(number.is_plain for number in numbers)

    def _as_numbers(self, mark: str) -> dict[int, int | float]:
        values = {cell: number.value(mark) for cell, number in self._numbers.items()}
        kind = int if all(isinstance(value, int) for value in values.values()) else float
        return {line: kind(values[cell]) for line, cell in self._filled.items()}

    def _decimal_mark(self, marks_in_table: Callable[[], set[str]], separator: str) -> str:
        """Choose how to read the cells that could be a decimal or a thousand, or refuse the first of them."""
        doubtful = [cell for cell, number in self._numbers.items() if number.is_ambiguous]
        if not doubtful:
            return POINT
        if len(self.decimal_marks) == 1:
            return next(iter(self.decimal_marks))
        dotted = [cell for cell in doubtful if POINT in cell]
        place, cause = self._doubt((dotted or doubtful)[0])
        if self.decimal_marks or any(map(self._looks_like_thousands, dotted)):
            raise SourceError(place, cause)
        # Other columns never make 52.520 into thousands, since such figures are often pasted in from elsewhere.
        marks = marks_in_table()
        if marks == {POINT} or (marks == {COMMA} and not dotted):
            return next(iter(marks))
        # Spreadsheets separate by semicolons where the comma is the decimal mark.
        if not dotted or COMMA in marks or separator == ";":
            raise SourceError(place, cause)
        if separator != ",":
            # Tabs and bars tell nothing of the country, but prices seldom have three decimals.
            if _NAME_OF_MONEY.fullmatch(self._name):
                raise SourceError(place, cause)
            warn(place, f"{cause}. It is read as a decimal")
        return POINT

    def _looks_like_thousands(self, cell: str) -> bool:
        """Tell 1.200 beside 950, or 1.200 €, where a decimal would have no reason to end in a zero."""
        number = self._numbers[cell]
        return number.value(COMMA) % 10 == 0 and (number.currency == "€" or self._has_hundreds)

    @cached_property
    def _has_hundreds(self) -> bool:
        return any(not number.is_ambiguous and number.value(POINT) >= 100 for number in self._numbers.values())

    def _doubt(self, cell: str) -> tuple[Place, str]:
        decimal, whole = sorted(map(self._numbers[cell].value, (POINT, COMMA)), key=abs)
        fix = f"write {whole}, or {decimal:.4f} for the decimal, and save numbers without thousands separators"
        return self._place_of(cell), f"{cell} could be a decimal or a thousand; {fix}"

    def _check_not_numbers(self) -> None:
        """Refuse text among quantities. Among other whole numbers it may be meant, as with rooms 12, 12a and Lobby."""
        cells = list(self._filled.values())
        odd = [cell for cell in cells if cell not in self._numbers]
        if not odd:
            return
        cause = f"{odd[0]} is not a number, which the column {self._name} needs"
        fix = "write a number or leave the cell empty, and put any words in another column"
        if self._is_compared and (self._numbers or any(map(_WITH_A_UNIT.fullmatch, odd))):
            raise SourceError(self._place_of(odd[0]), f"{cause}, since the task compares it; {fix}")
        plain = [cell for cell in cells if (read := self._numbers.get(cell)) and read.is_plain and not read.is_code]
        is_mostly_numbers = len(plain) > len(cells) / 2
        is_price_or_measure = is_mostly_numbers and any(map(_FRACTION_OR_PRICE.search, plain))
        if is_price_or_measure or (self._is_quantity and len(odd) <= len(cells) / 2):
            raise SourceError(self._place_of(odd[0]), f"{cause}; {fix}")
        if is_mostly_numbers and (words := [cell for cell in odd if not _LIKE_A_ROOM.fullmatch(cell)]):
            cause = f"{words[0]} is not a number, so the whole column {self._name} is text, and 100 sorts before 50"
            warn(self._place_of(words[0]), cause)

    def _check_not_moments(self) -> None:
        """Notice a cell that keeps the dates or times around it from being stored in the form that callers' have."""
        tried = list(itertools.islice(self._filled.values(), _CELLS_TRIED_AS_MOMENTS))
        forms = {cell: form for cell in tried if (form := _iso_or_none(cell))}
        if sum(cell in forms for cell in tried) <= len(tried) / 2 or all(cell == forms[cell] for cell in forms):
            return
        odd = next(cell for cell in self._filled.values() if not _iso_or_none(cell))
        cause = (
            f"{odd} is not a date or time, so the others in the column {self._name} cannot be compared with a "
            "caller's; correct it, or leave the cell empty"
        )
        if self._is_compared:
            raise SourceError(self._place_of(odd), cause)
        warn(self._place_of(odd), cause)

    def _place_of(self, cell: str) -> Place:
        return Place(str(self._path), next(line for line, text in self._filled.items() if text == cell))


def _iso_or_none(cell: str) -> str | None:
    try:
        return as_iso(cell, day_first=False)
    except ValueError:
        return None


def iso_moments(path: Path, cells: dict[int, str]) -> dict[int, str]:
    """Rewrite a column's dates and times in ISO form, by line. It gives none unless every cell is one."""
    day_first = day_comes_first(cells.values())
    moments, doubts = {}, []
    for number, cell in cells.items():
        try:
            moments[number] = as_iso(cell, day_first)
        except AmbiguousDateError as error:
            doubts.append(SourceError(Place(str(path), number), str(error)))
        except ValueError:
            return {}
    if doubts:
        raise doubts[0]
    return moments
