"""Everything that the dialogue knows about a call. Plain data, kept by the hub between turns."""

from typing import Any, Literal, NotRequired, TypedDict, cast

from servers.domain.task import WORDS, Slot
from servers.messages.acts import Act, Row, Value
from servers.messages.meanings import Concept
from servers.messages.queries import Amendment, Opened, Order
from servers.messages.secrecy import Secrecy

# Why a call needs a person: the caller asked, it cannot go on, or a frame with Transfer: is finished.
Reason = Literal["asked", "stuck", "complete"]


class Filled(Value):
    """A slot's value, with what the dialogue knows of how it came."""

    turn: int
    confidence: float
    # The words that a date, time or number was resolved from, and the other slot's value if they count from that.
    said: NotRequired[str]
    counted_from: NotRequired[Any]
    # It waits for a yes, or is to be said back in passing.
    doubtful: NotRequired[bool]
    echo: NotRequired[bool]
    # It came from a language model, and not from the caller's words.
    suggested: NotRequired[bool]
    # The caller has heard it said back.
    voiced: NotRequired[bool]
    # The utterance that a message was, by its name in the call log.
    sound: NotRequired[str]
    # It came from an earlier part, and follows that until the caller says otherwise.
    carried: NotRequired[bool]
    # What the backend still has to do with it: "resolve", then "lookup".
    pending: NotRequired[list[str]]
    # The rows that it could mean, until the caller picks one.
    choices: NotRequired[list[Row]]
    # Those rows only stand for values, and none is kept.
    is_plain: NotRequired[bool]
    # It came from the slot's Default:, and the caller has said nothing of it.
    assumed: NotRequired[bool]
    # What it replaced, to go back to if it falls through.
    previous: NotRequired["Filled"]
    # It is only a day of a range, being tried for options. These are the days to try after it.
    days_left: NotRequired[list[str]]


class Constraint(TypedDict):
    """What the caller said of a slot without fixing it. "between" has two `values`, and "one_of" several."""

    relation: str
    values: list[Filled]
    turn: int
    # It has still to be fitted to the slot's other constraints; to be said back.
    is_new: NotRequired[bool]
    echo: NotRequired[bool]
    # It took the place of a value.
    displaced: NotRequired[bool]


class Offer(TypedDict):
    """A query's rows. They hold for as long as the query that the slots give is still `basis`."""

    basis: list[str]
    rows: list[Row]
    offset: int
    size: int
    presented: bool
    # The one row that the caller has just asked about, which "I'll take it" then means.
    discussed: NotRequired[Row]
    # How many more rows the query has, before these and after them.
    before: NotRequired[int]
    after: NotRequired[int]
    # The caller has stopped the reading.
    stopped: NotRequired[bool]
    # For a Group: each column's values with their counts, and whether the caller wants the rows read.
    groups: NotRequired[dict[str, list[Row]]]
    listed: NotRequired[bool]
    # For Holds: those slots' values.
    held: NotRequired[list[Any]]
    # If there are no rows: the sets of slots still to try without, and then the one that was in the way.
    untried: NotRequired[list[list[str]]]
    blamed: NotRequired[list[str]]


class View(TypedDict):
    """An order of rows that the caller asked for: those that are `phrase`, such as "later", than `bound`."""

    phrase: str
    bound: Any
    # For "what's after that", which needs no Less: or More: line. Only the nearest row is wanted.
    neighbour: NotRequired[Order]


class Hint(TypedDict):
    """A value said of a saved record. Its `side` is "old" if the record has it, "new" if it is to, or else empty."""

    concept: Concept
    side: str


class Form(TypedDict):
    """A frame being filled. `offers` and `views` are by slot, with the frame's own Query: under ""."""

    slots: dict[str, Filled]
    offers: dict[str, Offer]
    views: dict[str, View]
    # Slots to ask for last, since asking got nowhere.
    skipped: list[str]
    # By slot, the value of a chosen row that a change has dropped. It is offered first if it still fits.
    had: dict[str, Any]
    # Parts stay in the order that they were begun, whichever is finished first.
    rank: int
    constraints: NotRequired[dict[str, list[Constraint]]]
    # The caller asked for this frame by name.
    wanted: NotRequired[bool]
    confirmed: NotRequired[dict[str, Any]]
    finished: NotRequired[bool]
    # Of the outgoing frame: the call's variables have been put in.
    given: NotRequired[bool]
    # It has taken the place of a person; its Transfer: has been seen to.
    stands_in: NotRequired[Reason]
    routed: NotRequired[bool]
    # Of steps: the columns that were asked about, to be answered once the rows are up to date.
    asked: NotRequired[list[str | None]]
    # Of a part or a record that was taken up again: how it was.
    was: NotRequired[dict[str, Any]]
    # Of a frame that gathers: there is nothing more to add.
    closed: NotRequired[bool]
    # Of a frame with a PIN: the caller wants none; their number was not enough; this call saved no such record.
    declined: NotRequired[bool]
    needs_reference: NotRequired[bool]
    is_from_another_call: NotRequired[bool]
    # Of a finder: the caller's records, the slots that they were found by, and what was said of them.
    records: NotRequired[list[Opened]]
    identified: NotRequired[dict[str, Any]]
    hints: NotRequired[list[Hint]]
    # The reference of the record that was saved a moment ago, which "cancel that" means.
    likeliest: NotRequired[str]
    # The one that is meant, and whether the caller has heard it.
    found: NotRequired[Opened]
    is_read_out: NotRequired[bool]
    # The record that saving this form changes or cancels.
    amends: NotRequired[Amendment]
    # The options that an action was refused for: each one's slot, the basis of its offer, and its row.
    gone: NotRequired[list[list[Any]]]
    # Whom its carried values belong to, and whose earlier records have been looked in.
    recalled: NotRequired[dict[str, Any]]
    remembered: NotRequired[dict[str, Any]]


