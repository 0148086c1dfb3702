"""A task file, as read."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from hub.errors import Place
from servers.domain.clauses import Clause
from servers.domain.endpoints import Endpoint
from servers.domain.feeds import Feed
from servers.domain.hours import Hours
from servers.domain.phrases import Phrase, Reference
from servers.domain.sends import Send
from servers.english.normalise import spoken_words
from servers.english.saying import plural_of
from servers.messages.acts import Value
from servers.messages.queries import Direction
from servers.slots.base import Range, SlotType
from servers.slots.built_in import TEXT
from servers.slots.open import OpenType

MAP_SIDES = ("south", "west", "north", "east")
# For a Fetch: with no Fresh: line.
FRESH_SECONDS = 600
# The concept of the words that an open pattern takes.
WORDS = "Words"
# What a frame that finds a saved record does with it.
Purpose = Literal["read", "change", "cancel"]


def concept_key(name: str) -> str:
    """Give the form in which names are matched: a slot takes its namesake, whatever the case and underscores."""
    return name.replace("_", "").lower()


class Named(NamedTuple):
    """A name or URL, and the line that gave it."""

    place: Place
    name: str


class Test(NamedTuple):
    """A condition on a slot: `[slot]`, `[slot] = "value"` or `[slot] != "value"`."""

    place: Place
    slot: str
    sign: str = ""
    value: str = ""

    def holds(self, values: Mapping[str, Value]) -> bool:
        filled = values.get(self.slot)
        equal = filled is not None and str(filled["value"]).lower() == self.value.lower()
        return {"": filled is not None, "=": equal, "!=": not equal}[self.sign]


class Carry(NamedTuple):
    """A slot of a finished frame, or a column of its row, to start from. With `only_if`, that slot must be filled."""

    place: Place
    frame: str
    slot: str
    column: str
    only_if: str


class Comparison(NamedTuple):
    """A Less: or More: line, said as `than` ("later"), or `most` if it `is_extreme`. It empties what it `lifts`."""

    place: Place
    column: str
    upwards: bool
    is_extreme: bool
    than: str
    most: str
    lifts: list[str]


class CardLine(NamedTuple):
    """The columns that a screen shows of a row, its heading first, and the labels given to any."""

    place: Place
    columns: list[str]
    labels: dict[str, str]


class Pointer(NamedTuple):
    """A column of the row that "that one" means in another frame."""

    place: Place
    frame: str
    column: str


class Default(NamedTuple):
    place: Place
    words: str
    clauses: list[Clause]


class HandOver(NamedTuple):
    """A person's number, or a frame that stands in for one. Out of hours, only one that `is_anytime` is used."""

    place: Place
    to: str
    is_frame: bool
    clauses: list[Clause]
    is_anytime: bool


class Fetch(NamedTuple):
    """What to ask the provider when a query finds nothing, and the table that its rows go to."""

    place: Place
    table: str
    parameters: dict[str, Phrase]
    # For how many seconds an answer is used again.
    fresh: int = FRESH_SECONDS


class WordList(NamedTuple):
    """A List: or Typed_List: line. The recognizer is told only of one that is `spoken`."""

    net: str
    query: Phrase
    spoken: bool


