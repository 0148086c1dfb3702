"""Everything that the dialogue knows about a call. Plain data, kept by the hub between turns."""

from typing import Any, NotRequired, TypedDict

from servers.common.messages import Act, Row, Value

PAGE = 3


class Filled(Value):
    turn: int
    confidence: float
    # The words that a date, time or number was resolved from.
    said: NotRequired[str]
    doubtful: NotRequired[bool]
    # What the backend still has to do with it: "resolve", then "lookup".
    pending: NotRequired[list[str]]
    # The rows that it could mean, until the caller picks one.
    choices: NotRequired[list[Row]]
    # What it replaced, to go back to if it falls through.
    previous: NotRequired["Filled"]


class Offer(TypedDict):
    """A query's rows. They hold for as long as the query that the slots give is still `basis`."""

    basis: list[Any]
    rows: list[Row]
    offset: int
    presented: bool


class Form(TypedDict):
    """A frame being filled. `offers` is by slot, with the frame's own Query: under ""."""

    slots: dict[str, Filled]
    offers: dict[str, Offer]
    confirmed: NotRequired[dict[str, Any]]
    finished: NotRequired[bool]


class Context(TypedDict):
    focus: str
    forms: dict[str, Form]
    turn: int
    misses: int
    saves: int
    # Acts to say before this turn's question.
    remarks: list[Act]
    # The last turn's acts. The final one is the question that the caller is answering.
    said: list[Act]
    # What the backend has been asked for: the kind of request, and the slot.
    waiting: NotRequired[list[str]]
    # The slot that the caller wants to change, or "" if they have not said which.
    changing: NotRequired[str]
    reprompted: NotRequired[bool]
    rejected: NotRequired[bool]
    leaving: NotRequired[bool]
    done: NotRequired[bool]


def new_context(focus: str) -> Context:
    return Context(focus=focus, forms={focus: new_form()}, turn=0, misses=0, saves=0, remarks=[], said=[])


def new_form() -> Form:
    return Form(slots={}, offers={})


def state_of(form: Form) -> dict[str, Any]:
    return {name: filled["value"] for name, filled in form["slots"].items() if not filled.get("pending")}


def snapshot(form: Form) -> dict[str, Any]:
    """What a confirmation covers. Two things of one name have one value, so the rows count too."""
    return {name: [filled["value"], filled.get("row")] for name, filled in form["slots"].items()}


def page_of(offer: Offer) -> list[Row]:
    return offer["rows"][offer["offset"] : offer["offset"] + PAGE]


def withdraw(form: Form, name: str) -> None:
    """Takes back a slot's latest value."""
    if previous := form["slots"].pop(name).get("previous"):
        form["slots"][name] = previous


def settle_on(filled: Filled, row: Row) -> None:
    filled["row"], filled["value"] = row, row.get("value", filled["value"])
    filled.pop("choices", None)


def label_of(row: Row) -> str:
    return str(row.get("label", row.get("value", next(iter(row.values())))))
