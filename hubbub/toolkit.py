"""What a domain's hooks need to read people's files, and to say and understand words.

Only the names in `__all__` are public. docs/extending/toolkit.md has an example.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Literal

from hub import errors, sources
from servers.domain.hours import Hours
from servers.english import dates, normalise, numbers
from servers.english.date_phrases import ContradictionError
from servers.english.days import Viewpoint
from servers.english.lexicon import dictionary
from servers.english.whole_phrases import UnusableError
from servers.tables import cells, reading, table, workbook

__all__ = [
    "FileError",
    "Hours",
    "day_comes_first",
    "encoding_of",
    "is_blank",
    "number_to_words",
    "parse_date",
    "parse_duration",
    "parse_time",
    "pronunciations",
    "read_bytes",
    "read_rows",
    "read_sheets",
    "read_table",
    "read_text",
    "spoken_words",
    "words_to_days",
    "words_to_digits",
    "words_to_numbers",
]


class FileError(errors.SourceError):
    """Refuse a file. This `HubbubError` is shown as "prices.csv:12: the cause", with no line if that is 0."""

    def __init__(self, path: Path, cause: str, line: int = 0) -> None:
        super().__init__(errors.Place(str(path), line), cause)


def read_table(path: Path) -> list[dict[str, Any]]:
    """Read a CSV file or a workbook as a task file's `Table:` does: a dict for each row, with numbers as numbers."""
    columns, rows = table.read_table(path)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def read_rows(path: Path, *, header: bool = True) -> Iterator[tuple[int, list[str]]]:
    """Read a CSV file or a workbook a row at a time, giving each row's line number and the text of its cells.

    With `header`, the first row has the columns' names and every other has a cell for each of them.
    Without it, rows come as the file has them, titles included.
    """
    if workbook.is_workbook(path):
        rows = table.read_rows(path)
    else:
        rows = reading.split_rows(path, read_text(path, unpack=True))
    return reading.from_header(path, rows) if header else rows


def read_sheets(path: Path) -> list[workbook.Sheet] | None:
    """Read an xlsx workbook as text, or give None for another kind of file.

    Each sheet has a `name`, `rows` as `read_rows` gives them with no header, and `is_hidden`, in which case it has no
    rows. A formula that was saved with no value is given as "\\0formula".
    """
    return workbook.read_workbook(path) if workbook.is_workbook(path) else None


def read_text(path: Path, *, unpack: bool = False) -> str:
    """Read a text file in any common encoding, as the domain's own files are read: editing it reloads the domain.

    With `unpack` it may be compressed and larger, and is not watched.
    """
    if unpack:
        return sources.decode_text(reading.unpack(path, reading.MAX_STREAMED_BYTES), path)
    return sources.read_text(path)


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file that may be compressed, and refuse it if it holds more than `limit` bytes."""
    return reading.unpack(path, limit)


def encoding_of(data: bytes) -> str:
    """Name the codec that decodes a file. It is "cp1252" for any that is not in Unicode."""
    return sources.encoding_of(data)


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty or stands for no value, as "-", "N/A" and "#REF!" do."""
    return bool(cells.NO_VALUE.fullmatch(cell))


def parse_date(cell: str, *, day_first: bool | None = None) -> date:
    """Read a date as people write it, or raise ValueError. 3/4/2030 is refused unless `day_first` is given."""
    return cells.read_date(cell, day_first)


def day_comes_first(dates: Iterable[str]) -> bool | None:
    """Tell from a file's cells whether it writes 25/3/2030 or 3/25/2030. None if they don't show it."""
    return cells.day_comes_first(dates)


def parse_time(cell: str) -> timedelta:
    """Read a time of day as the time since midnight, up to 24:00, or raise ValueError."""
    return timedelta(minutes=cells.read_time(cell))


def parse_duration(cell: str) -> timedelta:
    """Read a length of time such as 1:35 or "1h 35m", or raise ValueError. A bare number is minutes."""
    return timedelta(minutes=cells.read_minutes(cell))


def spoken_words(text: str) -> list[str]:
    """Turn written text into the lower-case words that a caller would say, which is how a turn reaches a hook."""
    return normalise.spoken_words(text)


def number_to_words(number: int, style: Literal["cardinal", "ordinal", "pairs"] = "cardinal") -> str:
    """Say a whole number: 732 is "seven hundred thirty two", or in pairs "seven thirty two"."""
    styles = {"cardinal": numbers.cardinal, "ordinal": numbers.ordinal, "pairs": numbers.in_pairs}
    if style not in styles:
        raise ValueError(f"a number's style is one of {', '.join(styles)}, not {style!r}")
    return styles[style](number)


def words_to_numbers(words: Sequence[str]) -> list[int | str]:
    """Replace each whole number among spoken words by an int. An ordinal's int is followed by "th"."""
    return numbers.read_numbers(words)


def words_to_digits(words: Sequence[str]) -> str:
    """Find the digits among spoken words, however they are grouped: "oh four double five" is "0455"."""
    return numbers.read_digits(words)


def words_to_days(
    words: Sequence[str], today: date, *, within: tuple[date, date] | None = None
) -> tuple[date, date] | None:
    """Give the first and last day that spoken words mean, if they are clear. "Friday" is sought `within` first."""
    try:
        days = dates.resolve_date(list(words), Viewpoint(today, looks="both", within=within or (None, None)))
    except (UnusableError, ContradictionError):
        return None
    return days.first, days.last


def pronunciations(words: Iterable[str]) -> dict[str, list[str]]:
    """Look lower-case words up in the dictionary, which says "cat" as "K AE T". A word that it lacks is left out."""
    return {word: [" ".join(phones) for phones in ways] for word, ways in dictionary.read_dictionary(words).items()}
