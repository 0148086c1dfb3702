"""What a macro is told of its act: the task file's own wording, values in words, and what would answer a question."""

from dataclasses import dataclass, field, replace
from typing import Any

from hub.errors import HubbubError
from servers.domain.conditions import is_own_relation
from servers.domain.phrases import Phrase, Reference, Variable, field_of, fill_text
from servers.domain.task import Frame, Slot, Task, value_of
from servers.english import replies
from servers.english.normalise import spoken_words
from servers.english.relations import constraint_in_words
from servers.messages.acts import YES_OR_NO, Act, ConstraintSaid, Value
from servers.messages.secrecy import WITHHELD_CAUSE

_FLAGS = "again more handed_over steps updated replaces told neighbour unexplained amending returning".split()
_DEFAULTS: dict[str, Any] = dict.fromkeys(_FLAGS, False) | dict.fromkeys(("most", "than", "other", "groups"))
_MOST_EXAMPLES = 3


def wordings_in_task(task: Task) -> dict[str, list[str]]:
    """List what each detail that is printed as it is can hold, in any act."""
    slots = list(task.slots())
    comparisons = [comparison for subject in task.subjects() for comparison in subject.comparisons.values()]
    choices = [*map(replies.by_position, range(1, 4)), replies.MORE, replies.NEXT, replies.DONE]
    keys = [words for slot in slots for words in slot.keys.values()]
    found = {
        "name": [subject.names[0] for subject in task.subjects()],
        "type": [slot_type.name for slot_type in task.types() if slot_type.is_moment],
        "most": [comparison.most for comparison in comparisons],
        "than": [comparison.than for comparison in comparisons],
        "answers": [replies.YES, replies.NO, replies.NEVER_MIND, *choices * task.has_queries],
        "examples": [way for slot in slots for way in _examples(slot)[:_MOST_EXAMPLES]],
        "keypad": [replies.YES, replies.NO, *keys, *replies.choices_by_key(3 if task.has_queries else 0).values()],
    }
    return {f"act.{detail}": list(dict.fromkeys(ways)) for detail, ways in found.items()}


def _examples(slot: Slot) -> list[str]:
    return slot.examples or list(slot.keys.values()) or list(slot.type.examples)


