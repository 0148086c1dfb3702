"""What the dialogue decides: acts for the generator to word, and a report of the turn."""

from typing import Any, NotRequired, TypedDict

from servers.messages.secrecy import Secrecy

Row = dict[str, Any]


class Act(TypedDict):
    """One thing for the generator to say."""

    act: str
    frame: NotRequired[str]
    slot: NotRequired[str]
    details: NotRequired[dict[str, Any]]


class Value(TypedDict):
    """A filled slot: its canonical value, its children's values, and the database row behind it."""

    value: Any
    parts: dict[str, Any]
    row: NotRequired[Row]


class TurnReport(TypedDict, total=False):
    """Where the dialogue stands after a turn. The first fields are those of the command line's JSON."""

    act: str
    frame: str
    asks: str | None
    state: dict[str, Any]
    results: list[Row]
    done: bool
    hand_over: str | None
    rejected: bool
    slot_confidence: dict[str, float]
    # How the caller is asked to answer, such as "spell".
    hint: str | None
    # The next thing said may be a secret, or the context holds one.
    secret: bool
    secrecy: Secrecy
    # The caller is following steps, and may be silent for long.
    patient: bool
