"""CSV that a spreadsheet opens as it is meant, with no cell that runs as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime

# Where the separator is a semicolon, a spreadsheet starts a new cell after each one, quoted or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def csv_bytes(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Write rows as CSV. Excel needs the byte-order mark to read UTF-8, and a time without a zone to read it as one."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return as_text(value) if isinstance(value, str) else value


def as_text(cell: str) -> str:
    """Mark whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub(r"\1'", cell)
