"""A task and a call's context together, with the questions that every part of the engine asks of them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

from servers.dialogue.context import Context, Filled, Form, constraints_on, snapshot
from servers.domain.answers import Topic
from servers.domain.clauses import all_hold
from servers.domain.conditions import condition_for, lines_on, with_relation
from servers.domain.phrases import Phrase, Reference, Variable, field_of
from servers.domain.sources import request_for
from servers.domain.task import Frame, Slot, Subject, Task, value_of
from servers.domain.variables import facts_of, variables_of
from servers.messages.acts import Act
from servers.messages.queries import Claim, Expression, Query, Record, Search


class Request(NamedTuple):
    """Work for the backend. `key` is the frame key that the script routes on."""

    key: Literal["query", "expression", "record", "claim"]
    content: Query | Expression | Record | Claim | Search


Move = Act | Request
# The context has been changed, and the policy must be asked again once the values are complete.
RECONSIDER = Act(act="reconsider")


@dataclass
class Situation:
    task: Task
    context: Context
    now: str
    # The call's own, set by a server.
    variables: dict[str, Any] = field(default_factory=dict)
    topics: Mapping[str, Topic] = field(default_factory=dict)
    # A source of rows has just failed, so none is asked again until the caller has answered.
    is_cut_off: bool = False

    @cached_property
    def facts(self) -> dict[str, str | None]:
        return facts_of(self.task, self.now, self.context.get("caller"))

    @cached_property
    def known(self) -> dict[str, Any]:
        """What each `$[name]` stands for."""
        return variables_of(self.task, self.facts, self.variables)

    @property
    def frame(self) -> Frame:
        return self.task.frames[self.context["focus"]]

    @property
    def form(self) -> Form:
        return self.context["forms"][self.context["focus"]]

    @property
    def saver(self) -> Frame:
        """The frame that saves the records which the frame in focus finds."""
        return self.task.saver_of(self.frame.find) or self.frame

    @property
    def question(self) -> Act:
        """What the caller is answering, if it was about the frame in focus."""
        said = self.context["said"]
        return said[-1] if said and said[-1].get("frame") == self.context["focus"] else Act(act="")

    def detail(self, name: str) -> Any:
        """Give a detail of the question, or None. Even acts of one name differ in which details they have."""
        return self.question.get("details", {}).get(name)

    @property
    def asked(self) -> Slot | None:
        return self.frame.slots.get(self.question.get("slot", ""))

    @property
    def agreed(self) -> bool:
        """Whether the caller has said yes to the frame as it stands. A PIN is chosen after that."""
        confirmed, secret = self.form.get("confirmed"), self.frame.pin
        apart = {secret.name: None} if secret else {}
        return confirmed is not None and confirmed | apart == snapshot(self.form) | apart

    @property
    def is_following_steps(self) -> bool:
        return self.frame.steps and self.question["act"] == "present" and not self.asked

    @property
    def is_tracked(self) -> bool:
        """Whether a server, and not the caller, says how far through the steps they are."""
        return self.is_following_steps and any(self.variables.values())

    def applies(self, slot: Slot) -> bool:
        return (not slot.when or slot.when.holds(self.form["slots"])) and all_hold(slot.occasion, self.lookup)

    def missing(self) -> list[Slot]:
        """List the unfilled required slots of the frame in focus, by priority. A PIN is asked for apart."""
        wanted = (slot for slot in self.frame.slots.values() if slot.required and not (slot.is_pin or slot.is_given))
        return [slot for slot in wanted if slot.name not in self.form["slots"] and self.applies(slot)]

    def row_source(self, name: str) -> tuple[Subject, Phrase | None]:
        """Give the slot or frame that the offer of this name belongs to, and its query."""
        return (self.frame.slots[name], self.frame.slots[name].options) if name else (self.frame, self.frame.query)

    def lookup(
        self, blank: Reference | Variable, without: Collection[str] = (), instead: dict[str, Filled] | None = None
    ) -> Any:
        """Fill a blank of the task's, as if the slots `without` were unfilled and others held `instead`."""
        if isinstance(blank, Reference):
            values = self.form["slots"] | (instead or {})
            if blank.column and (filled := values.get(blank.slot)) and filled.get("pending") == ["lookup"]:
                return filled.get("previous", filled).get("row", {}).get(blank.column)
            return None if blank.slot in without else value_of(blank, values)
        return field_of(self.context.get("results"), blank.name) if "." in blank.name else self.known.get(blank.name)

    def query(self, phrase: Phrase, about: str, without: Collection[str] = ()) -> Query:
        """Build the query for a slot's or a frame's rows, as if nothing had been said of the slots `without`."""
        conditions = list(self.frame.conditions(self.form["slots"]))
        stand_ins: dict[str, Filled] = {}
        for slot in (slot for slot in self.frame.slots.values() if slot.name not in without):
            for constraint in constraints_on(self.form, slot.name):
                relation = constraint["relation"]
                named = {f"{slot.name} {at}": value for at, value in enumerate(constraint["values"], len(stand_ins))}
                stand_ins |= named
                phrase = phrase._replace(parts=with_relation(phrase.parts, slot, relation, list(named)))
                for line in lines_on(slot):
                    if parts := condition_for(line.parts, slot, relation, list(named)):
                        conditions.append(line._replace(parts=parts))
        lookup = partial(self.lookup, without=without, instead=stand_ins)
        return request_for(about, phrase, lookup, conditions.copy)

    def lookup_query(self, slot: Slot, filled: Filled) -> Query:
        """Build the query that finds what a value of a slot with a Lookup: could mean."""
        assert slot.lookup
        conditions = partial(self.frame.conditions, self.form["slots"])
        lookup = partial(self.lookup, instead={slot.name: filled})
        return request_for(slot.name, slot.lookup, lookup, conditions)

    def act(self, act: str, slot: Slot | None = None, /, **details: Any) -> Act:
        made = Act(act=act, frame=self.frame.name)
        if slot:
            made["slot"] = slot.name
        if details:
            made["details"] = details
        return made

    def remark(self, act: str, slot: Slot | None = None, /, **details: Any) -> None:
        self.context["remarks"].append(self.act(act, slot, **details))

    def topic(self, slot: Slot | None) -> str:
        """Name a question, to count its setbacks by."""
        return f"{self.frame.name}.{slot.name if slot else ''}"

    def setback(self, slot: Slot | None) -> None:
        self.context.setdefault("setbacks", []).append(self.topic(slot))