@dataclass
class Details:
    """Works out the `act` variable of a macro. `faults` are the errors of slot types that failed to say a value."""

    task: Task
    frame: Frame
    values: dict[str, Value]
    now: str
    variables: dict[str, Any]  # In words.
    results: dict[str, Any] = field(default_factory=dict)  # Of actions, by frame.
    faults: list[str] = field(default_factory=list)

    def in_words(self, slot: Slot, value: Any) -> Any:
        if value is None:
            return None
        try:
            words = slot.type.say(value)
        except HubbubError as error:
            # The value stays in the context, so an apology would be all that the caller heard from here on.
            self.faults.append(WITHHELD_CAUSE if slot.is_secret else str(error))
            return str(value)
        further = slot.type.further_words(value, self.now)
        return f"{words}, {further}" if further else words

    def of(self, act: Act, already_said: str = "") -> dict[str, Any]:
        """Gather an act's details. `already_said` is the rest of the turn, which an echo need not repeat."""
        given, slot = act.get("details", {}), self.frame.slots.get(act.get("slot", ""))
        reworded = bool(slot and slot.rephrase and given.get("rephrased") and act["act"] == "prompt")
        phrase = slot.rephrase if slot and reworded else self._task_phrase(act["act"], slot)
        details: dict[str, Any] = _DEFAULTS | {
            "slot": slot and slot.name,
            "name": (slot or self.frame).names[0],
            "type": slot and slot.type.name,
            "is_digit_string": bool(slot and slot.type.is_digit_string),
            "keypad_hint": slot and slot.type.keypad_hint,
            "value": slot and self.in_words(slot, value_of(Reference(slot.name), self.values)),
            "read_back": self._read_back(slot),
            "wording": phrase and fill_text(phrase.parts, self._blank),
            "reworded": reworded,
            "phrases": self._phrases(given.get("slots", self.values), already_said),
            **self._ways_to_answer(act, slot),
            **given,
        }
        if "constraints" in given:
            details["phrases"] = self._constraint_phrases(given["constraints"])
        if other := self.frame.slots.get(details["other"] or ""):
            details["other"] = other.names[0]
        if slot and "value" in given and (other or act["act"] in ("relaxed", "allowed")):
            details["value"] = self.in_words(slot, given["value"])
        return details

    def _read_back(self, slot: Slot | None) -> str | None:
        if not (slot and slot.open_type and slot.name in self.values):
            return None
        return slot.open_type.read_back(self.values[slot.name]["value"])

    def _blank(self, blank: Reference | Variable) -> Any:
        if isinstance(blank, Variable):
            return field_of(self.results, blank.name) if "." in blank.name else self.variables.get(blank.name)
        value = value_of(blank, self.values)
        slot = self.frame.slots[blank.slot]
        # Under a slot that is named after its type, as [date] is, its own name stands for its child.
        is_its_value = not blank.child or (slot.type.is_resolved and blank.child == slot.type.concept)
        return self.in_words(slot, value) if is_its_value and not blank.column else value

    def _task_phrase(self, act: str, slot: Slot | None) -> Phrase | None:
        if act == "notice":
            return self.task.notice
        if act != "confirm":
            return slot.prompt if slot else self.frame.prompt if act == "prompt" else None
        if not slot:
            return self.frame.confirm
        parts = self.values[slot.name]["parts"] if slot.name in self.values else {}
        return next((child.confirm for child in slot.children if child.confirm and child.name in parts), slot.confirm)

    def _phrases(self, names: Any, already_said: str) -> list[str]:
        """Word each value as it is said in passing: "to Denver"."""
        phrases, said = [], f" {' '.join(spoken_words(already_said))} "
        for slot in self.frame.slots.values():
            if slot.name in names and slot.name in self.values and not slot.is_secret:
                value = str(self.in_words(slot, self.values[slot.name]["value"]))
                # A small number or a single word could be there by chance.
                if slot.type.is_quantity or f" {' '.join(spoken_words(value))} " not in said:
                    plain = f"{slot.names[0]} {value}" if slot.type.is_quantity else value
                    phrases.append(fill_text(slot.echo.parts, self._blank) if slot.echo else plain)
        return phrases

    def _constraint_phrases(self, constraints: list[ConstraintSaid]) -> list[str]:
        phrases = []
        for constraint in constraints:
            slot, values = self.frame.slots[constraint["slot"]], constraint["values"]
            words = [str(self.in_words(slot, value["value"])) for value in values]
            alone = replace(self, values=self.values | {slot.name: values[0]})
            echo = alone._phrases([slot.name], "")[0] if slot.echo or slot.type.is_resolved else ""
            if slot.type.is_quantity and slot.required and not slot.echo:
                # Its question comes next, and names it.
                echo = words[0]
            if is_own_relation(self.frame, slot, "at_most"):
                # Its echo says "up to".
                echo = f"{slot.names[0]} {words[0]}"
            phrases.append(constraint_in_words(constraint["relation"], words, echo, slot.type.is_quantity))
        return phrases

    def _ways_to_answer(self, act: Act, slot: Slot | None) -> dict[str, Any]:
        """Say what would answer an act: `answers` are all that there are, and `examples` only some."""
        name, given = act["act"], act.get("details", {})
        rows = range(1, len(given.get("rows", ())) + 1)
        answers, examples, keypad = [], [], slot.keys if slot else {}
        is_a_list = name == "present" and (slot or self.frame.prompt) and not given.get("groups")
        if (name == "clarify" or is_a_list) and len(rows) > 1:
            answers = [*map(replies.by_position, rows)] + [replies.MORE] * bool(given.get("more"))
            keypad = replies.choices_by_key(len(rows))
        elif given.get("steps"):
            answers = [replies.NEXT, *list(self.frame.tells)[:1], replies.GOODBYE]
            keypad = {"1": replies.NEXT}
        elif name in ("clarify", "present", *YES_OR_NO) or (name == "prompt" and slot and slot.answers):
            answers = [replies.YES, replies.NO]
            keypad = replies.YES_OR_NO_BY_KEY
            if name == "prompt" and slot and slot.rephrase and given.get("rephrased"):
                answers, examples = [], list(slot.answers.values())
        elif name == "add":
            answers = [*(kind["name"] for kind in given["kinds"]), replies.DONE]
            keypad = {"2": replies.NO}
        elif name == "change":
            slots = self.task.frames.get(given.get("of", ""), self.frame).slots.values()
            names = [replies.by_name(other.names[0]) for other in slots if other.required and not other.is_pin]
            answers = [*names[:_MOST_EXAMPLES], replies.NEVER_MIND]
        elif slot:
            examples = _examples(slot)
        return {"answers": answers, "examples": examples[:_MOST_EXAMPLES], "keypad": keypad}
