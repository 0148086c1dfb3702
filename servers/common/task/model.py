"""A task file, as read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hub.errors import Place
from servers.common.messages import Value
from servers.common.task.phrases import Phrase, Reference

TYPES = ("text", "date", "time", "number")
CLOCK_VARIABLES = ("now", "today")


def concept_key(name: str) -> str:
    """A slot takes the concept of the same name, whatever the case and underscores."""
    return name.replace("_", "").lower()


class Test(NamedTuple):
    """`[slot]`, `[slot] = "value"` or `[slot] != "value"`."""

    place: Place
    slot: str
    sign: str = ""
    value: str = ""

    def holds(self, values: Mapping[str, Value]) -> bool:
        filled = values.get(self.slot)
        equal = filled is not None and str(filled["value"]).lower() == self.value.lower()
        return {"": filled is not None, "=": equal, "!=": not equal}[self.sign]


@dataclass(eq=False)
class Child:
    """`fills` is the paper's `*`. Any other child only qualifies its slot, as a state does a city."""

    place: Place
    name: str
    fills: bool
    confirm: Phrase | None = None
    sql: Phrase | None = None


@dataclass(eq=False)
class Slot:
    place: Place
    name: str
    required: bool
    children: list[Child] = field(default_factory=list)
    type: str = "text"
    prompt: Phrase | None = None
    confirm: Phrase | None = None
    sql: Phrase | None = None
    lookup: Phrase | None = None
    options: Phrase | None = None
    when: Test | None = None
    implies: Test | None = None
    after: Test | None = None
    differs: Test | None = None
    answers: dict[str, str] = field(default_factory=dict)  # The values that "yes" and "no" stand for.
    keys: dict[str, str] = field(default_factory=dict)  # The words that keypad entries stand for.
    called: list[str] = field(default_factory=list)

    def child(self, name: str) -> Child | None:
        return next((child for child in self.children if concept_key(child.name) == concept_key(name)), None)


@dataclass(eq=False)
class Frame:
    place: Place
    name: str
    required: bool
    slots: dict[str, Slot] = field(default_factory=dict)
    query: Phrase | None = None
    confirm: Phrase | None = None
    save: str = ""

    def slot(self, name: str) -> Slot | None:
        return next((slot for slot in self.slots.values() if concept_key(slot.name) == concept_key(name)), None)

    def conditions(self, values: Mapping[str, Value]) -> Iterator[Phrase]:
        """The Sql: fragments of the filled slots and children."""
        for slot in self.slots.values():
            if slot.name in values:
                filled = [child for child in slot.children if child.name in values[slot.name]["parts"]]
                yield from (sql for sql in (slot.sql, *(child.sql for child in filled)) if sql)

    def phrases(self) -> Iterator[Phrase]:
        found = [self.query, self.confirm]
        for slot in self.slots.values():
            found += [slot.prompt, slot.confirm, slot.sql, slot.lookup, slot.options]
            found += [phrase for child in slot.children for phrase in (child.confirm, child.sql)]
        return (phrase for phrase in found if phrase)

    def queries(self) -> Iterator[Phrase]:
        of_slots = (phrase for slot in self.slots.values() for phrase in (slot.lookup, slot.options))
        return (phrase for phrase in (self.query, *of_slots) if phrase)


class Named(NamedTuple):
    """A file name or URL, and the line that gave it."""

    place: Place
    name: str


@dataclass
class Task:
    frames: dict[str, Frame] = field(default_factory=dict)
    files: dict[str, Named] = field(default_factory=dict)  # By directive: grammar, templates, script, database.
    tables: dict[str, Named] = field(default_factory=dict)
    lists: list[tuple[str, Phrase]] = field(default_factory=list)
    pronunciations: dict[str, list[tuple[str, ...]]] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    reject_below: float = 0.25
    confirm_below: float = 0.5

    def slots(self) -> Iterator[Slot]:
        return (slot for frame in self.frames.values() for slot in frame.slots.values())


def value_of(reference: Reference, values: Mapping[str, Value]) -> Any:
    if not (filled := values.get(reference.slot)):
        return None
    if reference.column:
        return filled.get("row", {}).get(reference.column)
    return filled["parts"].get(reference.child) if reference.child else filled["value"]