class Part(TypedDict):
    frame: str
    form: Form


class Undecided(TypedDict):
    """The values that answered the open question, and the frames that could each take them."""

    frames: list[str]
    concepts: list[Concept]


class Which(TypedDict):
    """A correction that could be for any of these parts."""

    parts: list[int]
    concepts: list[Concept]


class Begun(TypedDict):
    """The start of a value, whose rest the caller is being asked for."""

    slot: str
    text: str
    confidence: float


class Asked(TypedDict):
    """A caller's question, and the `concepts` in it. With no `topics` it has no answer, and with two it is unclear."""

    topics: list[str]
    concepts: list[Concept]
    # The acts that take the task up again. With none, the turn has also moved the task on.
    resume: list[Act]
    # While the answer is worked out: the context to go back to, and then the rows of its SQL.
    kept: NotRequired["Context"]
    rows: NotRequired[list[Row]]


class Plan(TypedDict):
    """What the caller has asked for so far, which is what going back restores."""

    focus: str
    forms: dict[str, Form]
    # The finished frames that another gathers.
    parts: list[Part]
    # Concepts that were said ahead of their frame's turn.
    later: list[list[Concept]]


class Context(Plan):
    """The plan, and the rest of what has happened in a call."""

    turn: int
    saves: int
    history: list[Plan]
    # Setbacks: in a row, by question, and the values that were refused, by slot.
    misses: int
    tries: dict[str, int]
    refused: dict[str, list[Any]]
    wrong_pins: int
    # Acts to say before this turn's question.
    remarks: list[Act]
    # The last turn's acts. The final one is the question that the caller is answering.
    said: list[Act]
    # Until this turn has been counted: the plan as it was, the questions that went wrong, and whether it was an aside.
    before: NotRequired[Plan]
    setbacks: NotRequired[list[str]]
    aside: NotRequired[bool]
    # What the backend has been asked for: the kind of request, and the slot.
    waiting: NotRequired[list[str]]
    # The slot that the caller wants to change, or "" if they have not said which.
    changing: NotRequired[str]
    which: NotRequired[Which]
    undecided: NotRequired[Undecided]
    begun: NotRequired[Begun]
    # The question being answered; one whose topic the caller is to choose; how many in a row had no answer.
    asked: NotRequired[Asked]
    close_call: NotRequired[Asked]
    unanswered: NotRequired[int]
    # The line has a keypad; it gave the caller's number.
    live: NotRequired[bool]
    known_caller: NotRequired[bool]
    # Who the caller has shown themselves to be, by the slots of Known_By: and Remember:.
    known: NotRequired[dict[str, Any]]
    # The system placed the call; the other party has asked not to be called again, or is not the one meant.
    outgoing: NotRequired[bool]
    wrong_number: NotRequired[bool]
    opted_out: NotRequired[bool]
    caller: NotRequired[str]
    # The caller has declined to be recorded. The call log tests for this key.
    unrecorded: NotRequired[bool]
    # The last utterance's concepts, if they were heard with doubt.
    doubted: NotRequired[list[list[str]]]
    # Until this turn's values are complete: they all came from a language model.
    is_suggested: NotRequired[bool]
    wants_example: NotRequired[bool]
    holding: NotRequired[bool]
    reprompted: NotRequired[bool]
    rejected: NotRequired[bool]
    # A caller who says goodbye with parts unsaved is asked once whether to save them.
    warned: NotRequired[bool]
    # The caller has said yes to saving, and only the PIN is still to come. The hub script tests for this key.
    owes_save: NotRequired[bool]
    # Of actions: the one under way, by a `digest` of its request and its `serial`; the serials of those left
    # unsettled, by digest; how many came to nothing; each frame's result; and what this turn has saved.
    sending: NotRequired[dict[str, Any]]
    unsettled: NotRequired[dict[str, int]]
    undone: NotRequired[int]
    results: NotRequired[dict[str, Any]]
    saved: NotRequired[dict[str, Any]]
    told_unfinished: NotRequired[bool]
    leaving: NotRequired[bool]
    needs_a_person: NotRequired[Reason]
    # A frame has already stood in for a person when the call could not go on.
    was_stuck: NotRequired[bool]
    # The number that the call is passed to.
    handed_over: NotRequired[str]
    # Those that the line has failed to pass it to.
    unreached: NotRequired[list[str]]
    done: NotRequired[bool]
    # Of the latest turn, in a task that has secret slots.
    secrecy: NotRequired[Secrecy]


