"""Draws what a caller wants: values that the task allows and its data can satisfy."""

import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from hub.errors import HubbubError
from hubbub.simulation.realizer import Realizer
from servers.backend.server import Backend
from servers.dialogue.context import label_of
from servers.domain.clauses import all_hold
from servers.domain.phrases import Phrase, Reference, Variable
from servers.domain.sources import request_for
from servers.domain.task import Frame, Slot, Task, value_of
from servers.domain.variables import facts_of, variables_of
from servers.messages.acts import Row, Value

MOST_TRIES = 300
# The same optional slots are tried this often, or those that are hard to satisfy would hardly be wished for.
TRIES_FOR_A_WISH = 30
PARTS = {1: 0.5, 2: 0.3, 3: 0.2}
STARTS_WITH_THE_FIRST_FRAME = 0.85
OPTIONAL_SLOTS = {0: 0.4, 1: 0.35, 2: 0.25}
KEEPS_WHAT_IS_CARRIED = 0.85
WANTS_A_PIN = 0.5
# How often the wanted row is the first on offer, the second, and so on.
POSITIONS = (4, 3, 3, 1, 1)


@dataclass(eq=False)
class Part:
    """A filled frame. In a goal, the `carried` slots go without saying."""

    frame: Frame
    values: dict[str, Value] = field(default_factory=dict)
    carried: set[str] = field(default_factory=set)


def meaning(slot: Slot, value: Value | None) -> Any:
    """Give what two values have in common if they are the same. Two things of one name differ in their labels."""
    if value is None:
        return None
    return label_of(value["row"]) if (slot.lookup or slot.options) and "row" in value else value["value"]


class _UnattainableError(Exception):
    pass