@dataclass(eq=False)
class Subject:
    """What frames and slots have in common. `comparisons` and `tells` are about its rows, by the words said."""

    place: Place
    name: str
    required: bool
    prompt: Phrase | None = None
    confirm: Phrase | None = None
    called: list[str] = field(default_factory=list)
    comparisons: dict[str, Comparison] = field(default_factory=dict)
    tells: dict[str, Named] = field(default_factory=dict)
    card: CardLine | None = None
    fetch: Fetch | None = None
    page: int = 3
    endpoints: list[Endpoint] = field(default_factory=list)  # Those of its lines that have a URL, in order.

    @property
    def names(self) -> list[str]:
        """What callers call it. The system uses the first."""
        return self.called or [re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", self.name).lower()]

    @property
    def feed(self) -> Feed | None:
        """The URL that gives its rows."""
        return next((endpoint for endpoint in self.endpoints if isinstance(endpoint, Feed)), None)

    def fetch_phrases(self) -> list[Phrase]:
        return list(self.fetch.parameters.values()) if self.fetch else []


@dataclass(eq=False)
class Child:
    """A concept within a slot. Unless it `fills` the slot, it only qualifies it, as a state does a city."""

    place: Place
    name: str
    fills: bool
    confirm: Phrase | None = None
    sql: Phrase | None = None


@dataclass(eq=False)
class Slot(Subject):
    children: list[Child] = field(default_factory=list)
    type: SlotType = TEXT
    range: Range | None = None
    looks: Direction | None = None
    decimals: int = 0
    rephrase: Phrase | None = None
    echo: Phrase | None = None
    sql: Phrase | None = None
    lookup: Phrase | None = None
    options: Phrase | None = None
    when: Test | None = None
    occasion: list[Clause] = field(default_factory=list)  # Its When: lines on variables.
    implies: Test | None = None
    after: Test | None = None
    differs: Test | None = None
    answers: dict[str, str] = field(default_factory=dict)  # The values that "yes" and "no" stand for.
    keys: dict[str, str] = field(default_factory=dict)  # The words that keypad entries stand for.
    examples: list[str] = field(default_factory=list)
    carries: list[Carry] = field(default_factory=list)
    holds: list[Test] = field(default_factory=list)
    default: Default | None = None
    points: Pointer | None = None
    assume: bool = False
    dial: int = 0
    remember: bool = False
    final: bool = False
    secret: str = "no"  # Or "yes", or "saved" if the frame's record keeps it all the same.
    is_given: bool = False  # Only a variable of an outgoing call fills it.

    @property
    def is_pin(self) -> bool:
        return self.type.is_pin

    @property
    def open_type(self) -> OpenType | None:
        """Its type, if that finds its own values among a caller's words."""
        return self.type if isinstance(self.type, OpenType) else None

    @property
    def takes_any_words(self) -> bool:
        """Whether its value is whatever the caller says, as a message is."""
        return self.open_type.is_whole_turn if self.open_type else bool(self.child(WORDS) and not self.lookup)

    @property
    def is_secret(self) -> bool:
        return self.is_pin or self.secret != "no"

    @property
    def is_saved(self) -> bool:
        return not self.is_pin and self.secret != "yes"

    @property
    def concepts(self) -> list[str]:
        """The names of the concepts that fill it."""
        return [self.name, *(child.name for child in self.children if child.fills)]

    def takes(self, concept: str) -> bool:
        """Tell whether the concept of this name fills it."""
        return concept_key(concept) in map(concept_key, self.concepts)

    @property
    def question(self) -> str:
        """The fixed words of its Prompt:."""
        return " ".join(part for part in (self.prompt.parts if self.prompt else ()) if isinstance(part, str))

    def phrases(self) -> list[Phrase]:
        """Its own, and not its children's."""
        found = self.prompt, self.rephrase, self.echo, self.confirm, self.sql, self.lookup, self.options
        return [*filter(None, found), *self.fetch_phrases()]

    def child(self, name: str) -> Child | None:
        return next((child for child in self.children if concept_key(child.name) == concept_key(name)), None)


@dataclass(eq=False)
class Frame(Subject):
    slots: dict[str, Slot] = field(default_factory=dict)
    query: Phrase | None = None
    save: str = ""
    # By "save", "change" or "cancel": the line that decides (None for `yes`), and those that follow its success.
    sends: dict[str, Send | None] = field(default_factory=dict)
    follow_ups: dict[str, list[Send]] = field(default_factory=dict)
    find: str = ""
    purpose: Purpose = "read"
    known_by: list[Test] = field(default_factory=list)
    identity: list[Slot] = field(default_factory=list)  # The slots of Known_By:, or a finder's copies of them.
    records: Phrase | None = None
    gathers: list[Named] = field(default_factory=list)
    part_of: "Frame | None" = field(default=None, repr=False)
    groups: list[Named] = field(default_factory=list)
    steps: bool = False
    once: bool = False
    outgoing: bool = False
    round: Phrase | None = None
    hand_overs: list[HandOver] = field(default_factory=list)
    transfer: list[Clause] | None = None  # If these hold when it is finished, the call is handed over.

    @property
    def with_parts(self) -> list[str]:
        """Its own name, and those of the frames that it gathers."""
        return [self.name, *(name for _, name in self.gathers)]

    @property
    def only_informs(self) -> bool:
        return bool(self.query and not (self.confirm or self.save))

    @property
    def only_asks(self) -> bool:
        """Whether it is nothing but an open question, from which the caller goes to the other frames."""
        return bool(self.prompt) and not (self.slots or self.query or self.gathers or self.confirm or self.save)

    @property
    def pin(self) -> Slot | None:
        """The slot that guards the frame's record."""
        return next((slot for slot in self.slots.values() if slot.is_pin), None)

    @property
    def reference(self) -> Slot | None:
        """The slot that says which record to find."""
        numbers = (slot for slot in self.slots.values() if slot.type.is_digit_string)
        return next((slot for slot in numbers if not (slot.is_pin or slot.type.is_open)), None)

    def slot(self, name: str) -> Slot | None:
        return next((slot for slot in self.slots.values() if concept_key(slot.name) == concept_key(name)), None)

    def conditions(self, values: Mapping[str, Value]) -> Iterator[Phrase]:
        """List the Sql: fragments of the filled slots and children."""
        for slot in self.slots.values():
            if slot.name in values:
                filled = [child for child in slot.children if child.name in values[slot.name]["parts"]]
                yield from (sql for sql in (slot.sql, *(child.sql for child in filled)) if sql)

    def phrases(self) -> Iterator[Phrase]:
        found = [self.query, self.records, self.prompt, self.confirm, self.round, *self.fetch_phrases()]
        for slot in self.slots.values():
            found += slot.phrases()
            found += [phrase for child in slot.children for phrase in (child.confirm, child.sql)]
        return (phrase for phrase in found if phrase)

    def times_behind(self, options: Phrase) -> list[Slot]:
        """List the slots for a wished time that some options are found by."""
        inputs = (self.slots[used.slot] for used in options.references())
        return [slot for slot in inputs if slot.type.has_spans]

    def lines_for(self, verb: str) -> list[Send | None]:
        return [self.sends[verb], *self.follow_ups.get(verb, ())] if verb in self.sends else []

    def all_sends(self) -> list[Send]:
        """List the lines that send something, in the order of the file."""
        found = [*filter(None, self.sends.values()), *(send for sends in self.follow_ups.values() for send in sends)]
        return sorted(found, key=lambda send: send.place.line)

    def queries(self) -> Iterator[Phrase]:
        of_slots = (phrase for slot in self.slots.values() for phrase in (slot.lookup, slot.options))
        return (phrase for phrase in (self.query, self.records, *of_slots) if phrase)


@dataclass
class Task:
    frames: dict[str, Frame] = field(default_factory=dict)
    files: dict[str, Named] = field(default_factory=dict)  # By directive: grammar, script, database and so on.
    engines: dict[str, list[Named]] = field(default_factory=dict)  # By directive: Parser, Voice and so on.
    examples: list[Named] = field(default_factory=list)  # The files of the Learn: lines.
    services: list[Endpoint] = field(default_factory=list)
    answers: Named | None = None
    answer_above: float | None = None
    tables: dict[str, Named] = field(default_factory=dict)
    lists: list[WordList] = field(default_factory=list)
    pronunciations: dict[str, list[tuple[str, ...]]] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    reject_below: float = 0.25
    confirm_below: float = 0.5
    echo_below: float = 0.9
    hand_overs: list[HandOver] = field(default_factory=list)
    notice: Phrase | None = None
    notice_key: str = ""  # The key that declines.
    hours: Hours = field(default_factory=Hours)
    zone: ZoneInfo | Phrase | None = None
    map: Phrase | None = None
    map_credit: Phrase | None = None

    @property
    def first(self) -> Frame:
        return next(iter(self.frames.values()))

    @property
    def outgoing(self) -> Frame | None:
        """The frame in which a call that goes out begins."""
        return next((frame for frame in self.frames.values() if frame.outgoing), None)

    def for_call(self, is_outgoing: bool) -> "Task":
        """Give the task as one kind of call has it. Someone who rings in never meets the outgoing frame."""
        if not (frame := self.outgoing) or frame is self.first or (is_outgoing and self.first.prompt):
            return self
        others = {name: other for name, other in self.frames.items() if other is not frame}
        return replace(self, frames={frame.name: frame, **others} if is_outgoing else others)

    @property
    def only_answers(self) -> bool:
        """Whether there is nothing to do but answer questions."""
        return bool(self.answers) and len(self.frames) == 1 and not (self.first.slots or self.first.query)

    @property
    def all_hand_overs(self) -> list[HandOver]:
        return [*self.hand_overs, *(way for frame in self.frames.values() for way in frame.hand_overs)]

    @property
    def has_sends(self) -> bool:
        return any(frame.all_sends() for frame in self.frames.values())

    @property
    def has_queries(self) -> bool:
        return any(any(frame.queries()) for frame in self.frames.values())

    @cached_property
    def own_words(self) -> frozenset[str]:
        """The words of the task's names and frames' questions, which a caller can say beside any value."""
        names = [name for subject in self.subjects() for name in subject.names]
        asked = [phrase for frame in self.frames.values() for phrase in (frame.prompt, frame.confirm) if phrase]
        texts = [*names, *(part for phrase in asked for part in phrase.parts if isinstance(part, str))]
        return frozenset(form for text in texts for word in spoken_words(text) for form in (word, plural_of(word)))

    def saver_of(self, kind: str) -> Frame | None:
        return next((frame for frame in self.frames.values() if kind and frame.save == kind), None)

    def finder_of(self, saver: Frame, purpose: Purpose) -> Frame | None:
        return next((one for one in self.frames.values() if one.find == saver.save and one.purpose == purpose), None)

    def remembers(self, saver: Frame) -> bool:
        """Tell whether a frame saves values that a returning caller is spared."""
        slots = (slot for name in saver.with_parts for slot in self.frames[name].slots.values())
        return bool(saver.save) and any(slot.remember for slot in slots)

    def subjects(self) -> list[Subject]:
        return [*self.frames.values(), *self.slots()]

    def is_spelled(self, slot: Slot) -> bool:
        """Tell whether a slot's values are names from a List:, which a caller can spell."""
        is_listed = any(slot.takes(words.net) for words in self.lists)
        return is_listed and not slot.type.is_resolved and not slot.options

    def needs_a_net(self, slot: Slot) -> bool:
        """Tell whether only a net of the domain's own grammar could fill a slot."""
        is_listed = any(slot.takes(words.net) for words in self.lists)
        return not (is_listed or slot.type.is_resolved or slot.options or slot.answers or slot.is_given)

    def types(self) -> list[SlotType]:
        """List the types whose values have to be resolved, in the order of their first slots."""
        return list(dict.fromkeys(slot.type for slot in self.slots() if slot.type.is_resolved))

    def slots(self) -> Iterator[Slot]:
        return (slot for frame in self.frames.values() for slot in frame.slots.values())


def value_of(reference: Reference, values: Mapping[str, Value]) -> Any:
    if not (filled := values.get(reference.slot)):
        return None
    if reference.column:
        return filled.get("row", {}).get(reference.column)
    return filled["parts"].get(reference.child) if reference.child else filled["value"]
