"""A task and a call's context together, with the questions that every part of the engine asks of them."""

from dataclasses import dataclass
from typing import Any

from servers.common.messages import Act
from servers.common.task.model import Frame, Slot, Task, value_of
from servers.common.task.phrases import Phrase, Reference, Variable
from servers.common.task.sql import Query, build_query
from servers.dialogue.context import Context, Form, new_form


@dataclass
class Situation:
    task: Task
    context: Context
    now: str

    @property
    def frame(self) -> Frame:
        return self.task.frames[self.context["focus"]]

    @property
    def form(self) -> Form:
        return self.context["forms"][self.context["focus"]]

    @property
    def question(self) -> Act:
        """What the caller is answering, if it was about the frame in focus."""
        said = self.context["said"]
        return said[-1] if said and said[-1].get("frame") == self.context["focus"] else Act(act="")

    @property
    def asked(self) -> Slot | None:
        return self.frame.slots.get(self.question.get("slot", ""))

    def focus_on(self, frame: Frame) -> None:
        self.context["focus"] = frame.name
        forms = self.context["forms"]
        if frame.name not in forms or forms[frame.name].get("finished"):
            forms[frame.name] = new_form()

    def applies(self, slot: Slot) -> bool:
        return not slot.when or slot.when.holds(self.form["slots"])

    def missing(self) -> list[Slot]:
        """The unfilled required slots of the frame in focus, by priority."""
        slots = self.frame.slots.values()
        return [slot for slot in slots if slot.required and slot.name not in self.form["slots"] and self.applies(slot)]

    def lookup(self, blank: Reference | Variable) -> Any:
        if isinstance(blank, Reference):
            return value_of(blank, self.form["slots"])
        return {"now": self.now, "today": self.now[:10], **self.task.variables}.get(blank.name)

    def query(self, phrase: Phrase) -> Query:
        return build_query(phrase, self.lookup, lambda: self.frame.conditions(self.form["slots"]))

    def act(self, act: str, slot: Slot | None = None, /, **details: Any) -> Act:
        made = Act(act=act, frame=self.frame.name)
        if slot:
            made["slot"] = slot.name
        if details:
            made["details"] = details
        return made

    def remark(self, act: str, slot: Slot | None = None, /, **details: Any) -> None:
        self.context["remarks"].append(self.act(act, slot, **details))