class Goals:
    def __init__(self, task: Task, backend: Backend, realizer: Realizer, now: str) -> None:
        self._task, self._backend, self._realizer = task, backend, realizer
        self._variables = variables_of(task, facts_of(task, now, None))

    def draw(self, chance: random.Random) -> list[Part]:
        parts: list[Part] = []
        for frame in self._frames(chance):
            blamed: Counter[str] = Counter()
            optional = [slot for slot in frame.slots.values() if not slot.required and not slot.options]
            count = min(max(_one_of(OPTIONAL_SLOTS, chance), bool(frame.prompt)), len(optional))
            for attempt in range(MOST_TRIES):
                if attempt % TRIES_FOR_A_WISH == 0:
                    wishes = chance.sample(optional, count * (attempt < MOST_TRIES / 2))
                try:
                    parts.append(self._part(frame, parts, wishes, chance))
                    break
                except _UnattainableError as error:
                    blamed[str(error)] += 1
            else:
                raise HubbubError(f"{blamed.most_common(1)[0][0]}, in {MOST_TRIES} goals at {self._variables['now']}")
        return parts

    def other_value(self, slot: Slot, part: Part, chance: random.Random) -> Value | None:
        """Draw a value that the part could have in place of its own."""
        for _ in range(MOST_TRIES // 10):
            try:
                other = Part(part.frame, part.values | {slot.name: self._value(slot, part, None, chance)})
                _check(other)
            except _UnattainableError:
                continue
            if meaning(slot, other.values[slot.name]) != meaning(slot, part.values.get(slot.name)):
                return other.values[slot.name]
        return None

    def rows(self, phrase: Phrase, about: str, part: Part) -> list[Row]:
        def lookup(blank: Reference | Variable) -> Any:
            return value_of(blank, part.values) if isinstance(blank, Reference) else self._variable(blank)

        query = request_for(about, phrase, lookup, lambda: part.frame.conditions(part.values))
        return self._backend.rows(query, self._variables["now"])

    def _variable(self, blank: Reference | Variable) -> Any:
        return self._variables.get(blank.name) if isinstance(blank, Variable) else None

    def _frames(self, chance: random.Random) -> list[Frame]:
        first, frames = self._task.first, self._task.for_call(is_outgoing=False).frames
        if first.only_asks and (others := [frame for frame in frames.values() if frame.slots and not frame.find]):
            first = chance.choice([frame for frame in others if not frame.gathers and frame.transfer != []] or others)
            frames = {name: frame for name, frame in frames.items() if not frame.only_asks}
        if not (whole := first.part_of):
            return [frame for frame in frames.values() if frame is first or frame.required]
        gathered = [frames[named.name] for named in whole.gathers]
        drawn = [first if chance.random() < STARTS_WITH_THE_FIRST_FRAME else chance.choice(gathered)]
        for _ in range(_one_of(PARTS, chance) - 1):
            fresh = [frame for frame in gathered if frame not in drawn or _leads_on(frame)]
            drawn.append(chance.choice(fresh or gathered))
        return [*drawn, whole]

    def _part(self, frame: Frame, earlier: list[Part], wished: list[Slot], chance: random.Random) -> Part:
        part, slots = Part(frame), [slot for slot in frame.slots.values() if all_hold(slot.occasion, self._variable)]
        dates = [p.values[s.name]["value"] for p in earlier for s in _filled(p) if s.type.is_day]
        for slot in sorted(slots, key=lambda slot: _depth(slot, frame)):
            if slot.options or (slot.when and not slot.when.holds(part.values)):
                continue
            carried = _carried(slot, earlier)
            if carried and (chance.random() < KEEPS_WHAT_IS_CARRIED or not slot.required):
                part.values[slot.name] = self._looked_up(slot, carried, part, chance)
                part.carried.add(slot.name)
            elif chance.random() < WANTS_A_PIN if slot.is_pin else slot.required or slot in wished:
                part.values[slot.name] = self._value(slot, part, max(dates, default=None), chance)
        _check(part)
        for slot in slots:
            if slot.options and slot.required and (not slot.when or slot.when.holds(part.values)):
                rows = self._some_rows(slot.options, slot.name, part)[: len(POSITIONS)]
                row = chance.choices(rows, POSITIONS[: len(rows)])[0]
                part.values[slot.name] = Value(value=row.get("value", label_of(row)), parts={}, row=row)
        if frame.query:
            self._some_rows(frame.query, frame.name, part)
        return part

    def _value(self, slot: Slot, part: Part, latest_date: str | None, chance: random.Random) -> Value:
        earlier = part.values.get(slot.after.slot) if slot.after else None
        value = self._realizer.vocabulary.draw(slot, chance, earlier["value"] if earlier else latest_date)
        say = self._realizer.bare if slot.required or not slot.type.is_quantity else self._realizer.marked
        if not value or not (slot.answers or say(slot, {slot.name: value}, chance)):
            raise _UnattainableError(f"{slot.place}: the grammar had no words for a value of [{slot.name}]")
        return self._looked_up(slot, value, part, chance)

    def _looked_up(self, slot: Slot, value: Value, part: Part, chance: random.Random) -> Value:
        if not slot.lookup or (not slot.type.is_resolved and "row" in value):
            return value
        rows = self._some_rows(slot.lookup, slot.name, Part(part.frame, part.values | {slot.name: value}))
        row = chance.choice(rows)
        parts = value["parts"] or {slot.name: value["value"]}
        return Value(value=row.get("value", value["value"]), parts=parts, row=row)

    def _some_rows(self, phrase: Phrase, about: str, part: Part) -> list[Row]:
        if rows := self.rows(phrase, about, part):
            return rows
        raise _UnattainableError(f"{phrase.place}: this query found nothing")


def _one_of(weights: dict[int, float], chance: random.Random) -> int:
    return chance.choices(list(weights), list(weights.values()))[0]


def _leads_on(frame: Frame) -> bool:
    """Tell whether a second such frame starts from the first, and so is not the same again."""
    return any(carry.frame == frame.name for slot in frame.slots.values() for carry in slot.carries)


def _filled(part: Part) -> list[Slot]:
    return [part.frame.slots[name] for name in part.values]


def _depth(slot: Slot, frame: Frame, seen: tuple[Slot, ...] = ()) -> int:
    """Rank a slot, so that it is drawn after those that its When: and After: name."""
    others = (frame.slots[test.slot] for test in (slot.when, slot.after) if test)
    return max((1 + _depth(other, frame, (*seen, slot)) for other in others if other not in seen), default=0)


def _carried(slot: Slot, earlier: list[Part]) -> Value | None:
    """Find a slot's starting value in the latest part that has one to give."""
    for part, carry in product(reversed(earlier), slot.carries):
        source = part.values.get(carry.slot) if part.frame.name == carry.frame else None
        if not source or (carry.only_if and carry.only_if not in part.values):
            continue
        if not carry.column:
            return {**source, "parts": {}}
        if (cell := source.get("row", {}).get(carry.column)) is not None:
            return Value(value=cell, parts={child.name: cell for child in slot.children[:1]})
    return None


def _check(part: Part) -> None:
    values = part.values
    for slot in _filled(part):
        own = values[slot.name]["value"]
        earlier = values.get(slot.after.slot) if slot.after else None
        is_early = earlier and slot.type.sort_key(own) < slot.type.sort_key(earlier["value"])
        is_same = slot.differs and slot.differs.slot in values and own == values[slot.differs.slot]["value"]
        is_unlikely = slot.range and not slot.type.is_likely(own, slot.range)
        if is_early or is_same or is_unlikely or (slot.implies and not slot.implies.holds(values)):
            raise _UnattainableError(f"{slot.place}: no value of [{slot.name}] fitted the other slots")
