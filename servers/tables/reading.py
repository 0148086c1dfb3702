"""Reads a CSV file as spreadsheets really save it."""

import csv
import gzip
import io
import itertools
import re
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from anyascii import anyascii

from hub.errors import Place, SourceError
from hub.sources import read_text
from servers.tables.cells import NO_VALUE, AmbiguousDateError, as_iso, day_comes_first

MAX_STREAMED_BYTES = 256 << 20

_TABLE_NAME = re.compile(r"(^|/)[^./][^/]*\.(csv|tsv|txt)$", re.IGNORECASE)
_STATED_SEPARATOR = re.compile(r'^"?sep=(.)"?\n')
_INTEGER = re.compile(r"-?(0|[1-9]\d{0,17})")
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,14})([.,]\d+)?([eE][-+]\d\d?)?")
# 1,234 is a thousand and more in one country, and just over one in the next.
_AMBIGUOUS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"-?(0|[1-9]\d{0,2})(,\d{3}){0,4}(\.\d+)?")

Line = tuple[int, list[str]]


class Table(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]


def read_table(path: Path, named_at: Place | None = None) -> Table:
    """Read a CSV file with a type for each column. Names are in lower case with underscores, and empty cells None."""
    names, lines = read_cells(path, named_at)
    values = [_typed(path, [(number, cells[at]) for number, cells in lines]) for at in range(len(names))]
    return Table(names, list(zip(*values, strict=True)))


def read_cells(path: Path, named_at: Place | None = None) -> tuple[list[str], list[Line]]:
    """Read a CSV file as text: the columns' names, and each row's line and cells."""
    (_, names), *lines = from_header(path, split_rows(path, read_text(path, named_at)))
    return names, lines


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
        if len(cells) == len(header) == len(named):
            yield number, cells
        elif stray := [cell for index, cell in enumerate(cells) if cell and index not in named]:
            raise SourceError(Place(str(path), number), f"the value {stray[0]} is in a column that has no name")
        else:
            yield number, [cells[index] if index < len(cells) else "" for index in columns.values()]


def split_rows(path: Path, text: str) -> Iterator[Line]:
    """Split text into the rows that are not empty, titles and header included."""
    separator = separator_of(text)
    text = _STATED_SEPARATOR.sub("\n", text)
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    last = 0
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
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


def _typed(path: Path, cells: list[tuple[int, str]]) -> list[Any]:
    """Convert a column to numbers, to dates or times, or else to text."""
    bare = {n: unicodedata.normalize("NFKC", cell).strip("$£€ ") for n, cell in cells if not NO_VALUE.fullmatch(cell)}
    if bare and all(map(_INTEGER.fullmatch, bare.values())):
        return [int(bare[n]) if n in bare else None for n, _ in cells]
    as_decimals, as_grouped = (all(map(form.fullmatch, bare.values())) for form in (_DECIMAL, _GROUPED))
    if as_decimals and not any("." in cell for cell in bare.values()):
        for number, cell in bare.items():
            if _AMBIGUOUS.fullmatch(cell):
                cause = f"{cell} could be a decimal or a thousand; save numbers without thousands separators"
                raise SourceError(Place(str(path), number), cause)
    if bare and (as_decimals or as_grouped):
        return [float(bare[n].replace(",", "" if as_grouped else ".")) if n in bare else None for n, _ in cells]
    # Whole numbers among words may be codes, such as rooms 12 and 12a. Prices and fractions among words are a slip.
    odd = [number for number, cell in bare.items() if not (_DECIMAL.fullmatch(cell) or _GROUPED.fullmatch(cell))]
    if 0 < len(odd) < len(bare) / 2 and any(re.search(r"\d[.,]\d+$|^[$£€]\d", cell) for _, cell in cells):
        raise SourceError(Place(str(path), odd[0]), f"{bare[odd[0]]} is not a number, unlike most of its column")
    if moments := iso_moments(path, bare):
        return [moments.get(number) for number, _ in cells]
    return [cell or None for _, cell in cells]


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
