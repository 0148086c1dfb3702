import contextlib

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hub import wire
from hub.wire import Frame, FrameError

values = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.floats(allow_nan=False) | st.text() | st.binary(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)


ids, names = st.integers(0, 2**64 - 1), st.text(max_size=wire.MAX_NAME_LENGTH)
keys = st.dictionaries(st.text() | st.just("payload"), values, max_size=4)
frames = st.builds(Frame, st.sampled_from(sorted(wire.KINDS)), ids, names, names, keys)


@given(frames)
def test_a_frame_survives_the_wire(frame):
    assert wire.decode(wire.encode(frame)) == frame


@settings(max_examples=50)
@given(frames, st.data())
def test_a_header_cut_short_is_refused_under_its_own_id(frame, data):
    header, *payload = wire.encode(frame)
    cut = data.draw(st.integers(0, len(header) - 1))
    with pytest.raises(FrameError, match="malformed") as caught:
        wire.decode([header[:cut], *payload])
    has_id = cut >= len(msgpack.packb([wire.VERSION, frame.kind, frame.id]))
    assert caught.value.request == (frame.id if has_id else 0)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({b"text": "hi"}, "bytes, not text"), ({"counts": {1: 2}}, "text keys"), ({"a": "x" * 2**20}, "over the limit")],
)
def test_a_frame_that_cannot_be_read_is_refused_under_its_own_id(keys, cause):
    with pytest.raises(FrameError, match=cause) as caught:
        wire.decode([msgpack.packb([1, "reply", 7, "c", "n", keys])])
    assert caught.value.request == 7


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
