"""Reads a table from a CSV file or a workbook."""

import re
from collections.abc import Container, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import Place, SourceError
from hub.mistakes import warn
from hub.sources import decode_text, read_bytes
from servers.tables.columns import Column
from servers.tables.reading import Line, from_header, separator_of, split_rows
from servers.tables.workbook import NO_SAVED_VALUE, UNCALCULATED, is_workbook, read_workbook, refuse_old_workbook

_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)


class Table(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]


def read_table(path: Path, named_at: Place | None = None, compared: Container[str] = ()) -> Table:
    """Read a table with a type for each column. Names are in lower case with underscores, and empty cells None.

    A column that is `compared` with < or > is refused if it mixes numbers and text.
    """
    rows, separator = _rows_and_separator(path, named_at)
    (_, names), *lines = from_header(path, rows)
    if lines and _TOTAL.fullmatch(lines[-1][1][0]):
        warn(Place(str(path), lines[-1][0]), "this looks like a row of totals, but is read like any other; delete it")

    def columns() -> Iterator[Column]:
        """Give one at a time, since a long table's take much memory."""
        for at, name in enumerate(names):
            yield Column(path, name, {number: cells[at] for number, cells in lines}, name in compared)

    marks = cache(lambda: {mark for column in columns() for mark in column.decimal_marks})
    return Table(names, list(zip(*(column.values(marks, separator) for column in columns()), strict=True)))


def read_rows(path: Path) -> Iterator[Line]:
    """Read the rows that are not empty as text, titles and header included."""
    return _rows_and_separator(path, None)[0]


def _rows_and_separator(path: Path, named_at: Place | None) -> tuple[Iterator[Line], str]:
    data = read_bytes(path, named_at)
    refuse_old_workbook(data, path)
    if is_workbook(path):
        # Its numbers come with decimal points, as they do in a file with commas.
        return iter(_only_sheet(path)), ","
    text = decode_text(data, path)
    return split_rows(path, text), separator_of(text)


def _only_sheet(path: Path) -> list[Line]:
    sheets = [sheet for sheet in read_workbook(path) if sheet.rows]
    # A sheet of notes has only one column.
    sheets = [sheet for sheet in sheets if any(sum(map(bool, cells)) > 1 for _, cells in sheet.rows)] or sheets
    if len(sheets) > 1:
        names = ", ".join(sheet.name for sheet in sheets)
        raise SourceError(Place(str(path), 0), f"a table is one sheet, and this has {names}; hide or delete the others")
    rows = sheets[0].rows if sheets else []
    for number, cells in rows:
        if UNCALCULATED in cells:
            raise SourceError(Place(str(path), number), NO_SAVED_VALUE)
    return rows
