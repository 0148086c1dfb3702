import contextlib

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hub import wire
from hub.wire import Frame, FrameError

values = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.floats(allow_nan=False) | st.text() | st.binary(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)


@given(st.dictionaries(st.text() | st.just("payload"), values, max_size=4))
def test_a_frame_survives_the_wire(keys):
    frame = Frame(wire.REQUEST, 7, "call", "name", keys)
    assert wire.decode(wire.encode(frame)) == frame


def test_the_payload_rides_as_a_part_of_its_own():
    header, payload = wire.encode(Frame(wire.REQUEST, 0, "c", "speech", {"payload": b"sound", "rate": 8000}))
    assert payload == b"sound"
    assert msgpack.unpackb(header) == [1, "request", 0, "c", "speech", {"rate": 8000}]


@given(st.binary() | st.lists(values, min_size=6, max_size=6).map(msgpack.packb))
def test_any_bytes_are_a_frame_or_a_frame_error(data):
    with contextlib.suppress(FrameError):
        assert wire.decode([data]).kind in wire.KINDS


@pytest.mark.parametrize(("keys", "cause"), [({"a": {1}}, "cannot be sent"), ({"a": "x" * 2**20}, "over the limit")])
def test_a_sender_is_told_what_cannot_be_sent(keys, cause):
    with pytest.raises(FrameError, match=cause):
        wire.encode(Frame(wire.REQUEST, 1, "c", "n", keys))
