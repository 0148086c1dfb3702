"""The life of a call on a WebSocket, whichever protocol it speaks."""

import asyncio
import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from hub.errors import HubbubError
from servers.acoustics.pcm import Samples
from servers.audio.transports.base import GOODBYE, STOPPING, BusyError, Event, Line, Lines
from servers.audio.transports.limits import TokenBucket
from servers.audio.transports.pacing import Pacer
from servers.audio.transports.web.connection import MeteredConnection, log

START_SECONDS = 5.0
PLAY_OUT_SECONDS = 3.0
CLOSE_SECONDS = 2.0
MAX_UNSENT_MESSAGES = 250  # Five seconds of sound.
KEYS_PER_SECOND, KEY_BURST = 10, 40
MAX_CLOSE_REASON_BYTES = 123

HUNG_UP = "the caller hung up"

AnyLine = TypeVar("AnyLine", bound=Line)


class PeerError(HubbubError):
    """The peer broke the protocol or a limit, which ends its call."""


class SocketCall(ABC):
    """Ties a WebSocket to a line. A subclass speaks the protocol: the page's or Twilio's."""

    def __init__(self, connection: MeteredConnection, lines: Lines) -> None:
        self._connection, self._lines = connection, lines
        self._loop = asyncio.get_running_loop()
        self._line: Line | None = None
        self._pacer: Pacer | None = None
        self._unsent: asyncio.Queue[str | bytes] = asyncio.Queue(MAX_UNSENT_MESSAGES)
        self._keys = TokenBucket(KEYS_PER_SECOND, KEY_BURST)
        self._playing_out = False
        self._ending: asyncio.Future[tuple[str, CloseCode]] = self._loop.create_future()
        self._deadline = self._loop.call_later(START_SECONDS, self._drop, "the peer never started the call")

    @abstractmethod
    def _receive(self, message: str | bytes) -> None:
        """Acts on a message from the peer. Raises `PeerError`."""

    @abstractmethod
    def _play(self, block: Samples) -> None: ...

    @abstractmethod
    def _report(self, event: Event) -> None: ...

    @abstractmethod
    def _mark_end_of_sound(self) -> None:
        """Asks the peer to answer once it has played everything."""

    async def run(self) -> None:
        reader, writer = asyncio.create_task(self._read()), asyncio.create_task(self._write())
        try:
            reason, code = await asyncio.shield(self._ending)
            # The reader goes on meanwhile, or the peer's closing frame would be stuck behind its sound.
            async with asyncio.timeout(CLOSE_SECONDS):
                await self._connection.close(code, reason.encode()[:MAX_CLOSE_REASON_BYTES].decode(errors="ignore"))
        except TimeoutError:
            pass
        finally:
            self.shut_down()
            self._connection.transport.abort()
            reader.cancel()
            writer.cancel()

    def shut_down(self) -> None:
        self._end(STOPPING, CloseCode.GOING_AWAY)

    def _answer(self, transport: str, rate: int, caller: str | None = None, captions: bool = False) -> Line:
        return self._take_line(lambda: self._lines.open(transport, rate, caller, self._report, captions))

    def _take_line(self, open_line: Callable[[], AnyLine]) -> AnyLine:
        if self._line:
            raise PeerError("the call was started twice")
        self._line = line = open_line()
        self._pace(line)
        self._deadline.cancel()
        self._connection.stop_waiting()
        return line

    def _pace(self, line: Line) -> None:
        self._pacer = Pacer(line, self._play, self._on_paced_out)

    def _started_line(self) -> Line:
        if not self._line:
            raise PeerError("the first message must be start")
        return self._line

    def _hear(self, sound: bytes) -> None:
        if not self._pacer:
            raise PeerError("sound came before start")
        self._pacer.feed(sound)

    def _press(self, key: str) -> None:
        if not self._keys.spend():
            raise PeerError("the peer presses keys too fast")
        self._started_line().press(key)

    def _send(self, message: bytes | dict[str, Any]) -> None:
        if self._unsent.full():
            self._drop("the peer does not read what it is sent")
        else:
            self._unsent.put_nowait(message if isinstance(message, bytes) else json.dumps(message, default=str))

    def _on_paced_out(self, reason: str) -> None:
        if reason != GOODBYE:
            self._drop(reason)
        elif not self._ending.done():
            self._playing_out = True
            self._deadline = self._loop.call_later(PLAY_OUT_SECONDS, self._end_after_goodbye)
            self._mark_end_of_sound()

    def _end_after_goodbye(self) -> None:
        self._end(GOODBYE)

    def _drop(self, reason: str, code: CloseCode = CloseCode.POLICY_VIOLATION) -> None:
        if not self._ending.done():
            log.warning("%s %s: %s", "dropped" if self._line else "refused", self._connection.peer, reason)
            self._end(reason, code)

    def _end(self, reason: str, code: CloseCode = CloseCode.NORMAL_CLOSURE) -> None:
        if self._ending.done():
            return
        self._ending.set_result((reason, code))
        self._deadline.cancel()
        if self._pacer:
            self._pacer.stop()
        if self._line:
            self._line.hang_up(GOODBYE if self._playing_out else reason)

    async def _read(self) -> None:
        try:
            while True:
                message = await self._connection.recv()
                if not self._ending.done() and not self._connection.dropped_for:
                    self._take(message)
        except ConnectionClosed as closed:
            if self._connection.dropped_for:
                self._end(self._connection.dropped_for)
            elif closed.sent and not closed.rcvd_then_sent:
                # The library closed it: for a bad or oversized frame, or a ping with no answer.
                self._drop(closed.sent.reason or "a malformed frame")
            elif closed.rcvd:
                self._end(HUNG_UP)
            else:
                self._drop("the connection was lost")

    def _take(self, message: str | bytes) -> None:
        try:
            self._receive(message)
        except BusyError as error:
            self._drop(str(error) or "every line is taken", CloseCode.TRY_AGAIN_LATER)
        except HubbubError as error:
            self._drop(str(error))
        except Exception:
            # Whatever went wrong, the line must be freed and the caller told.
            log.exception("a call from %s failed", self._connection.peer)
            self._end("the server failed", CloseCode.INTERNAL_ERROR)

    async def _write(self) -> None:
        with suppress(ConnectionClosed):
            while True:
                await self._connection.send(await self._unsent.get())


def read_object(message: str | bytes) -> dict[str, Any]:
    try:
        fields = json.loads(message) if isinstance(message, str) else None
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise PeerError("a message is not a JSON object")
    return fields
