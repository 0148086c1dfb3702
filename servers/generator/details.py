"""What a macro is told of its act: the task file's own wording, values in words, and what would answer a question."""

from dataclasses import dataclass
from typing import Any

from servers.domain.phrases import Phrase, Reference, Variable, fill_text
from servers.domain.task import Frame, Slot, Task, value_of
from servers.english.normalise import spoken_words
from servers.english.numbers import cardinal, ordinal
from servers.generator.filters import FILTERS
from servers.messages.acts import Act, Value

_DEFAULTS: dict[str, Any] = dict.fromkeys(("again", "more", "handed_over", "steps", "updated", "replaces"), False)
_DEFAULTS |= {"told": False} | dict.fromkeys(("most", "than", "other", "groups"))
_FILTER_BY_TYPE = {"date": "date", "time": "time", "number": "number", "digits": "spell", "pin": "spell"}
_EXAMPLES_BY_TYPE = {"date": ["tomorrow", "next Friday"], "time": ["seven thirty P M"]}
_MOST_EXAMPLES = 3


def in_words(slot: Slot, value: Any) -> Any:
    return value if value is None or slot.type == "text" else FILTERS[_FILTER_BY_TYPE[slot.type]](value)


def wordings_in_task(task: Task) -> dict[str, list[str]]:
    """What each detail that is printed as it is can hold, in any act."""
    slots = list(task.slots())
    comparisons = [comparison for subject in task.subjects() for comparison in subject.comparisons.values()]
    has_rows = any(any(frame.queries()) for frame in task.frames.values())
    choices = [f"the {ordinal(number)} one" for number in range(1, 4)] + ["more", "next", "that's all"]
    keys = [words for slot in slots for words in slot.keys.values()]
    found = {
        "name": [subject.names[0] for subject in task.subjects()],
        "type": [slot.type for slot in slots if slot.type in _EXAMPLES_BY_TYPE],
        "most": [comparison.most for comparison in comparisons],
        "than": [comparison.than for comparison in comparisons],
        "answers": ["yes", "no", "never mind", *choices * has_rows],
        "examples": [way for slot in slots for way in _examples(slot)[:_MOST_EXAMPLES]],
        "keypad": ["yes", "no", *keys, *[f"number {cardinal(number)}" for number in range(1, 4)] * has_rows],
    }
    return {f"act.{detail}": list(dict.fromkeys(ways)) for detail, ways in found.items()}


def _examples(slot: Slot) -> list[str]:
    return slot.examples or list(slot.keys.values()) or _EXAMPLES_BY_TYPE.get(slot.type, [])


@dataclass
class Details:
    task: Task
    frame: Frame
    values: dict[str, Value]
    now: str

    def of(self, act: Act, already_said: str = "") -> dict[str, Any]:
        """`already_said` is the rest of the turn, which an echo need not repeat."""
        given, slot = act.get("details", {}), self.frame.slots.get(act.get("slot", ""))
        reworded = bool(slot and slot.rephrase and given.get("rephrased") and act["act"] == "prompt")
        phrase = slot.rephrase if slot and reworded else self._task_phrase(act["act"], slot)
        details: dict[str, Any] = _DEFAULTS | {
            "slot": slot and slot.name,
            "name": (slot or self.frame).names[0],
            "type": slot and slot.type,
            "value": in_words(slot, self.values[slot.name]["value"]) if slot and slot.name in self.values else None,
            "wording": phrase and fill_text(phrase.parts, self._blank),
            "reworded": reworded,
            "phrases": self._phrases(given.get("slots", self.values), already_said),
            **self._ways_to_answer(act, slot),
            **given,
        }
        if other := self.frame.slots.get(details["other"] or ""):
            details["other"] = other.names[0]
        if slot and "value" in given and (other or act["act"] == "relaxed"):
            details["value"] = in_words(slot, given["value"])
        return details

    def _blank(self, blank: Reference | Variable) -> Any:
        if isinstance(blank, Variable):
            clock = {"now": FILTERS["time"](self.now), "today": FILTERS["date"](self.now)}
            return (clock | self.task.variables).get(blank.name)
        value = value_of(blank, self.values)
        return value if blank.column or blank.child else in_words(self.frame.slots[blank.slot], value)

    def _task_phrase(self, act: str, slot: Slot | None) -> Phrase | None:
        if act != "confirm":
            return slot.prompt if slot else self.frame.prompt if act == "prompt" else None
        if not slot:
            return self.frame.confirm
        parts = self.values[slot.name]["parts"] if slot.name in self.values else {}
        return next((child.confirm for child in slot.children if child.confirm and child.name in parts), slot.confirm)

    def _phrases(self, names: Any, already_said: str) -> list[str]:
        """Each value as it is said in passing: "to Denver"."""
        phrases, said = [], f" {' '.join(spoken_words(already_said))} "
        for slot in self.frame.slots.values():
            if slot.name in names and slot.name in self.values and not slot.is_secret:
                value = str(in_words(slot, self.values[slot.name]["value"]))
                # A small number or a single word could be there by chance.
                if slot.type == "number" or f" {' '.join(spoken_words(value))} " not in said:
                    plain = f"{slot.names[0]} {value}" if slot.type == "number" else value
                    phrases.append(fill_text(slot.echo.parts, self._blank) if slot.echo else plain)
        return phrases

    def _ways_to_answer(self, act: Act, slot: Slot | None) -> dict[str, Any]:
        """`answers` are all that there are, `examples` only some."""
        name, given = act["act"], act.get("details", {})
        rows = range(1, len(given.get("rows", ())) + 1)
        answers, examples, keypad = [], [], slot.keys if slot else {}
        is_a_list = name == "present" and (slot or self.frame.prompt) and not given.get("groups")
        if (name == "clarify" or is_a_list) and len(rows) > 1:
            answers = [f"the {ordinal(number)} one" for number in rows] + ["more"] * bool(given.get("more"))
            keypad = {str(number): f"number {cardinal(number)}" for number in rows}
        elif given.get("steps"):
            answers, keypad = ["next", *list(self.frame.tells)[:1], "goodbye"], {"1": "next"}
        elif name in ("confirm", "clarify", "present", "found") or (name == "prompt" and slot and slot.answers):
            answers, keypad = ["yes", "no"], {"1": "yes", "2": "no"}
            if name == "prompt" and slot and slot.rephrase and given.get("rephrased"):
                answers, examples = [], list(slot.answers.values())
        elif name == "add":
            answers, keypad = [*(kind["name"] for kind in given["kinds"]), "that's all"], {"2": "no"}
        elif name == "change":
            slots = self.task.frames.get(given.get("of", ""), self.frame).slots.values()
            names = [f"the {other.names[0]}" for other in slots if other.required and not other.is_pin]
            answers = [*names[:_MOST_EXAMPLES], "never mind"]
        elif slot:
            examples = _examples(slot)
        return {"answers": answers, "examples": examples[:_MOST_EXAMPLES], "keypad": keypad}
