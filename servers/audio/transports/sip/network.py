"""The sockets of one SIP port: carries messages by UDP, TCP or TLS, and knows the address that peers reach us at."""

import asyncio
import ipaddress
import socket
import ssl
from collections.abc import Callable, Iterable
from typing import Any, Self

from hub.errors import HubbubError
from servers.audio.transports.base import Access, host_and_port
from servers.audio.transports.certificate import server_context
from servers.audio.transports.limits import Warnings
from servers.audio.transports.sip import log, ports
from servers.audio.transports.sip.connections import Connections
from servers.audio.transports.sip.framing import PING
from servers.audio.transports.sip.messages import UDP, Address, Hop

# Many NATs forget a UDP flow after 30 s, and Kamailio closes a quiet connection after 120 s.
KEEP_ALIVE_SECONDS = 25.0


class Network(asyncio.DatagramProtocol):
    """`bind` makes one. It can send after `attach`, and takes messages after `listen`."""

    def __init__(
        self,
        access: Access,
        datagrams: socket.socket | None,
        streams: socket.socket | None = None,
        tls: ssl.SSLContext | None = None,
        public_host: str | None = None,
    ) -> None:
        bound = datagrams or streams
        assert bound
        self._access, self._public_host = access, public_host
        self._datagrams, self._streams, self._tls = datagrams, streams, tls
        self.host, self.port = bound.getsockname()[:2]
        self.address = f"{'sips' if tls else 'sip'}:{host_and_port((self.host, self.port))}"
        self.warn = Warnings(log)
        self._transport: asyncio.BaseTransport | None = None
        self._closed = asyncio.Event()

    @classmethod
    async def bind(cls, access: Access, port: int, is_tls: bool) -> Self:
        """Take a port for TLS, or else for UDP and TCP."""
        tls = server_context(access.certificate, access.certificate_key) if is_tls else None
        if is_tls and not tls:
            raise HubbubError("--sip-tls needs --certificate")
        try:
            found = await asyncio.get_running_loop().getaddrinfo(access.host, port, type=socket.SOCK_DGRAM)
            host = str(min(found, key=lambda entry: entry[0] != socket.AF_INET)[4][0])
            public_host = await _public_host(access, host)
            if tls:
                return cls(access, None, ports.bind((host, port), socket.SOCK_STREAM), tls, public_host)
            if not access.takes_calls:
                return cls(access, ports.bind((host, port)), public_host=public_host)
            return cls(access, *ports.bind_udp_and_tcp((host, port)), public_host=public_host)
        except (OSError, OverflowError) as error:
            raise HubbubError(f"Cannot listen for SIP on {access.host} port {port}: {error}") from error

    def attach(self, take: Callable[[bytes, Address, str], None], needed: Callable[[], Iterable[Hop]]) -> None:
        """`take` is given each message. The way to the hops that are `needed` is kept open."""
        self._take, self._needed = take, needed
        self.connections = Connections(self.host, self._access, self.warn, take, needed)

    async def listen(self) -> None:
        loop = asyncio.get_running_loop()
        self._upkeep = loop.call_later(KEEP_ALIVE_SECONDS, self._keep_alive)
        if self._streams:
            self.connections.listen(self._streams, self._tls)
        if self._datagrams:
            self._transport, _ = await loop.create_datagram_endpoint(lambda: self, sock=self._datagrams)

    async def close(self) -> None:
        self._upkeep.cancel()
        if self._transport:
            self._transport.close()
            await self._closed.wait()
        await self.connections.close()

    def connection_lost(self, error: Exception | None) -> None:
        self._closed.set()

    def datagram_received(self, packet: bytes, source: tuple[Any, ...]) -> None:
        if not self._access.admits(source[0]):
            self.warn(source[0], "dropped a packet from an address that is not allowed")
        elif packet.strip(b"\r\n\0 "):  # Phones send blank packets to keep a NAT open.
            self._take(packet, source[:2], UDP)

    async def reach(self, hop: Hop) -> None:
        """Open the way to a peer. Raises `ConnectionError`, which says why there is none."""
        if hop.transport == UDP:
            if not self._datagrams:
                raise ConnectionError("UDP needs --sip")
            return
        connection = self.connections.to(hop)
        await connection.settled.wait()
        if connection.task.done():
            raise ConnectionError(f"no {hop.transport} connection to {hop.name} port {hop.port}: {connection.failure}")

    def send(self, packet: bytes, hop: Hop) -> None:
        try:
            if hop.transport != UDP:
                self.connections.to(hop).send(packet)
            elif self._datagrams:
                # Past the transport, whose queue has no bound. What the socket cannot take is sent again later.
                self._datagrams.sendto(packet, hop.address)
        except OSError as error:
            self.warn(hop.host, f"cannot send SIP: {error.strerror or error}")

    def host_facing(self, hop: Hop) -> str:
        """The address of this machine from which a peer is reached. Raises `OSError`."""
        return ports.host_facing(hop.address, self.host)

    def own_address(self, hop: Hop) -> str:
        """For Via and Contact. It names our end of a connection, so that the peer's requests come by that one too."""
        connection = self.connections.find(hop)
        host, port = (connection and connection.own) or (self.host_facing(hop), self.port)
        return host_and_port((self._access.public_address or host, port))

    def as_seen(self, media: Address) -> Address:
        """Where a peer has to send, to reach a port of ours."""
        return self._public_host or media[0], media[1]

    def _keep_alive(self) -> None:
        self._upkeep = asyncio.get_running_loop().call_later(KEEP_ALIVE_SECONDS, self._keep_alive)
        self.connections.close_idle()
        may_be_behind_nat = self._access.public_address or self._access.register
        for hop in set(self._needed()):
            if self.connections.find(hop) or (hop.transport == UDP and may_be_behind_nat):
                self.send(PING, hop)


async def _public_host(access: Access, host: str) -> str | None:
    """Look up the public address, since SDP needs it in numbers."""
    if not access.public_address:
        return None
    try:
        found = await asyncio.get_running_loop().getaddrinfo(access.public_address, None, family=ports.family_of(host))
    except (OSError, ValueError):
        version = ipaddress.ip_address(host).version
        raise HubbubError(
            f"--public-address {access.public_address} is no IPv{version} address, or name of one"
        ) from None
    return str(found[0][4][0])
