"""Splits a CSV file into rows, as spreadsheets really save it."""

import csv
import gzip
import io
import itertools
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from anyascii import anyascii

from hub.errors import Place, SourceError

MAX_STREAMED_BYTES = 256 << 20

_TABLE_NAME = re.compile(r"(^|/)[^./][^/]*\.(csv|tsv|txt)$", re.IGNORECASE)
_STATED_SEPARATOR = re.compile(r'^"?sep=(.)"?\n')

Line = tuple[int, list[str]]


def unpack(path: Path, limit: int) -> bytes:
    """Read the content of a plain or gzipped file, or of the one table in a zip file."""
    try:
        with _opened(path) as file:
            data = file.read(limit + 1)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise SourceError(Place(str(path), 0), f"cannot read it: {getattr(error, 'strerror', '') or error}") from None
    if len(data) > limit:
        size = f"{limit:,} bytes" if limit % (1 << 20) else f"{limit >> 20} MB"
        raise SourceError(Place(str(path), 0), f"larger than the limit of {size}, unpacked")
    return data


def _opened(path: Path) -> IO[bytes] | gzip.GzipFile:
    with path.open("rb") as file:
        mark = file.read(4)
    if mark != b"PK\3\4":
        return gzip.open(path) if mark.startswith(b"\x1f\x8b") else path.open("rb")
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if _TABLE_NAME.search(name)]
        if "xl/workbook.xml" in archive.namelist():
            raise SourceError(Place(str(path), 0), "this is a workbook; save the sheet as CSV")
        if len(names) != 1:
            raise SourceError(Place(str(path), 0), f"a zip file should hold one CSV file, and this has {len(names)}")
        return archive.open(names[0])


def from_header(path: Path, lines: Iterator[Line]) -> Iterator[Line]:
    """Find the header, and give the columns' names and then each row with one cell for each column."""
    if not (top := list(itertools.islice(lines, 10))):
        raise SourceError(Place(str(path), 1), "the file is empty; its first row should name the columns")
    # A title above the header fills one cell.
    start = next((at for at, (_, cells) in enumerate(top) if sum(map(bool, cells)) > 1), 0)
    header_line, header = top[start]
    columns: dict[str, int] = {}
    for index, cell in enumerate(header):
        name = "_".join(re.findall("[a-z0-9]+", anyascii(cell).lower()))
        if name in columns:
            raise SourceError(Place(str(path), header_line), f"two columns are named {name}")
        if name:
            columns[name] = index
    if not columns:
        raise SourceError(Place(str(path), header_line), "the first row should name the columns")
    yield header_line, list(columns)
    named = set(columns.values())
    for number, cells in itertools.chain(top[start + 1 :], lines):
        # Exports that were joined, or laid out for printing, repeat the header.
        if cells == header and len(named) > 1:
            continue
        if len(cells) == len(header) == len(named):
            yield number, cells
        elif stray := [cell for index, cell in enumerate(cells) if cell and index not in named]:
            raise SourceError(Place(str(path), number), f"the value {stray[0]} is in a column that has no name")
        else:
            yield number, [cells[index] if index < len(cells) else "" for index in columns.values()]


def split_rows(path: Path, text: str) -> Iterator[Line]:
    """Split text into the rows that are not empty or a Markdown fence, titles and header included."""
    separator = separator_of(text)
    text = _STATED_SEPARATOR.sub("\n", text)
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    last = 0
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))) and not (len(cells) == 1 and cells[0].startswith("```")):
                yield last + 1, cells
            last = reader.line_num
    except csv.Error as error:
        raise SourceError(Place(str(path), last + 1), f"a quote in this row is out of place ({error})") from None


def separator_of(text: str) -> str:
    stated = _STATED_SEPARATOR.match(text)
    return stated[1] if stated else max(",;\t|", key=lambda candidate: _evenness(text[:20000], candidate))


def _evenness(sample: str, separator: str) -> tuple[int, int]:
    """Score a separator by how many rows it gives the same width above one, and then by that width."""
    widths = Counter(len(row) for row in csv.reader(io.StringIO(sample), delimiter=separator) if len(row) > 1)
    return max(((rows, width) for width, rows in widths.items()), default=(0, 0))
