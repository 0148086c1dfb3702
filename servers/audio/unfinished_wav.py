"""Reads the whole of a WAV file whose recorder never went back to write its length."""

import io
import re
import struct
from pathlib import Path
from typing import Any

# What a recorder that knows it cannot go back writes, and which libsndfile reads to the end of the file.
_UNKNOWN_SIZE = b"\xff\xff\xff\xff"
_BYTE_ORDERS = {b"RIFF": "<", b"RIFX": ">"}
_CHUNK_NAME = re.compile(rb"[\w ]{4}")
_MAX_CHUNKS = 100
# Fewer stray bytes after the sound are padding, or an ID3v1 tag.
_LEAST_LOST_BYTES = 512


class MendedFile(io.BufferedReader):
    """A file to read. If it is a WAV with more sound than its header says, the size there reads as unknown."""

    # With none, the content tells the format. soundfile fails on any file whose name ends in .raw.
    name = ""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self.size = 0
        self._wrong_size_at: int | None = None
        if self.seekable():
            self.size = self.seek(0, io.SEEK_END)
            self._wrong_size_at = self._find_wrong_size()
            self.seek(0)

    def readinto(self, buffer: Any) -> int:
        start = self.tell()
        count = super().readinto(buffer)
        if self._wrong_size_at is not None:
            for at, byte in enumerate(_UNKNOWN_SIZE, self._wrong_size_at - start):
                if 0 <= at < count:
                    memoryview(buffer)[at] = byte
        return count

    def _find_wrong_size(self) -> int | None:
        self.seek(0)
        head = self.read(12)
        if head[:4] not in _BYTE_ORDERS or head[8:] != b"WAVE":
            return None
        order, at = _BYTE_ORDERS[head[:4]], len(head)
        for _ in range(_MAX_CHUNKS):
            if not (chunk := self._chunk(at, order)):
                break
            name, size = chunk
            end = at + 8 + size
            if name == b"data":
                # A recorder that stops leaves 0, or the size at its last update.
                is_short = self.size - end >= (_LEAST_LOST_BYTES if size else 1)
                has_notes = self._starts_notes(end, order) or self._starts_notes(end + size % 2, order)
                return at + 4 if is_short and not has_notes else None
            at = end + size % 2
        return None

    def _chunk(self, at: int, order: str) -> tuple[bytes, int] | None:
        self.seek(at)
        header = self.read(8)
        return struct.unpack(f"{order}4sI", header) if len(header) == 8 else None

    def _starts_notes(self, at: int, order: str) -> bool:
        """Tell a further chunk or an ID3 tag from samples."""
        name, size = self._chunk(at, order) or (b"", 0)
        return name.startswith((b"ID3", b"LIST")) or (bool(_CHUNK_NAME.fullmatch(name)) and at + 8 + size <= self.size)
