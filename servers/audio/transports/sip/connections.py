"""The TCP and TLS connections of a SIP port, whichever end opened them."""

import asyncio
import os
import socket
import ssl
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable
from functools import partial

from hub.errors import HubbubError
from servers.audio.transports.base import Access
from servers.audio.transports.certificate import client_context
from servers.audio.transports.limits import Warnings
from servers.audio.transports.sip.framing import PING, PONG, Framer
from servers.audio.transports.sip.messages import MAX_MESSAGE_BYTES, TCP, TLS, Address, Hop, MalformedError

MAX_CONNECTIONS = 256
OPENING_SECONDS = 10.0
IDLE_SECONDS = 300.0
MAX_UNSENT_BYTES = 65536
_SECONDS_AFTER_A_FAILED_ACCEPT = 1.0

Streams = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Connection:
    """Takes messages from the moment that it is asked for, and sends them once it is open.

    `hop` is the one that we opened it for, or None if the peer opened it.
    """

    task: asyncio.Task[None]

    def __init__(self, peer: Address, transport: str, hop: Hop | None) -> None:
        self.peer, self.transport, self.hop = peer, transport, hop
        self.key = peer, transport, hop is not None
        self.heard_at = asyncio.get_running_loop().time()
        self.own: Address | None = None
        self.failure = "the connection was closed"
        self.settled = asyncio.Event()  # It has opened, or never will.
        self._writer: asyncio.StreamWriter | None = None
        self._unsent = b""

    def start(self, writer: asyncio.StreamWriter) -> None:
        self._writer, self.own = writer, writer.get_extra_info("sockname")[:2]
        self.settled.set()
        self.send(b"")

    def send(self, packet: bytes) -> None:
        self._unsent += packet
        if self._writer and not self._writer.is_closing():
            self._writer.write(self._unsent)
            self._unsent = b""
        buffered = self._writer.transport.get_write_buffer_size() if self._writer else 0
        if len(self._unsent) + buffered > MAX_UNSENT_BYTES:
            self._unsent = b""
            self.task.cancel()

    def finish(self) -> None:
        self.settled.set()
        if self._writer:
            # Closing tells a TLS peer that this is the end, but would wait for one that does not read.
            self._writer.close()
            self._writer.transport.abort()


