"""What the dialogue is told, and what it decides: acts for the generator to word, and a report of the turn."""

from dataclasses import field
from typing import Any, NotRequired, TypedDict

from hub.messages import Message
from servers.messages.meanings import Concept, Inquiry, NBestEntry
from servers.messages.queries import Claim, Expression, Query, Record, Search
from servers.messages.secrecy import Secrecy
from servers.messages.suggestions import Unclear

Row = dict[str, Any]
# The questions that take nothing but a yes or a no.
YES_OR_NO = ("confirm", "found", "unfound", "retry")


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


class ConstraintSaid(TypedDict):
    """A constraint for the generator to word."""

    slot: str
    relation: str
    values: list[Value]


class Card(TypedDict):
    """The columns that a row shows on a screen, its heading first, and the labels that the domain gave any."""

    columns: list[str]
    labels: dict[str, str]


class TurnReport(TypedDict, total=False):
    """Where the dialogue stands after a turn. The first fields are those of the command line's JSON."""

    act: str
    frame: str | None
    asks: str | None
    state: dict[str, Any]
    constraints: dict[str, list[dict[str, Any]]]
    results: list[Row]
    done: bool
    hand_over: str | None
    rejected: bool
    acts: list[str]
    # The topic of Answers: that was answered, or else that a question had none.
    topic: str
    unanswered: bool
    # The record or action that has just succeeded, or that one's outcome is unknown.
    saved: dict[str, Any]
    unsettled: bool
    # By frame, what the call's actions have given.
    action_results: dict[str, Any]
    slot_confidence: dict[str, float]
    # For a screen: the ways to show the results, and by slot, what to show in place of its value.
    cards: list[Card]
    labels: dict[str, str]
    # How the caller is asked to answer, such as "spell".
    hint: str | None
    # The next thing said may be a secret, or the context holds one.
    secret: bool
    secrecy: Secrecy
    # The caller has declined to be recorded.
    unrecorded: bool
    # The caller is following steps, and may be silent for long.
    patient: bool
    # A message is asked for, in which the caller may pause to think.
    dictating: bool
    # The other party has asked not to be called again, or is not the one who was meant.
    opted_out: bool
    wrong_number: bool
    # An outgoing call has done what it was for: its frame is finished, something is saved, or a person takes over.
    fulfilled: bool
    # In an outgoing call, and at a hand-over: the values of all frames, but for secrets. At a hand-over, in words too.
    collected: dict[str, Any]
    briefing: str


class CallFacts(Message):
    """What the dialogue is told of the call at each step. With `only_listen` it understands, and does nothing."""

    now: str
    only_listen: bool = False
    variables: dict[str, Any] | None = None


class CallerInput(Message):
    """The caller's side of a turn: words with their meaning, or else a silence or a nudge."""

    tokens: list[str] = field(default_factory=list)
    concepts: list[Concept] = field(default_factory=list)
    # The share of the words that the concepts cover.
    coverage: float = 0.0
    # As in a Meaning. A replacement parser may give none of them.
    covered: list[int] | None = None
    unknown: list[int] | None = None
    breaks: list[int] = field(default_factory=list)
    inquiry: Inquiry | None = None
    confidence: float = 1.0
    nbest: list[NBestEntry] = field(default_factory=list)
    # The keys that the words stand for, if the caller used the keypad.
    keys: str = ""
    # The name of its sound, if it was spoken.
    utterance: str = ""
    # It came from an open microphone or keypad, and so may not have been meant.
    live: bool = False
    # The last question was not heard out.
    interrupted: bool = False
    silent: bool = False
    nudged: bool = False
    news: str = ""
    # A language model's values, which count only if nothing else understands the words.
    suggested: list[Concept] | None = None


class Decision(Message):
    """The dialogue's answer to an event: its new `context`, and then either acts or one request for the backend.

    `expect` names the concepts that would answer the last act, and `dialogue_state` the language model for them.
    """

    context: Any
    acts: list[Act] | None = None
    values: dict[str, Any] | None = None
    turn: TurnReport | None = None
    expect: list[str] | None = None
    dialogue_state: str | None = None
    expression: Expression | None = None
    query: Query | None = None
    record: Record | None = None
    claim: Claim | Search | None = None
    # The turn was not understood, and a language model may be asked about it.
    unclear: Unclear | None = None
