"""Spoken phrases kept on disk. It is a cache: a failure to read or write costs only time."""

import contextlib
import hashlib
import os
import uuid
from pathlib import Path

MAX_BYTES = 256 << 20
_WRITES_BETWEEN_SWEEPS = 100


class PhraseStore:
    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self._folder, self._max_bytes = folder, max_bytes
        self._writes = 0

    def size(self, key: str) -> int:
        try:
            return self._path(key).stat().st_size
        except OSError:
            return 0

    def get(self, key: str) -> bytes | None:
        path = self._path(key)
        try:
            stored = path.read_bytes()
            os.utime(path)
        except OSError:
            return None
        return stored

    def put(self, key: str, stored: bytes) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.draft"
        with contextlib.suppress(OSError):
            draft.write_bytes(stored)
            draft.replace(self._path(key))
            if self._writes % _WRITES_BETWEEN_SWEEPS == 0:
                self._sweep()
        # A full disk leaves an empty one.
        with contextlib.suppress(OSError):
            draft.unlink()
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
