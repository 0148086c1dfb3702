"""Readings as rows, for scripts and spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from servers.reading.readers import Reading
from servers.reading.record_figures import Figures, figures_of

COLUMNS = ("reading", "reader", "time", "title", "seconds", *Figures._fields, "problem")
# Where the separator is a semicolon, a spreadsheet starts a new cell after each one, quoted or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def row_of(reading: Reading) -> dict[str, Any]:
    """A reading with a problem has None for every figure."""
    when = datetime.fromtimestamp(reading.time).astimezone().isoformat(timespec="seconds")
    figures = figures_of(reading.assessment) or [None] * len(Figures._fields)
    about = (reading.id, reading.reader, when, reading.title, round(reading.seconds, 1))
    return dict(zip(COLUMNS, (*about, *figures, reading.assessment.get("problem")), strict=True))


def as_csv(readings: Iterable[Reading]) -> bytes:
    """Excel needs the byte-order mark to read UTF-8, and a time without a zone to read it as a time."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for row in map(row_of, readings):
        row["time"] = row["time"][:19].replace("T", " ")
        writer.writerow(_FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in row.values())
    return text.getvalue().encode("utf-8-sig")
