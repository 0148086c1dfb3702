"""For the readers of files. The files are in memory, so a fuzzed #include reaches nothing on the disk."""

import contextlib
import errno
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.fuzz.findings import ROOT
from hub.errors import SourceError
from hub.mistakes import collecting
from hub.snapshots import Snapshot
from servers.folders import nameless_file

FOLDER = Path("/domain")
NEXT_FILE = b"\f"
TEXT_WORDS = [
    *(text.encode() for text in ("\r\n", "\t", "\ufeff", "\xa0", "\x85", "\u2028", "“", "”", "’", "é", "²", "٣", "İ")),
    *(b"\xff\xfe", b"\xfe\xff", b"\xe9", b"\n#include other\n", b"\n#include ", b"../", NEXT_FILE),
]

Read = TypeVar("Read")


class Files(Snapshot):
    def __init__(self, contents: Mapping[str, bytes]) -> None:
        self._contents = {FOLDER / name: content for name, content in contents.items()}

    def recall(self, path: Path, learn: Callable[[Path], Any]) -> Any:
        if learn is Path.is_file:
            return path in self._contents
        if path not in self._contents:
            raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
        return self._contents[path]


def files_of(data: bytes, *names: str) -> Files:
    """Form feeds divide the input among the names."""
    return Files(dict(zip(names, data.split(NEXT_FILE, len(names) - 1), strict=False)))


@contextlib.contextmanager
def in_a_file(data: bytes) -> Iterator[Path]:
    """For a reader that opens its file itself, and follows nothing that is named in it."""
    with nameless_file() as (file, path):
        file.write(data)
        file.seek(0)
        yield Path(path)


def shipped(pattern: str) -> Iterator[bytes]:
    for folder in ("tasks", "grammars", "hubbub"):
        yield from (path.read_bytes() for path in sorted((ROOT / folder).rglob(pattern)))


def outcome(read: Callable[[], Read]) -> Read | SourceError:
    try:
        return read()
    except SourceError as error:
        check_error(error)
        return error


def read_and_checked(reader: Callable[[Path], Read], data: bytes) -> Read | None:
    """None if it is refused. Start-up stops at the first mistake and `check` goes on, but their verdict is one."""
    with files_of(data, "main", "other").in_use():
        read = outcome(lambda: reader(FOLDER / "main"))
        with collecting() as mistakes:
            checked = outcome(lambda: reader(FOLDER / "main"))
    for error in mistakes.errors:
        check_error(error)
    is_refused = bool(mistakes.errors) or isinstance(checked, SourceError)
    assert isinstance(read, SourceError) == is_refused, "check and start-up disagree"
    return None if isinstance(read, SourceError) else read


def check_error(error: SourceError) -> None:
    assert error.place.file and error.cause, "the error names no file or no cause"
    assert error.place.line or error.cause.startswith(("not a text file", "cannot read")), "the error names no line"
    str(error).encode()
