"""Frames between the hub and its servers."""

from collections.abc import Iterator
from contextlib import suppress

import msgpack
from msgpack import fallback

from hub import wire
from hub.wire import Frame, FrameError

MAX_BYTES = 2048
NEXT_PART = b"\xc1\xc1"  # The one byte that msgpack never uses.
WORDS = [
    *(msgpack.packb(word) for word in (*sorted(wire.KINDS), wire.PAYLOAD, 2**64 - 1, -(2**63), float("nan"), True)),
    *(b"\xd6\xff\0\0\0\0", b"\xc7\x0c\xff", b"\xd4\x01\0", b"\xdd\0\0\xff\xff", b"\xdf\0\0\0\x01", b"\x81\xa1k"),
    *(b"\x91" * 64, b"\xc4\x01k", b"\xd9\xc9" + b"n" * 201, NEXT_PART),
]


def seeds() -> Iterator[bytes]:
    words = [{"word": "boston", "start": 0.5, "end": 0.9, "confidence": 0.93}]
    for frame in (
        *map(wire.signal, sorted(wire.KINDS)),
        Frame(wire.REQUEST, 0, "c1", "speech", {"rate": 8000, wire.PAYLOAD: b"\0\1" * 8}),
        Frame(wire.REPLY, 7, "c1", "hear", {"text": "to Zürich", "words": words, "rejected": False, "row": None}),
        Frame(wire.HELLO, 0, "", "parser", {"operations": {"parse": {"takes": ["text"], "needs": [], "gives": []}}}),
    ):
        yield NEXT_PART.join(wire.encode(frame))


def run(data: bytes) -> None:
    parts = data.split(NEXT_PART)
    # The compiled unpacker shows no coverage, so its twin in Python tells the fuzzer which inputs are new.
    with suppress(Exception):
        fallback.unpackb(parts[0][:MAX_BYTES])
    try:
        frame = wire.decode(parts)
    except FrameError as error:
        # The hub answers with the cause, under the sender's id.
        wire.decode(wire.encode(Frame(wire.ERROR, error.request, "", "", {"error": str(error)})))
        return
    assert frame.kind in wire.KINDS
    assert all(type(key) is str for key in frame.keys), "a key's name is not text"
    # What the hub takes in it passes on. Compared as bytes, since NaN is not equal to itself.
    sent = wire.encode(frame)
    assert wire.encode(wire.decode(sent)) == sent, "the frame changed on its way"
