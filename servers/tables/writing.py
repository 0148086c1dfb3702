"""CSV that a spreadsheet opens as it is meant, with no cell that runs as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime
from typing import IO

# Where the separator is a semicolon, a spreadsheet starts a new cell after each one, quoted or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def write_csv(file: IO[bytes], columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write rows as CSV. Excel needs the byte-order mark to read UTF-8, and a time without a zone to read it as one."""
    writer = csv.writer(codecs.getwriter("utf-8-sig")(file, "replace"))
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)


def csv_bytes(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    write_csv(file := io.BytesIO(), columns, rows)
    return file.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return as_text(value) if isinstance(value, str) else value


def as_text(cell: str) -> str:
    """Mark whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub(r"\1'", cell)
