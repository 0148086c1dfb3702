"""Files as they were when first read, so that an edit reaches running servers all at once or not at all."""

import contextlib
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar, cast

import msgpack

Fact = TypeVar("Fact", bytes, str, bool)
# Differs after any save, in place or by renaming. None if there is no such file.
Stamp = tuple[int, ...] | None

_current: ContextVar["Snapshot | None"] = ContextVar("snapshot", default=None)


def stamp_of(path: str | Path) -> Stamp:
    try:
        found = os.stat(path)
    except OSError:
        return None
    return (found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns) if stat.S_ISREG(found.st_mode) else None


class Snapshot:
    """One reader's view of a folder that threads and processes share. Whoever reads a file first fixes it for all."""

    def __init__(self, folder: Path, reader: str) -> None:
        self.folder, self.reader = folder, reader
        self._own = folder / f"read by {reader}"
        self._stamps: dict[str, tuple[str, Stamp]] = {}

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Have this thread read files through the snapshot."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def stamps(self) -> set[tuple[str, Stamp]]:
        """The files that this reader has read or looked for, and how they stood."""
        with contextlib.suppress(FileNotFoundError):
            for name in os.listdir(self._own) - self._stamps.keys():
                self._stamps[name] = msgpack.unpackb((self._own / name).read_bytes(), use_list=False)[:2]
        return {(os.fsdecode(path), stamp) for path, stamp in self._stamps.values()}

    def recall(self, path: Path, learn: Callable[[Path], Fact]) -> Fact:
        place = os.fsencode(os.path.abspath(path))
        entry = self.folder / hashlib.sha256(b"%s %s" % (learn.__name__.encode(), place)).hexdigest()
        for folder in (self.folder, self._own):
            folder.mkdir(exist_ok=True)
        if not entry.exists():
            stamp = stamp_of(path)
            try:
                learnt: tuple[object, int | None] = learn(path), None
            except OSError as error:
                learnt = None, error.errno
            with tempfile.NamedTemporaryFile(dir=self.folder) as draft, contextlib.suppress(FileExistsError):
                draft.write(msgpack.packb((place, stamp, *learnt)))
                draft.flush()
                os.link(draft.name, entry)
        with contextlib.suppress(FileExistsError):
            os.link(entry, self._own / entry.name)
        *_, fact, failure = msgpack.unpackb(entry.read_bytes())
        if failure:
            raise OSError(failure, os.strerror(failure), str(path))
        return cast(Fact, fact)


def pinned(path: Path, learn: Callable[[Path], Fact]) -> Fact:
    """Learn something of a file. If a snapshot is in use, give what a function of that name learnt the first time."""
    snapshot = _current.get()
    return snapshot.recall(path, learn) if snapshot else learn(path)
