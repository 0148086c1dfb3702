"""What every way of sending is given, and how it says that it did not succeed.

It returns its result. Any error but those here leaves the outcome unknown.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import sqlalchemy as sa

    from servers.domain.hours import Hours


class Refusal(Exception):  # noqa: N818
    """Raise this to say no. The caller hears `say`, and is asked for the `slot` again."""

    def __init__(self, say: str = "", slot: str | None = None) -> None:
        super().__init__(say)
        self.say, self.slot = say, slot


class FaultError(Exception):
    """This try did nothing, and another would fare no better."""


class NotSentError(Exception):
    """This try did nothing, and a later one may succeed."""


class Previous(NamedTuple):
    """A record as it was before its change or cancellation."""

    state: dict[str, Any]
    rows: dict[str, dict[str, Any]]
    result: Any


@dataclass(frozen=True, kw_only=True)
class Action:
    """What a caller has agreed to. It may be given more than once, always with the same `key`."""

    key: str
    # "save", "change" or "cancel", and the kind of record.
    verb: str
    kind: str
    reference: str
    state: dict[str, Any]
    rows: dict[str, dict[str, Any]]
    # Of a frame that gathers others: each one's `frame`, `state` and `rows`.
    parts: list[dict[str, Any]]
    previous: Previous | None
    # For a line that follows another: what the first one gave.
    result: Any
    now: datetime
    caller: str | None
    variables: dict[str, Any]
    hours: "Hours"
    zone: tzinfo | None
    # An earlier try may have got through.
    is_repeat: bool
    _open_database: Callable[[], "sa.Engine"] = field(repr=False)

    @property
    def database(self) -> "sa.Engine":
        return self._open_database()
