"""Live calls from the Python program that started the system, as MessagePack over a loopback connection.

The first message has the `token`, `rate`, `caller` and `variables`. After it, bytes are sound and maps are events.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from typing import Any

import msgpack
import numpy as np
import soxr

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.audio.files import LOWEST_WIDEBAND_RATE
from servers.audio.transports.base import BLOCK_SECONDS, STOPPING, Access, Lines, Listener, host_and_port, same_secret
from servers.audio.transports.pacing import Pacer

START_SECONDS = 5.0
MAX_MESSAGE_BYTES = 1 << 20
MAX_UNSENT_BYTES = 1 << 20
# Sound that comes early waits its turn. After a hiccup, this much may catch up at once.
BACKLOG_SECONDS = 0.5
# A sound card's clock may be a little faster than ours.
CLOCK_TOLERANCE = 1.02
HUNG_UP = "the caller hung up"


def _converter(rate: int, new_rate: int) -> Callable[[bytes], bytes]:
    if rate == new_rate:
        return bytes
    stream = soxr.ResampleStream(rate, new_rate, 1, "int16", "LQ")
    return lambda sound: bytes(stream.resample_chunk(np.frombuffer(sound, "<i2")))


async def _messages(reader: asyncio.StreamReader) -> AsyncIterator[Any]:
    unpacker = msgpack.Unpacker(max_buffer_size=MAX_MESSAGE_BYTES)
    with contextlib.suppress(OSError, ValueError, msgpack.UnpackException):
        while chunk := await reader.read(1 << 16):
            unpacker.feed(chunk)
            for message in unpacker:
                yield message


class _Call:
    def __init__(self, lines: Lines, writer: asyncio.StreamWriter, start: dict[str, Any]) -> None:
        self._writer, self._rate = writer, start["rate"]
        rate = pcm.WIDEBAND if self._rate >= LOWEST_WIDEBAND_RATE else pcm.NARROWBAND
        self._inwards, outwards = _converter(self._rate, rate), _converter(rate, self._rate)
        self._line = lines.open("program", rate, start["caller"], self._send, True, variables=start["variables"])
        self._pacer = Pacer(self._line, lambda block: self._send(outwards(pcm.to_bytes(block))), self.end)
        self._due = 0.0
        self._is_over = False
        self._send({"type": "call_began", "call": self._line.call})

    async def take(self, message: Any) -> None:
        match message:
            case bytes(sound):
                await self._hear(sound)
            case {"key": str(key)}:
                self._line.press(key)
            case {"text": str(text)}:
                self._line.type(text)

    def end(self, reason: str) -> None:
        if not self._is_over:
            self._is_over = True
            self._pacer.stop()
            self._line.hang_up(reason)
            with contextlib.suppress(OSError):
                self._writer.write(msgpack.packb({"type": "call_ended", "text": reason}))
                self._writer.write_eof()

    async def _hear(self, sound: bytes) -> None:
        clock, size = asyncio.get_running_loop().time, 2 * round(BLOCK_SECONDS * self._rate)
        for block in (sound[at : at + size] for at in range(0, len(sound), size)):
            if self._is_over:
                return
            await asyncio.sleep(self._due - clock())
            self._due = max(self._due, clock() - BACKLOG_SECONDS) + len(block) / 2 / self._rate / CLOCK_TOLERANCE
            self._pacer.feed(self._inwards(block))

    def _send(self, message: bytes | dict[str, Any]) -> None:
        if self._writer.is_closing():
            asyncio.get_running_loop().call_soon(self.end, HUNG_UP)
        elif self._writer.transport.get_write_buffer_size() > MAX_UNSENT_BYTES:
            asyncio.get_running_loop().call_soon(self.end, "the program does not read what it is sent")
        elif message and not self._is_over:
            self._writer.write(msgpack.packb(message))


class _Listener:
    def __init__(self, lines: Lines, token: str) -> None:
        self._lines, self._token = lines, token
        self._calls: set[_Call] = set()

    async def start(self, port: int) -> None:
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", port)
        self.address = host_and_port(self._server.sockets[0].getsockname()[:2])

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        self._server.close()

    async def close(self) -> None:
        self._server.close()
        for call in list(self._calls):
            call.end(STOPPING)

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        messages = _messages(reader)
        with contextlib.closing(writer), contextlib.suppress(TimeoutError):
            start = await asyncio.wait_for(anext(messages, None), START_SECONDS)
            if not (isinstance(start, dict) and same_secret(str(start.get("token")), self._token)):
                return
            try:
                self._calls.add(call := _Call(self._lines, writer, start))
            except HubbubError as error:
                writer.write(msgpack.packb({"type": "call_ended", "text": str(error)}))
                return
            try:
                async for message in messages:
                    await call.take(message)
            finally:
                self._calls.discard(call)
                call.end(HUNG_UP)


async def listen(lines: Lines, access: Access, port: int) -> Listener:
    assert access.token
    listener = _Listener(lines, access.token)
    await listener.start(port)
    return listener
