"""CSV tables, and the numbers, dates and times in their cells."""

import csv
import io
import math
from collections.abc import Iterator

from benchmarks.fuzz.sources import TEXT_WORDS, read_and_checked, shipped
from servers.tables.table import Table, read_table

MAX_BYTES = 400
WORDS = [
    *TEXT_WORDS,
    *rb""", ; | " ' . - + ( ) $ % .- 0 000 1.200 1,200 E+03 e9 EUR Free N/A price 7:30 pm 3/4/2030 sep=;""".split(),
    *(text.encode() for text in ("€", "₹", "−", "１", "½", "\u202f", " ", "\n")),
]


def seeds() -> Iterator[bytes]:
    yield "name;price;less\nbread;1.200,50 €;1 200\npie;Free;-3,5\n".encode()
    yield b'Prices\nname,cost,code\nfig,"$1,200",007\nplum,($2.50),+15550100\npear,1.5E+03,12a\n'
    yield b"less\tday\tweight\n7:30 pm\t25/3/2030\t1.250\n9:00\t8 March 2030\t1'000\n"
    yield from (b"\n".join(text.split(b"\n")[:4]) for text in shipped("*.csv"))


def run(data: bytes) -> None:
    if not (table := _read(data)):
        return
    numeric = {}
    for name, values in zip(table.columns, zip(*table.rows, strict=True), strict=False):
        kinds = {type(value) for value in values if value is not None}
        assert len(kinds) <= 1, "a column has several types"
        if kinds & {int, float}:
            numeric[name] = list(values)
    for name, numbers in numeric.items():
        assert all(math.isfinite(n) and (isinstance(n, float) or abs(n) < 2**63) for n in filter(None, numbers))
        again = _read(_saved_plainly(name, numbers))
        assert again and [row[1] for row in again.rows] == numbers, "saved plainly, the numbers read differently"


def _read(data: bytes) -> Table | None:
    return read_and_checked(lambda path: read_table(path, compared=["less"]), data)


def _saved_plainly(name: str, numbers: list[int | float | None]) -> bytes:
    text = io.StringIO()
    cells = (f"{number:.17e}" if isinstance(number, float) else number for number in numbers)
    csv.writer(text).writerows([(f"before_{name}", name), *(("x", cell) for cell in cells)])
    return text.getvalue().encode()
