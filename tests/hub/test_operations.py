"""Typed messages, as an operation takes and gives them."""

import asyncio

import pytest

from hub import wire
from hub.errors import HubbubError
from hub.messages import Message
from hub.operations import describe, operations_of
from hub.server import Server, operation


class Line(Message):
    item: str
    count: int = 1


class Order(Message):
    lines: list[Line]
    urgent: bool = False
    note: str | None = None


class Till(Server):
    @operation()
    def ring_up(self, order: Order, /, discount=0, extra: Line | None = None) -> Line:
        pass

    @operation(gives="total")
    def later(self) -> asyncio.Task[Order]:
        pass


def arguments(**keys):
    return operations_of(Till)["ring_up"].arguments(keys, "till.ring_up")


def test_fields_are_the_keys_that_are_taken_and_given():
    takes = ["lines", "urgent", "note", "discount", "extra"]
    assert describe(Till)["ring_up"] == {"takes": takes, "needs": ["lines"], "gives": ["item", "count"]}
    assert describe(Till)["later"]["gives"] == ["total", "lines", "urgent", "note"]


def test_keys_become_messages_and_other_keys_stay_as_they_are():
    given = arguments(lines=[{"item": "tea"}], urgent=1, discount="any", extra={"item": "jam", "count": 2})
    assert given == ([Order([Line("tea")], urgent=True)], {"discount": "any", "extra": Line("jam", 2)})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({}, "till.ring_up needs :lines"), ({"lines": [{"item": 3}]}, r"till.ring_up was sent .* `\$.lines\[0\].item`")],
)
def test_a_missing_or_mistyped_key_is_named(keys, cause):
    with pytest.raises(HubbubError, match=cause):
        arguments(**keys)


def test_a_message_travels_as_plain_keys_less_those_that_are_none():
    frame = wire.Frame(wire.REPLY, 1, "", "ring_up", {"order": Order([Line("tea")])})
    assert wire.decode(wire.encode(frame)).keys == {"order": {"lines": [{"item": "tea", "count": 1}], "urgent": False}}
