"""For the transports: an event loop with no sockets and no waiting, and lines that check what they are handed."""

import asyncio
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast
from unittest.mock import patch

import numpy as np

from hub import wire
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.live.stream import StreamLine
from servers.audio.transports.base import BLOCK_SECONDS, KEYS, STOPPING, Access, BusyError, Event
from servers.audio.transports.sip import ports
from servers.audio.transports.sip.digest import Authenticator
from servers.audio.transports.sip.listener import _Server
from servers.audio.transports.sip.network import Network
from servers.messages.calls import number_of

_PAGE_PROGRAMS = {"open": {"story": "text", "name": "private", "page": "number"}}
_MAX_LINES = 2


class InstantLoop(asyncio.BaseEventLoop):
    """Is its own selector, which moves the clock on in place of waiting."""

    def __init__(self) -> None:
        super().__init__()
        self._now, self._selector = 0.0, self

    def time(self) -> float:
        return self._now

    def select(self, timeout: float) -> list[Any]:
        self._now += timeout
        return []

    def _process_events(self, events: list[Any]) -> None:
        pass

    async def getaddrinfo(self, host: Any, port: Any, **_: Any) -> list[Any]:
        return [(None, None, None, "", (host, port))]

    def pass_time(self, seconds: float) -> None:
        end: asyncio.TimerHandle = self.call_later(seconds, lambda: end.cancel())
        while not end.cancelled():
            self._run_once()  # type: ignore[attr-defined]


@contextmanager
def instant_loop() -> Iterator[InstantLoop]:
    asyncio._set_running_loop(loop := InstantLoop())
    try:
        yield loop
    finally:
        asyncio._set_running_loop(None)
        loop.close()


def _send(program: str, **keys: Any) -> None:
    """What the hub could not be sent would end the call. It is no fault of the peer's, so not a `HubbubError`."""
    try:
        wire.encode(wire.Frame(wire.REQUEST, 0, "call", program, keys))
    except wire.FrameError as error:
        raise AssertionError(error) from error


class CheckedLine(StreamLine):
    """Keeps in `taken` all that its transport gave it. The key # ends its dialogue."""

    def __init__(self, rate: int, tell: Callable[[Event], None]) -> None:
        super().__init__("call", rate, _PAGE_PROGRAMS, _send, tell, lambda reason: _send("end", reason=reason))
        self.taken: list[object] = []

    def exchange(self, heard: Samples | None) -> Samples:
        silence = pcm.silence(BLOCK_SECONDS, self.rate)
        if heard is not None:
            check_block(heard, len(silence))
            self.taken.append(heard.tobytes())
        return silence

    def press(self, key: str) -> None:
        assert key in KEYS, "it is not a key"
        self.taken.append(key)
        self.finished |= key == "#"

    def take_back(self) -> bool:
        self.finished, self.hand_over = False, None
        return self._open

    def type(self, text: str) -> None:
        _send("typed", text=text)
        self.taken.append(text)


def check_block(block: Samples, size: int) -> None:
    assert block.shape == (size,) and block.dtype == np.float32 and np.abs(block).max() <= 1, "it is not a block"


class CheckedLines:
    def __init__(self) -> None:
        self.opened: list[CheckedLine] = []

    def open(
        self,
        transport: str,
        rate: int,
        caller: str | None = None,
        on_event: Any = None,
        captions: bool = False,
        variables: Any = None,
    ) -> CheckedLine:
        assert rate in (pcm.NARROWBAND, pcm.WIDEBAND) and (caller or "").isprintable()
        assert caller is None or number_of(caller), "the caller is nobody"
        if not self.has_room():
            raise BusyError("every line is taken")
        self.opened.append(CheckedLine(rate, on_event or (lambda _: None)))
        return self.opened[-1]

    def has_room(self) -> bool:
        return len(self.opened) < _MAX_LINES

    def open_stream(self, transport: str, rate: int, on_event: Callable[[Event], None]) -> CheckedLine:
        return self.open(transport, rate, on_event=on_event)

    def check_all_free(self) -> None:
        assert not any(line._open for line in self.opened), "a line was never freed"


@contextmanager
def sip_server(
    lines: CheckedLines, access: Access, authenticator: Authenticator | None = None
) -> Iterator[tuple[_Server, "PaperSocket"]]:
    """A SIP listener on the running loop, and its socket."""
    socket = PaperSocket(5060)
    with patch.object(ports, "bind_media", lambda *_: (PaperSocket(20000), PaperSocket(20001))):
        server = _Server(lines, access, authenticator, Network(access, cast(Any, socket)))
        yield server, socket
        for dialog in list(server._dialogs.values()):
            dialog.hang_up(STOPPING)
            dialog.abandon()


class PaperSocket:
    """A UDP socket whose datagrams are in two lists."""

    def __init__(self, port: int) -> None:
        self._port = port
        self.waiting: list[tuple[bytes, tuple[str, int]]] = []
        self.sent: list[tuple[bytes, tuple[str, int]]] = []

    def getsockname(self) -> tuple[str, int]:
        return "127.0.0.1", self._port

    def recvfrom(self, size: int) -> tuple[bytes, tuple[str, int]]:
        if not self.waiting:
            raise BlockingIOError
        datagram, source = self.waiting.pop(0)
        return datagram[:size], source

    def sendto(self, datagram: bytes, address: tuple[str, int]) -> None:
        host, port = address
        # A real socket would look up anything else as a name, or raise what is not an OSError.
        assert re.fullmatch("[0-9a-f.:]+", host) and 0 < port < 65536, "it is not an address"
        self.sent.append((datagram, address))

    def close(self) -> None:
        pass
