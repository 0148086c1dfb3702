"""Binds the UDP sockets for SIP, RTP and RTCP."""

import errno
import random
import socket
from contextlib import ExitStack, suppress

from servers.audio.transports.sip.messages import Address

# RTP takes an even port, and RTCP the one above.
RTP_PORTS = range(20000, 21000, 2)


def bind(address: Address) -> socket.socket:
    with ExitStack() as on_failure:
        bound = on_failure.enter_context(_socket_for(address[0]))
        if bound.family == socket.AF_INET6:
            bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        bound.setblocking(False)
        bound.bind(address)
        on_failure.pop_all()
    return bound


def bind_media(host: str) -> tuple[socket.socket, socket.socket]:
    """Sockets for RTP and RTCP, on ports that are hard to guess."""
    for port in random.sample(RTP_PORTS, len(RTP_PORTS)):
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


def _socket_for(host: str) -> socket.socket:
    return socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
