"""Readings as rows, for scripts and spreadsheets."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from servers.reading.records.figures import Figures, figures_of
from servers.reading.records.readers import Reading
from servers.tables.writing import csv_bytes

COLUMNS = ("reading", "reader", "time", "title", "seconds", *Figures._fields, "problem")


def row_of(reading: Reading) -> dict[str, Any]:
    """Give a reading's row. One with a problem has None for every figure."""
    when = datetime.fromtimestamp(reading.time).astimezone().isoformat(timespec="seconds")
    figures = figures_of(reading.assessment) or [None] * len(Figures._fields)
    about = (reading.id, reading.reader, when, reading.title, round(reading.seconds, 1))
    return dict(zip(COLUMNS, (*about, *figures, reading.assessment.get("problem")), strict=True))


def as_csv(readings: Iterable[Reading]) -> bytes:
    rows = (row | {"time": datetime.fromisoformat(row["time"])} for row in map(row_of, readings))
    return csv_bytes(COLUMNS, (row.values() for row in rows))