def new_plan(focus: str) -> Plan:
    return Plan(focus=focus, forms={focus: new_form()}, parts=[], later=[])


def new_context(focus: str) -> Context:
    return {
        "focus": focus,
        "forms": {focus: new_form()},
        "parts": [],
        "later": [],
        "turn": 0,
        "saves": 0,
        "history": [],
        "misses": 0,
        "tries": {},
        "refused": {},
        "wrong_pins": 0,
        "remarks": [],
        "said": [],
    }


def restore(context: Context, earlier: Context) -> None:
    """Make a context what a copy of it was."""
    keys = cast(dict[str, Any], context)
    keys.clear()
    keys.update(earlier)


def new_form(rank: int = 0) -> Form:
    return Form(slots={}, offers={}, views={}, skipped=[], had={}, rank=rank)


def forms_in(plan: Plan) -> list[tuple[str, Form]]:
    """List the forms that are under way and then the finished parts, each with the name of its frame."""
    return [*plan["forms"].items(), *((part["frame"], part["form"]) for part in plan["parts"])]


def constraints_on(form: Form, name: str) -> list[Constraint]:
    return form.get("constraints", {}).get(name, [])


def is_settled(filled: Filled) -> bool:
    return not (filled.get("pending") or filled.get("doubtful") or filled.get("choices"))


def is_only_suggested(filled: Filled) -> bool:
    """Tell whether a value is a language model's, which the caller has not agreed to yet."""
    return bool(filled.get("suggested") and filled.get("doubtful"))


def is_in_doubt(form: Form, slot: Slot) -> bool:
    """Tell whether a slot has a value that is not settled yet."""
    return slot.name in form["slots"] and not is_settled(form["slots"][slot.name])


def is_blank(form: Form) -> bool:
    return not (form.get("wanted") or form.get("constraints")) and all(
        filled.get("carried") or filled.get("assumed") for filled in form["slots"].values()
    )


def state_of(form: Form) -> dict[str, Any]:
    """Give a form's values by slot. A region that stands for several cities is not a value yet."""
    return {
        name: filled["value"]
        for name, filled in form["slots"].items()
        if not filled.get("pending") and len({row.get("value") for row in filled.get("choices", ())}) <= 1
        if not any(row.get("guess") for row in filled.get("choices", ()))
    }


def rows_of(form: Form) -> dict[str, Row]:
    return {name: filled["row"] for name, filled in form["slots"].items() if "row" in filled}


def snapshot(form: Form) -> dict[str, Any]:
    """Give what a confirmation covers. Two things of one name have one value, so the rows count too."""
    return {name: [filled["value"], filled.get("row")] for name, filled in form["slots"].items()}


def page_of(offer: Offer) -> list[Row]:
    return offer["rows"][offer["offset"] : offer["offset"] + offer["size"]]


def has_more(offer: Offer) -> bool:
    return offer["offset"] + offer["size"] < len(offer["rows"]) + offer.get("after", 0)


def total_of(offer: Offer) -> int:
    return offer.get("before", 0) + len(offer["rows"]) + offer.get("after", 0)


def runs_out(offer: Offer) -> bool:
    """Tell whether the page needs rows that the backend has not sent yet."""
    return bool(offer.get("after")) and len(page_of(offer)) < offer["size"]


def is_overview(offer: Offer) -> bool:
    """Tell whether the rows are to be counted, and not read."""
    return "groups" in offer and total_of(offer) > offer["size"] > 1 and not offer.get("listed")


def withdraw(form: Form, name: str) -> None:
    """Take back a slot's latest value."""
    if previous := form["slots"].pop(name).get("previous"):
        form["slots"][name] = previous


def withdraw_suggestions(form: Form) -> None:
    for name in [name for name, filled in form["slots"].items() if is_only_suggested(filled)]:
        withdraw(form, name)


def settle_on(filled: Filled, row: Row) -> None:
    filled["value"] = row.get("value", filled["value"])
    filled.pop("choices", None)
    if filled.pop("is_plain", False):
        filled["parts"] = dict.fromkeys(filled["parts"], filled["value"])
    else:
        filled["row"] = row


def words_of(filled: Filled) -> str:
    """Give the words by which a value that was never found was looked up."""
    return str(filled["parts"].get(WORDS) or ", ".join(map(str, filled["parts"].values() or [filled["value"]])))


def label_of(row: Row) -> str:
    return str(row.get("label", row.get("value", next(iter(row.values())))))
