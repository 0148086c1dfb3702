"""Reads fixes from a serial device, a pipe or a file, for as long as the server runs."""

import logging
import os
import re
import select
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import serial

from hubbub import HubbubError

from .gps_fix import Fix
from .gps_nmea import NmeaReader

POLL_SECONDS = 0.05
REOPEN_SECONDS = 0.5
_CHUNK_BYTES = 4096
# So much with no sentence in it is not NMEA.
_MOST_NOISE_BYTES = 2000

log = logging.getLogger("hubbub.gps")


class Source:
    """A receiver, which is opened again if it is lost. A file is replayed at `speed` times its own pace."""

    def __init__(self, name: str, baud: int, speed: float) -> None:
        self._path, self._baud, self._speed = Path(name).expanduser(), baud, speed
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None
        self._is_serial = self._path.is_char_device() or bool(os.name == "nt" and re.fullmatch(r"(?i)COM\d+", name))
        self.is_file = self._path.is_file()
        self._is_paced = self.is_file
        if not (self._is_serial or self.is_file or self._path.is_fifo()):
            raise HubbubError(f"cannot read the GPS at {self._path}: there is no such device, pipe or file")
        try:
            self._chunks = self._open()
        except OSError as error:
            raise HubbubError(f"cannot read the GPS at {self._path}: {_cause(error)}") from None

    def start(self, deliver: Callable[[Fix], object]) -> None:
        """Begin to read. `deliver` is called with each fix, on another thread."""
        self._thread = threading.Thread(target=self._run, args=[deliver], name="gps reader", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        if self._thread:
            self._thread.join(2)

    def _run(self, deliver: Callable[[Fix], object]) -> None:
        reader = NmeaReader()
        while not self._stop.is_set():
            try:
                self._read(reader, deliver)
            except OSError as error:
                log.warning("lost the GPS at %s, and will keep trying: %s", self._path, _cause(error))
                self._reopen()

    def _reopen(self) -> None:
        while not self._stop.wait(REOPEN_SECONDS):
            try:
                self._chunks = self._open()
            except OSError:
                continue
            log.warning("the GPS at %s is back", self._path)
            return

    def _read(self, reader: NmeaReader, deliver: Callable[[Fix], object]) -> None:
        start: float | None = None
        read = 0
        for chunk in self._chunks:
            for fix in reader.feed(chunk):
                if self._is_paced:
                    start = time.monotonic() - fix.time / self._speed if start is None else start
                    if self._stop.wait(max(0, start + fix.time / self._speed - time.monotonic())):
                        return
                deliver(fix)
            if not reader.sentences and read <= _MOST_NOISE_BYTES < read + len(chunk):
                hint = f"; is HUBBUB_GPS_BAUD={self._baud} its rate?" if self._is_serial else ""
                log.warning("%s gives no NMEA sentences%s", self._path, hint)
            read += len(chunk)

    def _open(self) -> Iterator[bytes]:
        """Open the source now, and give its bytes until the server stops."""
        chunks = self._from_port() if self._is_serial else self._from_file() if self.is_file else self._from_pipe()
        next(chunks)
        return chunks

    def _from_port(self) -> Iterator[bytes]:
        with serial.Serial(str(self._path), self._baud, timeout=POLL_SECONDS * 4) as port:
            yield b""
            while not self._stop.is_set():
                yield port.read(port.in_waiting or 1)

    def _from_pipe(self) -> Iterator[bytes]:
        # A plain open would wait for a writer.
        with open(os.open(self._path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as pipe:
            yield b""
            while not self._stop.is_set():
                if select.select([pipe], [], [], POLL_SECONDS * 4)[0] and (chunk := pipe.read(_CHUNK_BYTES)):
                    yield chunk
                else:
                    self._wait_for_more(pipe.fileno(), 0)

    def _from_file(self) -> Iterator[bytes]:
        with self._path.open("rb", buffering=0) as file:
            size = os.fstat(file.fileno()).st_size
            yield b""
            while not self._stop.is_set():
                if self._is_paced and (grown := os.fstat(file.fileno()).st_size) > size:
                    # A receiver is writing it, so only its end says where the car is.
                    self._is_paced = False
                    file.seek(max(size, grown - 256))
                if chunk := file.read(256 if self._is_paced else _CHUNK_BYTES):
                    yield chunk
                else:
                    self._wait_for_more(file.fileno(), file.tell())

    def _wait_for_more(self, descriptor: int, read: int) -> None:
        self._stop.wait(POLL_SECONDS)
        if not os.path.samestat(named := self._path.stat(), os.fstat(descriptor)) or named.st_size < read:
            raise OSError("it has been replaced")


def _cause(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)
