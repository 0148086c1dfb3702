"""The cache. All of it is derived from other files, so whatever fails its checksum counts as absent and is made again.

Contents are checked, and not sizes or times, since a power cut can leave a file of the right size that holds zeros.
"""

import contextlib
import hashlib
import json
import logging
import os
import shutil
import sqlite3
import tempfile
import uuid
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import platformdirs

from hub.errors import HubbubError
from servers.folders import locked

log = logging.getLogger("hubbub.cache")

KEPT_PER_KIND = 32

_CHECKSUMS = ".checksums"
_SEAL_BYTES = 4
_BLOCK_BYTES = 1 << 18


class UnwritableCacheError(HubbubError):
    def __init__(self, folder: Path, cause: object) -> None:
        super().__init__(f"cannot write to the cache {folder}: {cause}; set HUBBUB_CACHE elsewhere")


def cache_folder(kind: str) -> Path:
    """Give the folder for one kind of thing. It is made when something is first written to it."""
    return Path(os.environ.get("HUBBUB_CACHE") or platformdirs.user_cache_path("hubbub")).absolute() / kind


def derived(kind: str, inputs: object, build: Callable[[Path], None], kept: int = KEPT_PER_KIND) -> Path:
    """Give the folder that `build` fills. It is made once for each `repr(inputs)`, and again if it is damaged."""
    parent = cache_folder(kind)
    folder = parent / hashlib.sha256(repr(inputs).encode()).hexdigest()[:24]
    if _is_whole(folder):
        with contextlib.suppress(OSError):
            folder.touch()
        return folder
    # Servers start together, and all but one would do the same work for nothing.
    with _writing_in(parent), locked(parent):
        if not _is_whole(folder):
            _make(folder, build)
    with contextlib.suppress(OSError):
        for stale in sorted(parent.iterdir(), key=lambda path: path.stat().st_mtime)[:-kept]:
            shutil.rmtree(stale)
    return folder


def write_sealed(path: Path, content: bytes) -> None:
    """Write a file of the cache with its checksum. It is never seen half written."""
    draft = path.with_name(f"{uuid.uuid4().hex}.draft")
    with _writing_in(path.parent):
        try:
            draft.write_bytes(_seal(content) + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def read_sealed(path: Path) -> bytes | None:
    """Give what `write_sealed` wrote, or None if the file is absent or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_SEAL_BYTES:]
    return content if stored[:_SEAL_BYTES] == _seal(content) else None


def _seal(content: bytes) -> bytes:
    # Started from 1, because from 0 the checksum of nothing is four zeros, which a power cut can also leave.
    return zlib.crc32(content, 1).to_bytes(_SEAL_BYTES)


def _make(folder: Path, build: Callable[[Path], None]) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix="building-") as scratch:
        draft = Path(scratch, "draft")
        draft.mkdir()
        build(draft)
        checksums = {str(file.relative_to(draft)): _checksum(file) for file in draft.rglob("*") if not file.is_dir()}
        write_sealed(draft / _CHECKSUMS, json.dumps(checksums).encode())
        # Where the file system has no locks, another process may have finished first.
        if _is_whole(folder):
            return
        if os.path.lexists(folder):
            # An earlier release wrote no checksums.
            if (folder / _CHECKSUMS).exists():
                log.warning("%s in the cache was damaged, and has been made again", folder)
            folder.rename(Path(scratch, "damaged"))
        try:
            draft.rename(folder)
        except OSError:
            if not _is_whole(folder):
                raise


def _is_whole(folder: Path) -> bool:
    listed = read_sealed(folder / _CHECKSUMS)
    if listed is None:
        return False
    try:
        return all(_checksum(folder / name) == checksum for name, checksum in json.loads(listed).items())
    except OSError:
        return False


def _checksum(file: Path) -> int:
    """Sum a file's content. A link is summed by where it leads, since what is there is not the cache's."""
    if file.is_symlink():
        return zlib.crc32(bytes(file.readlink()))
    checksum = 0
    with file.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return checksum


@contextlib.contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    """Make a folder of the cache, and blame the cache if it is read-only or full."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UnwritableCacheError(folder, error.strerror) from None
    try:
        yield
    except OSError as error:
        if error.filename and not str(error.filename).startswith(str(folder)):
            raise
        raise UnwritableCacheError(folder, error.strerror or error) from None
    except Exception as error:
        if cause := _failed_sqlite_write(error):
            raise UnwritableCacheError(folder, cause) from None
        raise


def _failed_sqlite_write(error: BaseException | None) -> sqlite3.Error | None:
    """Find a full disk among an error's causes. SQLite reports it in its own way, and callers wrap that."""
    while error:
        code = getattr(error, "sqlite_errorcode", None)
        if isinstance(error, sqlite3.Error) and code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE):
            return error
        error = error.__cause__
    return None
