"""A transcript, as read."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import Place

SUFFIX = ".chat"
FORMAT = 1
# Written for a slot that is unfilled, or a question that is about no slot.
NOTHING = "(none)"


class Expectation(NamedTuple):
    """What a `field` of the system's turn should be. The field `state` is expected one `slot` at a time."""

    place: Place
    field: str
    value: str
    slot: str = ""


@dataclass
class Exchange:
    """The caller's `words` or `audio`, and what is expected in reply. The greeting has neither."""

    place: Place
    words: str | None = None
    audio: Path | None = None
    expected: list[Expectation] = field(default_factory=list)
    # How an action of this turn is answered, if not with a plain success.
    staged: dict[str, Any] | None = None


@dataclass
class Conversation:
    """One call. Its first exchange is the greeting."""

    place: Place
    name: str
    now: datetime | None
    exchanges: list[Exchange]
    # The variables of a call that goes out, or None for one that comes in.
    outgoing: dict[str, str] | None = None