class Connections:
    """`take` is given each message, with its sender and transport. `needed` gives the hops that calls depend on."""

    def __init__(
        self,
        host: str,
        access: Access,
        warn: Warnings,
        take: Callable[[bytes, Address, str], None],
        needed: Callable[[], Iterable[Hop]],
    ) -> None:
        self._host, self._access, self._warn, self._take, self._needed = host, access, warn, take, needed
        self._loop = asyncio.get_running_loop()
        self._open: dict[tuple[Address, str, bool], Connection] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def listen(self, bound: socket.socket, tls: ssl.SSLContext | None) -> None:
        task = self._loop.create_task(self._accept(bound, tls))
        task.add_done_callback(lambda _: bound.close())
        self._tasks.add(task)

    def find(self, hop: Hop) -> Connection | None:
        """Give the connection that a request came by, or else one that we opened, which has proved its name."""
        for is_ours in (False, True):
            if came_by := self._open.get(((hop.host, hop.source_port), hop.transport, is_ours)):
                return came_by
        ours = self._open.get((hop.address, hop.transport, True))
        return ours if ours and ours.hop and (hop.transport != TLS or ours.hop.name == hop.name) else None

    def to(self, hop: Hop) -> Connection:
        """Give the connection to a peer, which may not have opened yet. Raises `ConnectionError`."""
        return self.find(hop) or self._add(Connection(hop.address, hop.transport, hop), partial(self._connect, hop))

    def close_idle(self) -> None:
        for connection in self._spare():
            if self._loop.time() - connection.heard_at > IDLE_SECONDS:
                self.drop(connection)

    def drop(self, connection: Connection) -> None:
        connection.task.cancel()
        if self._open.get(connection.key) is connection:
            del self._open[connection.key]

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _spare(self) -> list[Connection]:
        needed = set(map(self.find, self._needed()))
        return [connection for connection in self._open.values() if connection not in needed]

    def _add(self, connection: Connection, opening: Callable[[], Awaitable[Streams]]) -> Connection:
        if earlier := self._open.get(connection.key):
            self.drop(earlier)
        if len(self._open) >= MAX_CONNECTIONS:
            self._make_room()
        self._open[connection.key] = connection
        connection.task = self._loop.create_task(self._serve(connection, opening))
        connection.task.add_done_callback(lambda _: self._forget(connection))
        self._tasks.add(connection.task)
        return connection

    def _make_room(self) -> None:
        """Close the quietest connection of the host that has most, so that one host cannot shut the others out."""
        if not (spare := self._spare()):
            raise ConnectionError("too many connections are in use")
        counts = Counter(connection.peer[0] for connection in spare)
        chosen = min(spare, key=lambda connection: (-counts[connection.peer[0]], connection.heard_at))
        self._warn(chosen.peer[0], "closed a connection: too many are open")
        self.drop(chosen)

    def _forget(self, connection: Connection) -> None:
        self._tasks.discard(connection.task)
        self.drop(connection)
        connection.finish()

    async def _accept(self, bound: socket.socket, tls: ssl.SSLContext | None) -> None:
        while True:
            try:
                accepted, source = await self._loop.sock_accept(bound)
            except OSError as error:
                self._warn(self._host, f"cannot take a connection: {error.strerror}")
                await asyncio.sleep(_SECONDS_AFTER_A_FAILED_ACCEPT)
                continue
            try:
                if not self._access.admits(source[0]):
                    raise ConnectionError("the address is not allowed")
                self._add(Connection(source[:2], TLS if tls else TCP, None), partial(self._take_up, accepted, tls))
            except ConnectionError as error:
                self._warn(source[0], f"refused a connection: {error}")
                accepted.close()
            # Neither accepting nor reading yields while there is more, and the calls' sound shares this loop.
            await asyncio.sleep(0)

    async def _take_up(self, accepted: socket.socket, tls: ssl.SSLContext | None) -> Streams:
        reader = asyncio.StreamReader()
        protocol = asyncio.StreamReaderProtocol(reader)
        transport, _ = await self._loop.connect_accepted_socket(lambda: protocol, accepted, ssl=tls)
        return reader, asyncio.StreamWriter(transport, protocol, reader, self._loop)

    async def _connect(self, hop: Hop) -> Streams:
        if hop.transport != TLS:
            return await asyncio.open_connection(*hop.address, local_addr=(self._host, 0))
        # Reading the system's authorities takes longer than a block of sound.
        access = self._access
        tls = await asyncio.to_thread(client_context, access.sip_ca, access.certificate, access.certificate_key)
        return await asyncio.open_connection(
            *hop.address, local_addr=(self._host, 0), ssl=tls, server_hostname=hop.name
        )

    async def _serve(self, connection: Connection, opening: Callable[[], Awaitable[Streams]]) -> None:
        try:
            async with asyncio.timeout(OPENING_SECONDS):
                reader, writer = await opening()
            connection.start(writer)
            await self._read(connection, reader)
        except (OSError, ValueError, HubbubError) as error:
            connection.failure = _cause(error)
            # Health checks connect and leave at once, and many phones leave without a word.
            if not isinstance(error, ConnectionResetError):
                self._warn(connection.peer[0], f"a {connection.transport} connection failed: {connection.failure}")

    async def _read(self, connection: Connection, reader: asyncio.StreamReader) -> None:
        framer = Framer()
        while data := await reader.read(MAX_MESSAGE_BYTES):
            for piece in framer.feed(data):
                connection.heard_at = self._loop.time()
                if piece == PING:
                    connection.send(PONG)
                else:
                    self._take(piece, connection.peer, connection.transport)
                await asyncio.sleep(0)


def _cause(error: Exception) -> str:
    """Say what went wrong in words that are not the peer's."""
    if isinstance(error, ssl.SSLCertVerificationError):
        cause = error.verify_message.partition(",")[0]
        return f"its certificate is not trusted ({cause}); --sip-ca names the authority that signed it"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed ({(error.reason or 'no reason').lower().replace('_', ' ')})"
    if isinstance(error, TimeoutError):
        return "it timed out"
    if isinstance(error, OSError):
        return os.strerror(error.errno).lower() if error.errno else "the connection was closed"
    return str(error) if isinstance(error, MalformedError | HubbubError) else "the peer's name is no host name"
