"""Turns the sheets of an xlsx workbook into rows of text, as they would be in a CSV file."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import HubbubError, Place, SourceError
from hub.sources import MAX_SOURCE_BYTES, read_bytes
from servers.tables.reading import Line

MAX_CELLS = 2_000_000
UNCALCULATED = "\0formula"
NO_SAVED_VALUE = "a formula has no saved value; open the workbook in a spreadsheet and save it"

_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
# openpyxl's fast mode reports neither of these.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)""")
_FORMULA_ALONE = re.compile(rb'<c r="([A-Z]{1,3}\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class Sheet(NamedTuple):
    """The rows of a sheet that are not empty. A hidden sheet has none."""

    name: str
    rows: list[Line]
    is_hidden: bool = False


def is_workbook(path: Path) -> bool:
    """Tell an xlsx file by its content, and refuse an OpenDocument file."""
    if not os.path.isfile(path):  # Opening a pipe again would wait for ever.
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
    if "content.xml" in names:
        raise _error(path, "this is an OpenDocument file; save it as xlsx or CSV")
    return "xl/workbook.xml" in names


def refuse_old_workbook(data: bytes, path: Path) -> None:
    if data.startswith(_OLD_OFFICE_FILE):
        raise _error(path, "this is an old or password-protected workbook; save it as xlsx or CSV")


def read_workbook(path: Path) -> list[Sheet]:
    """Read every sheet. A formula that was saved with no value is given as `UNCALCULATED`."""
    import openpyxl  # Late, because it is slow to import.

    file = io.BytesIO(read_bytes(path))
    try:
        with zipfile.ZipFile(file) as archive, warnings.catch_warnings(action="ignore"):
            if sum(part.file_size for part in archive.infolist()) > MAX_SOURCE_BYTES:
                raise _error(path, f"larger than the limit of {MAX_SOURCE_BYTES >> 20} MB, unpacked")
            if any(b"<!ENTITY" in archive.read(part).replace(b"\0", b"") for part in archive.infolist()):
                raise _error(path, "the workbook declares XML entities, which are not read")
            sheets = []
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets:
                is_hidden = sheet.sheet_state != "visible"
                rows = [] if is_hidden else list(_rows(path, sheet, archive.read(sheet._worksheet_path)))
                sheets.append(Sheet(sheet.title, rows, is_hidden))
            return sheets
    except HubbubError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes.
        raise _error(path, f"the workbook is damaged: {error}") from None


def _error(path: Path, cause: str) -> SourceError:
    return SourceError(Place(str(path), 0), cause)


def _rows(path: Path, sheet: Any, source: bytes) -> Iterator[Line]:
    """Read a sheet's rows, repeating a cell that is merged downwards in each of its rows that has anything else."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    merged = {(top, left): bottom for left, top, _, bottom in map(range_boundaries, _found(_MERGED, source))}
    uncalculated = set(map(coordinate_to_tuple, _found(_FORMULA_ALONE, source)))
    carried: dict[int, tuple[int, str]] = {}
    sheet.reset_dimensions()
    size = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        size += len(row) or 1
        if size > MAX_CELLS:
            raise _error(path, f"the sheet {sheet.title} has more cells than the limit of {MAX_CELLS:,}")
        cells = [UNCALCULATED if (number, at) in uncalculated else _text(cell) for at, cell in enumerate(row, 1)]
        if not any(cells):
            continue
        carried = {at: (bottom, text) for at, (bottom, text) in carried.items() if number <= bottom}
        carried |= {at: (merged[number, at], text) for at, text in enumerate(cells, 1) if (number, at) in merged}
        cells += [""] * (max(carried, default=0) - len(cells))
        for at, (_, text) in carried.items():
            cells[at - 1] = text
        yield number, cells


def _found(pattern: re.Pattern[bytes], source: bytes) -> list[str]:
    return [reference.decode() for reference in pattern.findall(source)]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    elif isinstance(value, datetime) and value.year == 1900:  # A time that a sum has carried past midnight.
        value -= datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value / timedelta(minutes=1)), 60))
    if isinstance(value, datetime):
        value += timedelta(seconds=30)  # Sums of times come out a hair short.
        timed = value.hour or value.minute or "h" in cell.number_format.lower()
        return f"{value:%Y-%m-%d %H:%M}" if timed else f"{value:%Y-%m-%d}"
    if isinstance(value, float) and cell.number_format == "0.00" and value >= 1:  # 9.30, typed as a time.
        return f"{value:.2f}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).replace("_x000D_", "").strip()
