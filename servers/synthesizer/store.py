"""Spoken phrases kept on disk. It is a cache: a failure to read or write costs only time."""

import contextlib
import hashlib
import logging
import os
from pathlib import Path

from servers.cache import UnwritableCacheError, read_sealed, write_sealed

log = logging.getLogger("hubbub.cache")

MAX_BYTES = 256 << 20
_WRITES_BETWEEN_SWEEPS = 100


class PhraseStore:
    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self._folder, self._max_bytes = folder, max_bytes
        self._writes = 0
        self._has_warned = False

    def size(self, key: str) -> int:
        try:
            return self._path(key).stat().st_size
        except OSError:
            return 0

    def get(self, key: str) -> bytes | None:
        path = self._path(key)
        stored = read_sealed(path)
        with contextlib.suppress(OSError):
            if stored is None:
                path.unlink()  # A damaged one would still have a `size`, and so seem to be stored.
            else:
                os.utime(path)
        return stored

    def put(self, key: str, stored: bytes) -> None:
        try:
            write_sealed(self._path(key), stored)
        except UnwritableCacheError as error:
            if not self._has_warned:
                log.warning("spoken phrases are not kept: %s", error)
            self._has_warned = True
            return
        if self._writes % _WRITES_BETWEEN_SWEEPS == 0:
            with contextlib.suppress(OSError):
                self._sweep()
        self._writes += 1

    def _sweep(self) -> None:
        """Delete the least recently used phrases that are over the limit."""
        room = self._max_bytes
        files = [(path.stat(), path) for path in self._folder.iterdir()]
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            if (room := room - status.st_size) < 0:
                path.unlink()

    def _path(self, key: str) -> Path:
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.phrase"
