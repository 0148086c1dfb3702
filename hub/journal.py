"""Each call's state in a file of its own, so that a hub that is started again goes on with its calls."""

import contextlib
import hashlib
import logging
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

import msgpack

from hub.errors import HubbubError
from hub.tokens import Session, State
from hub.wire import MAX_FRAME_BYTES

VERSION = 1
_CHECKSUM_BYTES = 4

log = logging.getLogger("hubbub.hub")


class Journal:
    """Keeps a file for each call: a CRC-32, then the msgpack array [version, call, owner, opening, state].

    Nothing is synced: it is to outlast the process, and no line outlasts the machine.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._draft = folder, folder / "call.draft"
        self._failing = False
        try:
            folder.mkdir(mode=0o700, exist_ok=True)
            self._draft.unlink(missing_ok=True)
        except OSError as error:
            raise HubbubError(f"cannot keep the calls' state in {folder}: {error.strerror}") from None

    def sessions(self, now: float) -> Iterator[Session]:
        """Read the calls back. A file that cannot be understood is removed, and costs only its own call."""
        for path in sorted(self._folder.glob("*.call")):
            try:
                yield _session_in(path.read_bytes(), now)
            except (OSError, ValueError, TypeError, msgpack.UnpackException) as error:
                log.warning("the call in %s is lost: %s", path, error)
                _remove(path)

    def write(self, session: Session) -> None:
        """Store a call's state. If that fails the call is forgotten, since an older state could undo a booking."""
        body = msgpack.packb((VERSION, session.call, session.owner, session.opening, session.state))
        try:
            if len(body) > MAX_FRAME_BYTES:
                raise OSError(f"a state of {len(body)} bytes is over the limit of {MAX_FRAME_BYTES}")
            with open(os.open(self._draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
                file.write(_checksum(body) + body)
            self._draft.replace(self._path(session.call))
        except OSError as error:
            if not self._failing:
                log.warning(
                    "cannot keep a call's state in %s, so it would not outlast the hub: %s", self._folder, error
                )
            self._failing = True
            _remove(self._draft)
            self.forget(session.call)
        else:
            self._failing = False

    def forget(self, call: str) -> None:
        _remove(self._path(call))

    def _path(self, call: str) -> Path:
        return self._folder / f"{hashlib.sha256(call.encode()).hexdigest()[:32]}.call"


def _session_in(stored: bytes, now: float) -> Session:
    checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    if checksum != _checksum(body):
        raise ValueError("the file is damaged")
    version, *fields = msgpack.unpackb(body)
    if version != VERSION:
        raise ValueError(f"it has version {version}, and this release reads version {VERSION}")
    call, owner, opening, state = fields
    return Session(call, now, owner, opening, State(state))


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES)


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
