"""Where a hub listens and where peers dial. Over TCP, both need keys."""

import errno
import os
import re
import time

import zmq

from hub import wire
from hub.errors import HubbubError
from hub.gate import guard
from hub.keyring import HubKeys, ServerKeys

# A host that loses power closes no connection. One whose data is unacknowledged for this long is dialled anew.
SILENT_MILLISECONDS = 5000
# A hub that is killed during a handshake looks like one with another key, but only once.
_DROPS_TO_BE_SURE = 3

_TCP = re.compile(r"tcp://(?:\[[0-9a-fA-F:.]+\]|[\w.*-]+):(\d{1,5}|\*)", re.A)
_OUTCOMES = (
    zmq.EVENT_HANDSHAKE_SUCCEEDED
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)


class RefusedError(HubbubError):
    """Something answers at the hub's address, and will not have this peer."""


def check_address(address: str, has_keys: bool) -> None:
    """Refuse a malformed address, and TCP without keys: even a loopback port is open to the machine's users."""
    if address.startswith("ipc://"):
        return
    if not (found := _TCP.fullmatch(address)) or (found[1] != "*" and int(found[1]) > 65535):
        raise HubbubError(f"{address} is not an address such as tcp://127.0.0.1:5500")
    if not has_keys:
        raise HubbubError(f"{address} needs --keys FOLDER, since TCP is never used without; hubbub keys makes them")


def bind(socket: zmq.Socket[bytes], address: str, keys: HubKeys | None) -> str:
    """Listen at an address, and give it back with its port filled in."""
    check_address(address, bool(keys))
    if keys:
        guard(socket, keys)
    _tune(socket, address)
    try:
        socket.bind(address.replace("//localhost:", "//127.0.0.1:"))
    except zmq.ZMQError as error:
        cause = "name one of this machine's IP addresses" if error.errno == errno.ENODEV else _reason(error)
        raise HubbubError(f"the hub cannot listen on {address}: {cause}") from None
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


def connect(socket: zmq.Socket[bytes], address: str, keys: ServerKeys | None) -> None:
    """Dial a hub. The socket is closed if that fails."""
    if keys:
        socket.curve_secretkey, socket.curve_publickey = keys.secret, zmq.curve_public(keys.secret)
        socket.curve_serverkey = keys.hub
        _tune(socket, address)
    try:
        socket.connect(address)
    except zmq.ZMQError as error:
        socket.close()
        raise HubbubError(f"cannot reach a hub at {address}: {_reason(error)}") from None


def _reason(error: zmq.ZMQError) -> str:
    """Give the error's text without the address, which pyzmq appends."""
    return zmq.strerror(error.errno or 0)


def _tune(socket: zmq.Socket[bytes], address: str) -> None:
    if address.startswith("tcp://"):
        socket.ipv6 = "[" in address
        socket.tcp_maxrt = socket.connect_timeout = SILENT_MILLISECONDS
        # Each try looks the host's name up again.
        socket.reconnect_ivl_max = 100


def is_reachable(address: str, keys: ServerKeys | None, seconds: float) -> bool:
    """Whether a handshake succeeds in time. ZeroMQ fails one silently; this raises `RefusedError` with the cause."""
    # It loads asyncio, which most processes do without.
    from zmq.utils.monitor import recv_monitor_message

    # The default address is made of a descriptor's number, which may still be in use from the last try.
    reports = f"inproc://handshake {os.urandom(8).hex()}"
    deadline, drops = time.monotonic() + seconds, 0
    with wire.open_socket(zmq.DEALER) as socket, socket.get_monitor_socket(_OUTCOMES, reports) as events:
        socket.linger = events.linger = 0
        connect(socket, address, keys)
        try:
            while events.poll(max(0, int((deadline - time.monotonic()) * 1000))):
                event = recv_monitor_message(events)["event"]
                if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                    return True
                if event != zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL or (drops := drops + 1) == _DROPS_TO_BE_SURE:
                    raise RefusedError(f"cannot join the hub at {address}: {_cause(event, keys)}")
        finally:
            socket.disable_monitor()
    return False


def _cause(event: int, keys: ServerKeys | None) -> str:
    if not keys:
        return "it wants keys, or is not a hub; give --keys FOLDER"
    if event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
        return f"it does not admit the key in {keys.folder}; the hub's folder has no .key file that matches it"
    if event == zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL:
        return "it runs without keys, or is not a hub"
    return f"it hangs up, as it does if {keys.folder / 'hub.key'} is another hub's key, or if it is not a hub"
