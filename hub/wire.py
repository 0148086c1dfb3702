"""Frames as ZeroMQ messages: a msgpack header, then the `payload` key's bytes as a second part."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import msgpack
import zmq

from hub.errors import HubbubError
from hub.messages import keys_of

VERSION = 1
MAX_FRAME_BYTES = 1 << 20
# Between the two limits a sender is told why; past this one ZeroMQ drops the connection unread.
MAX_MESSAGE_BYTES = 8 << 20
MAX_NAME_LENGTH = 200
QUEUE_LENGTH = 4096
HEARTBEAT_SECONDS = 0.25

REQUEST, REPLY, ERROR = "request", "reply", "error"
HELLO, WHO, BEAT, BYE = "hello", "who", "beat", "bye"
KINDS = frozenset((REQUEST, REPLY, ERROR, HELLO, WHO, BEAT, BYE))
PAYLOAD = "payload"
# What a server's socket sends by itself each time it connects.
KNOCK = (b"",)

# Plain integers: combining pyzmq's enum flags costs more than sending a message.
DONT_WAIT = int(zmq.DONTWAIT)
_MORE = int(zmq.DONTWAIT | zmq.SNDMORE)
_UNREADABLE = (ValueError, TypeError, msgpack.UnpackException)
# The version, kind and id lie within these.
_OPENING_BYTES = 64

Keys = dict[str, Any]


class Frame(NamedTuple):
    """A named set of keys. A request with `id` 0 wants no reply."""

    kind: str
    id: int
    call: str
    name: str
    keys: Keys


class FrameError(HubbubError):
    """A frame that can't be sent or read. `request` is its id, where that could be made out."""

    def __init__(self, cause: str, request: int = 0) -> None:
        super().__init__(cause)
        self.request = request


def signal(kind: str) -> Frame:
    return Frame(kind, 0, "", "", {})


def encode(frame: Frame) -> list[bytes]:
    kind, number, call, name, keys = frame
    attached = []
    if type(keys.get(PAYLOAD)) is bytes:
        keys = keys.copy()
        attached.append(keys.pop(PAYLOAD))
    try:
        parts = [msgpack.packb((VERSION, kind, number, call, name, keys), default=keys_of), *attached]
    except (TypeError, ValueError, OverflowError) as error:
        raise FrameError(f"frame {name} holds a value that cannot be sent: {error}") from None
    if (size := sum(map(len, parts))) > MAX_FRAME_BYTES:
        raise _too_large(size, number)
    return parts


def decode(parts: Sequence[bytes]) -> Frame:
    if not 1 <= len(parts) <= 2:
        raise FrameError(f"malformed frame: {len(parts)} parts, where a header and at most one payload belong")
    if (size := sum(map(len, parts))) > MAX_FRAME_BYTES:
        raise _too_large(size, _id_in(parts[0]))
    try:
        header = msgpack.unpackb(parts[0])
    except _UNREADABLE as error:
        raise FrameError(f"malformed frame: not msgpack with text keys ({error!r:.80})", _id_in(parts[0])) from None
    if type(header) is not list or len(header) != 6 or type(header[2]) is not int:
        raise FrameError("malformed frame: the header is not [version, kind, id, call, name, keys]")
    version, kind, number, call, name, keys = header
    if version != VERSION:
        raise FrameError(f"frame of wire version {version!r:.20}; this is version {VERSION}", number)
    if not (type(kind) is type(call) is type(name) is str and kind in KINDS and type(keys) is dict):
        raise FrameError("malformed frame: a header field has the wrong type or kind", number)
    if len(call) > MAX_NAME_LENGTH or len(name) > MAX_NAME_LENGTH:
        raise FrameError(f"malformed frame: a name is longer than {MAX_NAME_LENGTH} characters", number)
    if bytes in map(type, keys):
        raise FrameError("malformed frame: a key's name is bytes, not text", number)
    if len(parts) == 2:
        keys[PAYLOAD] = parts[1]
    return Frame(kind, number, call, name, keys)


def _id_in(header: bytes) -> int:
    """Find the id in a damaged header, or 0. With it, whoever waits is told at once and not by a time-out."""
    unpacker = msgpack.Unpacker(max_buffer_size=_OPENING_BYTES)
    unpacker.feed(header[:_OPENING_BYTES])
    try:
        fields, _version, _kind, number = unpacker.read_array_header(), *(unpacker.unpack() for _ in range(3))
    except _UNREADABLE:
        return 0
    return number if fields == 6 and type(number) is int else 0


def _too_large(size: int, number: int) -> FrameError:
    return FrameError(f"a frame of {size} bytes is over the limit of {MAX_FRAME_BYTES}", number)


def send_parts(socket: zmq.Socket[bytes], parts: Sequence[bytes]) -> None:
    """Send a message without blocking. It raises `zmq.Again` when the peer's queue is full."""
    for part in parts[:-1]:
        socket.send(part, _MORE)
    socket.send(parts[-1], DONT_WAIT)


def receive_parts(socket: zmq.Socket[bytes]) -> list[bytes]:
    """The parts of a message that is known to be waiting."""
    parts = []
    while True:
        part = socket.recv(copy=False)
        parts.append(part.bytes)
        if not part.more:
            return parts


def open_socket(kind: int) -> zmq.Socket[bytes]:
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
    socket.linger = 200
    socket.reconnect_ivl = 25
    socket.hwm = QUEUE_LENGTH
    socket.maxmsgsize = MAX_MESSAGE_BYTES
    return socket
