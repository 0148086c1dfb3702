"""A call to place, and what came of it."""

from dataclasses import field
from typing import Any

from hub.messages import Message


class Order(Message):
    """Ring a `number`, as the `call` of that id. With `voicemail`, a machine is left the domain's message."""

    call: str
    number: str
    ring_seconds: float
    variables: dict[str, Any] = field(default_factory=dict)
    voicemail: bool = False


class Outcome(Message):
    """One try's `result`, as docs/reference/dialing.md lists them. `state` has the slots as the call left them."""

    result: str
    detail: str = ""
    may_retry: bool = False
    state: dict[str, Any] = field(default_factory=dict)


class Outcomes(Message):
    """The calls that have ended, by their ids."""

    outcomes: dict[str, Outcome]
