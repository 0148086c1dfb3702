"""Exports that wait to be fetched.

A browser only streams to disk what it fetches as a link, and a link cannot carry the token. So each export gets an
address that nobody can guess, which works once and not for long.
"""

import secrets
import threading
import time
from collections.abc import Callable
from typing import IO, NamedTuple

from hubbub.review.exporting import Export

PATH = "/downloads/"
WAIT_SECONDS = 60
_MEDIA_TYPES = {"csv": "text/csv; charset=utf-8", "jsonl": "application/jsonl"}


class Download(NamedTuple):
    name: str
    media_type: str
    write: Callable[[IO[bytes]], None]


class Downloads:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._waiting: dict[str, tuple[float, Export]] = {}

    def offer(self, export: Export) -> str:
        path = PATH + secrets.token_hex(16)
        with self._lock:
            self._forget_old()
            self._waiting[path] = self._clock() + WAIT_SECONDS, export
        return path

    def take(self, path: str) -> Download | None:
        with self._lock:
            self._forget_old()
            _, export = self._waiting.pop(path, (0, None))
        if not export:
            return None
        if export.contents.has_files:
            return Download("calls.zip", "application/zip", export.write_zip)
        kind = export.contents.format
        return Download(f"calls.{kind}", _MEDIA_TYPES[kind], export.write)

    def _forget_old(self) -> None:
        self._waiting = {path: entry for path, entry in self._waiting.items() if entry[0] > self._clock()}
