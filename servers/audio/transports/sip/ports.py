"""Binds the sockets for SIP, RTP and RTCP."""

import errno
import random
import socket
from contextlib import ExitStack, suppress

from servers.audio.transports.sip import log
from servers.audio.transports.sip.messages import Address


def bind(address: Address, kind: socket.SocketKind = socket.SOCK_DGRAM) -> socket.socket:
    with ExitStack() as on_failure:
        bound = on_failure.enter_context(_socket_for(address[0], kind))
        if bound.family == socket.AF_INET6:
            bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        if kind == socket.SOCK_STREAM:
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        bound.setblocking(False)
        bound.bind(address)
        if kind == socket.SOCK_STREAM:
            bound.listen()
        on_failure.pop_all()
    return bound


def bind_udp_and_tcp(address: Address) -> tuple[socket.socket, socket.socket | None]:
    """Sockets with one port number. There is none for TCP if another program listens there."""
    udp = bind(address)
    try:
        return udp, bind(udp.getsockname()[:2], socket.SOCK_STREAM)
    except OSError as error:
        if address[1] or error.errno != errno.EADDRINUSE:
            log.warning("SIP takes only UDP on port %d, since TCP cannot: %s", udp.getsockname()[1], error.strerror)
            return udp, None
    with udp:
        return bind_udp_and_tcp(address)


def bind_media(host: str, first: int, last: int) -> tuple[socket.socket, socket.socket]:
    """Sockets for RTP and RTCP, on ports that are hard to guess. RTP takes an even one, and RTCP the one above."""
    even = range(first + first % 2, last, 2)
    for port in random.sample(even, len(even)):
        with suppress(OSError), ExitStack() as on_failure:
            pair = on_failure.enter_context(bind((host, port))), bind((host, port + 1))
            on_failure.pop_all()
            return pair
    raise OSError(errno.EADDRINUSE, "no RTP port is free")


def host_facing(peer: Address, bound_host: str) -> str:
    """The address at which a peer reaches us."""
    if bound_host not in ("0.0.0.0", "::"):
        return bound_host
    with _socket_for(bound_host) as probe:
        probe.connect(peer)  # Sends nothing: it only asks for a route.
        return str(probe.getsockname()[0])


def family_of(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def _socket_for(host: str, kind: socket.SocketKind = socket.SOCK_DGRAM) -> socket.socket:
    return socket.socket(family_of(host), kind)
