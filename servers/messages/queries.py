"""What the dialogue asks of the backend, and what it gets back as `result`."""

import hashlib
import json
from typing import Any, Literal, NotRequired, TypedDict

from hub.messages import Message

# Where a date is sought when the caller leaves out its week, month or year.
Direction = Literal["forward", "back", "both"]


class Statement(TypedDict):
    """SQL with bound parameters. `place` is the file and line to blame if the database refuses it."""

    sql: str
    parameters: dict[str, Any]
    place: str


class ProviderRequest(TypedDict):
    """What to ask the HTTP provider for, and the table that its rows go to."""

    table: str
    parameters: dict[str, str]
    fresh: NotRequired[int]


class Order(TypedDict):
    """A request for the rows beyond `bound` in a column. With no bound, it is for the extreme first."""

    column: str
    upwards: bool
    bound: Any
    # Only rows with these cells count.
    same: NotRequired[dict[str, Any]]


class Query(Statement):
    """A request for the rows of the slot or frame that it is `about`."""

    about: str
    # With no `sql`, this function takes the `parameters` and gives the rows, or else the URL at `place` does.
    function: NotRequired[str]
    # The columns to count the rows by.
    groups: NotRequired[list[str]]
    # Every row is wanted, and not only the first hundred.
    whole: NotRequired[bool]
    order: NotRequired[Order]
    # How many rows the caller has heard already.
    skip: NotRequired[int]
    # For when there are no rows.
    fetch: NotRequired[ProviderRequest]
    # An error must not quote the request.
    secret: NotRequired[bool]


class Rows(TypedDict):
    """The result of a query. `rows` are some of the `total`, and come after those that were `skipped`."""

    rows: list[dict[str, Any]]
    total: NotRequired[int]
    skipped: NotRequired[int]
    # There were too many rows even to count.
    cut_short: NotRequired[bool]
    groups: NotRequired[dict[str, list[dict[str, Any]]]]
    # The provider was asked, and did not answer.
    unreachable: NotRequired[bool]
    # The source of the rows failed, so nothing is known of them.
    failed: NotRequired[bool]


class Expression(TypedDict):
    """A request for the value of some words. `type` names the slot type, and `after` is the value to count from."""

    type: str
    words: Any
    after: NotRequired[Any]
    # The slot's Looks: and Decimals:.
    looks: NotRequired[Direction]
    decimals: NotRequired[int]
    # The slot's Pattern: or Country:.
    setting: NotRequired[list[str]]
    # The least and the most that the caller has said the value may be. Either may be None.
    within: NotRequired[list[Any]]
    secret: NotRequired[bool]


class Resolution(TypedDict, total=False):
    """The result of an expression: a `value`, a `span`, `choices`, or else a `problem` such as "unclear" or "past"."""

    value: Any
    # The first and last of a stretch of values, such as the days of "next week".
    span: list[Any]
    # The values that the words could mean, where the caller has to be asked.
    choices: list[Any]
    problem: str
    # Columns that go with the value, such as a time's window.
    row: dict[str, Any]
    # The value was counted from `after`, and so has to move when that does.
    counted: bool


class Amendment(TypedDict):
    """What is done to a record that was saved before. `previous` is its content as the caller heard it."""

    action: Literal["change", "cancel"]
    reference: str
    previous: dict[str, Any]
    # No other system has the last word, so nothing is done if another call has changed it meanwhile.
    if_unchanged: NotRequired[bool]


class Sending(TypedDict):
    """What a frame's Send:, Change: or Cancel: lines need besides the record. `values` are those of their blanks."""

    frame: str
    values: dict[str, Any]
    now: str
    variables: dict[str, Any]
    # The names of the secret slots.
    hidden: list[str]
    # What is never stored: more `values` and `state`, whether either `is_needed`, and the `words` to hide in errors.
    secrets: NotRequired[dict[str, Any]]
    # The journal has this in their place.
    needs_secrets: NotRequired[bool]


class Refused(TypedDict):
    """What the caller is told of a refusal, and the slot to ask for again. Either may be empty."""

    say: str
    slot: str


class Record(TypedDict):
    """A request to save a frame. `serial` counts the call's records, so that asking twice saves one."""

    kind: str
    serial: int
    content: dict[str, Any]
    # It replaces the caller's earlier record of this kind.
    once: NotRequired[bool]
    pin: NotRequired[str | None]
    amends: NotRequired[Amendment]
    send: NotRequired[Sending]
    # Of a record from the journal: the reference that its action was given, and its PIN as that is stored.
    reference: NotRequired[str]
    pin_hash: NotRequired[str]
    # The caller's number is kept with it, to know them by when they call again.
    remember: NotRequired[bool]
    # It is no record, but the wish that this number should not be called. The `reference` is then the number.
    opts_out: NotRequired[bool]


def verb_of(record: Record) -> str:
    return record["amends"]["action"] if "amends" in record else "save"


def digest_of(record: Record) -> str:
    """Give what two records have alike only if they ask for the same."""
    content = record["content"]
    asked: list[Any] = [record["kind"], "send" in record and record["send"]["frame"], verb_of(record)]
    asked += [record["amends"]["reference"]] if "amends" in record else []
    asked += [[part.get("state"), part.get("rows")] for part in (content, *content.get("parts", ()))]
    return hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()[:16]


class Saved(TypedDict):
    """The result of saving a record."""

    reference: str
    replaces: NotRequired[bool]
    # The record to amend had been changed or cancelled by another call, so nothing was done.
    is_stale: NotRequired[bool]
    # An action has a `result`, or else one of the next three. One that `has_failed` is known to have done nothing.
    result: NotRequired[Any]
    refusal: NotRequired[Refused]
    has_failed: NotRequired[bool]
    is_unsettled: NotRequired[bool]
    # The outcome is that of another record, which a failed turn had sent: its `frame`, `verb` and content.
    earlier: NotRequired[dict[str, Any]]


class Claim(TypedDict):
    """A request to open a saved record. With no `reference`, it is sought by the caller's number."""

    kind: str
    reference: str | None
    pin: str


class Search(TypedDict):
    """A request for a caller's records, sent as a claim is. The result has them as `records`, oldest first.

    They are found `by` some `values`, by the number that they were saved from, as their owner's, or as this call's own.
    """

    kind: str
    other_kinds: NotRequired[list[str]]
    by: Literal["values", "number", "owner", "call"]
    values: NotRequired[dict[str, Any]]
    # It only matters whether there are any, so their contents are left out.
    only_count: NotRequired[bool]


class Opened(TypedDict, total=False):
    """The result of a claim: the record's `reference` and `content`, or else the `problem`, "wrong" or "locked"."""

    reference: str
    content: dict[str, Any]
    problem: str
    # Only the caller's number says that it is theirs, so it is not read out.
    is_private: bool


class Found(TypedDict):
    """The result of a search."""

    records: list[Opened]


class BackendReply(Message):
    """The backend's answer to any of these requests."""

    result: Rows | Resolution | Saved | Opened | Found


class LocalTime(Message):
    """The call's clock in the domain's time zone, with no offset."""

    now: str
