"""Live calls whose sound is a program's own stream: one class for threads, and one for asyncio."""

import asyncio
import contextlib
import socket
import threading
from collections.abc import Iterator
from typing import Any, Self

import msgpack

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.api.events import Event, shown_turn

_CHUNK_BYTES = 1 << 16
_LOST = {"type": "call_ended", "text": "the line was lost"}


class _Wire:
    """The program's side of the transport `program`, apart from any socket."""

    def __init__(self, start: Keys) -> None:
        self.id, self.is_over = "", False
        self._facts: Keys = {"caller": start["caller"], "variables": start["variables"] or {}}
        self._unpacker = msgpack.Unpacker()
        self._half_sample = b""

    def pack_sound(self, sound: bytes) -> Iterator[bytes]:
        sound = self._half_sample + bytes(sound)
        whole = len(sound) - len(sound) % 2
        self._half_sample = sound[whole:]
        return (msgpack.packb(sound[at : min(at + _CHUNK_BYTES, whole)]) for at in range(0, whole, _CHUNK_BYTES))

    def feed(self, received: bytes) -> None:
        """Take bytes from the socket. None at all means that it has closed."""
        if received:
            self._unpacker.feed(received)
        else:
            self._unpacker = msgpack.Unpacker()
            self._unpacker.feed(msgpack.packb(_LOST))

    def take(self) -> bytes | Event | None:
        """Give the next sound or event, if the whole of one has come."""
        message: Any = next(self._unpacker, None)
        if not isinstance(message, dict):
            return message  # type: ignore[no-any-return]
        self.id = message.get("call", self.id)
        self.is_over |= message["type"] == "call_ended"
        turn = shown_turn(message) if message["type"] == "turn" else None
        return Event(message["type"], self.id, turn, message.get("text"), **self._facts)

    def answered(self, first: bytes | Event | None) -> str:
        if self.is_over and isinstance(first, Event):
            raise HubbubError(str(first.text))
        return self.id


def _keys(keys: str) -> list[bytes]:
    if not set(keys) <= set("0123456789*#"):
        raise HubbubError("the keys are 0 to 9, * and #")
    return [msgpack.packb({"key": key}) for key in keys]


def _typed(text: str) -> list[bytes]:
    return [msgpack.packb({"text": text[:_CHUNK_BYTES].encode(errors="replace").decode()})]


class LiveCall:
    """A call in real time, made by `System.connect`. Iterating gives the system's sound as bytes, and `Event`s.

    One thread may send while another iterates. What is sent after the call's end is ignored.
    """

    def __init__(self, address: tuple[str, int], start: Keys) -> None:
        self._wire, self._sending = _Wire(start), threading.Lock()
        self._socket = socket.create_connection(address)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.ExitStack() as undo:
            undo.callback(self.hang_up)
            self._write([msgpack.packb(start)])
            self.id = self._wire.answered(next(self))
            undo.pop_all()

    def send(self, sound: bytes) -> None:
        """Gives the caller's sound: mono, 16-bit little-endian, in pieces of any size. It is heard in real time."""
        self._write(self._wire.pack_sound(sound))

    def press(self, keys: str) -> None:
        self._write(_keys(keys))

    def say(self, text: str) -> None:
        """A typed turn. Its reply comes as any other does."""
        self._write(_typed(text))

    def hang_up(self) -> None:
        self._wire.is_over = True
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _write(self, messages: Iterator[bytes] | list[bytes]) -> None:
        with self._sending, contextlib.suppress(OSError):
            self._socket.sendall(b"".join(messages))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> bytes | Event:
        while not self._wire.is_over:
            if item := self._wire.take():
                return item
            try:
                self._wire.feed(self._socket.recv(_CHUNK_BYTES))
            except OSError:
                self._wire.feed(b"")
        raise StopIteration

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.hang_up()


class AsyncLiveCall:
    """A `LiveCall` for asyncio, made by `AsyncSystem.connect`."""

    id: str

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, start: Keys) -> None:
        self._reader, self._writer, self._wire = reader, writer, _Wire(start)

    @classmethod
    async def _open(cls, address: tuple[str, int], start: Keys) -> Self:
        call = cls(*await asyncio.open_connection(*address), start)
        async with contextlib.AsyncExitStack() as undo:
            undo.push_async_callback(call.hang_up)
            await call._write([msgpack.packb(start)])
            call.id = call._wire.answered(await anext(call))
            undo.pop_all()
        return call

    async def send(self, sound: bytes) -> None:
        await self._write(self._wire.pack_sound(sound))

    async def press(self, keys: str) -> None:
        await self._write(_keys(keys))

    async def say(self, text: str) -> None:
        await self._write(_typed(text))

    async def hang_up(self) -> None:
        self._wire.is_over = True
        self._writer.transport.abort()

    async def _write(self, messages: Iterator[bytes] | list[bytes]) -> None:
        if not self._writer.is_closing():
            with contextlib.suppress(OSError):
                self._writer.write(b"".join(messages))
                await self._writer.drain()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> bytes | Event:
        while not self._wire.is_over:
            if item := self._wire.take():
                return item
            try:
                self._wire.feed(await self._reader.read(_CHUNK_BYTES))
            except OSError:
                self._wire.feed(b"")
        raise StopAsyncIteration

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.hang_up()
