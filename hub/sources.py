"""Reads text files however an editor saved them."""

import codecs
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from hub.errors import Place, SourceError
from hub.snapshots import pinned

MAX_INCLUDE_DEPTH = 16
MAX_INCLUDES = 1000
MAX_PATH_LENGTH = 4096
MAX_SOURCE_BYTES = 32 << 20

# UTF-32 LE starts with the UTF-16 LE mark, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INCLUDE = re.compile(r"#include(?:\s+(.*))?$")
# Accented letters and punctuation in UTF-8. As Windows-1252 these bytes would be nonsense such as "Ã©".
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\xa0": " ", "\x1a": None})


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read_text(path: Path, named_at: Place | None = None) -> str:
    """The file's text with `\\n` line ends. `named_at` is blamed if it can't be opened."""
    return decode_text(read_bytes(path, named_at), path)


def read_bytes(path: Path, named_at: Place | None = None) -> bytes:
    place = Place(str(path), 0)
    try:
        data = pinned(path, _content)
    except OSError as error:
        cause = f"cannot read {path if named_at else 'it'}: {error.strerror}"
        raise SourceError(named_at or place, cause) from None
    if len(data) > MAX_SOURCE_BYTES:
        raise SourceError(place, f"larger than the limit of {MAX_SOURCE_BYTES >> 20} MB")
    return data


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_SOURCE_BYTES + 1)


def decode_text(data: bytes, path: Path) -> str:
    encoding = encoding_of(data)
    if encoding == "cp1252" and _UTF8_LETTER.search(data):
        stray = re.search("[\udc80-\udcff]", text := data.decode(errors="surrogateescape"))
        line = text.count("\n", 0, stray.start() if stray else 0) + 1
        raise SourceError(Place(str(path), line), "this line is not UTF-8, though other text in the file is")
    cause = "not a text file in UTF-8, UTF-16 or Windows-1252"
    try:
        text = re.sub(r"\r\n?", "\n", data.decode(encoding))
    except UnicodeDecodeError:
        raise SourceError(Place(str(path), 0), cause) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise SourceError(Place(str(path), 0), f"{cause}; line {line} has a NUL character")
    return text.translate(_INVISIBLE)


def read_lines(path: Path, library: Sequence[Path] = ()) -> Iterator[tuple[Place, str]]:
    """Each line with its place, reading `#include NAME` from beside the file or from `library`."""
    included = 0

    def lines(file: Path, named_at: Place | None, within: tuple[str, ...]) -> Iterator[tuple[Place, str]]:
        nonlocal included
        for number, line in enumerate(read_text(file, named_at).split("\n"), 1):
            place = Place(str(file), number)
            if not (include := _INCLUDE.match(line)):
                yield place, line
                continue
            name = (include[1] or "").strip().strip('"<>')
            if not name:
                raise SourceError(place, "#include needs a file name")
            if len(name) > MAX_PATH_LENGTH:
                raise SourceError(place, f"the file's name is longer than the limit of {MAX_PATH_LENGTH} characters")
            choices = [folder / name for folder in (file.parent, *library)]
            target = next((choice for choice in choices if is_file(choice)), choices[0])
            if (real := os.path.realpath(target)) in within:
                raise SourceError(place, f"{name} includes itself")
            if len(within) > MAX_INCLUDE_DEPTH:
                raise SourceError(place, f"includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}")
            if (included := included + 1) > MAX_INCLUDES:
                raise SourceError(place, f"more includes than the limit of {MAX_INCLUDES}")
            yield from lines(target, place, (*within, real))

    # Not Path.resolve, which raises on a loop of links before reading can say what is wrong.
    return lines(path, None, (os.path.realpath(path),))


def is_file(path: Path) -> bool:
    """Tell whether a file exists. Like `read_text`, it answers from the snapshot in use."""
    try:
        return pinned(path, Path.is_file)
    except OSError:  # A name too long for the file system.
        return False
