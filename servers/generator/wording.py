"""Chooses and fills the template for each act."""

import re
from typing import Any

from hub.errors import SourceError, suggestion
from servers.common.folders import TEMPLATES
from servers.common.messages import Act, Value
from servers.common.task.domain import Domain
from servers.common.task.model import Frame, Slot, value_of
from servers.common.task.phrases import Phrase, Reference, Variable, fill_text
from servers.generator.filters import FILTERS
from servers.generator.templates import Templates

_COMMON_VARIABLES = ("act", "state", "now")


class _WithColumns(str):
    """A slot's value, with its row's columns as attributes."""


class Wording:
    def __init__(self, domain: Domain) -> None:
        self._task = domain.task
        self._unfilled = dict.fromkeys(slot.name for slot in self._task.slots())
        self._generic = Templates(TEMPLATES / "generic.j2", _COMMON_VARIABLES)
        self._files = [self._generic]
        if path := domain.templates_file:
            self._files.insert(0, Templates(path, [*_COMMON_VARIABLES, *self._unfilled]))
            self._check_macros(self._files[0])

    def say(self, acts: list[Act], values: dict[str, dict[str, Value]], now: str) -> tuple[str, str | None]:
        """The words, and the mistake in a domain's macro if the generic one had to stand in for it."""
        sentences, mistake = [], None
        for act in acts:
            try:
                sentences.append(self._say(act, values.get(act["frame"], {}), now, self._files))
            except SourceError as error:
                sentences.append(self._say(act, values.get(act["frame"], {}), now, [self._generic]))
                mistake = str(error)
        return " ".join(filter(None, sentences)), mistake

    def fixed_sentences(self) -> list[str]:
        """What is said the same in every call, and so can be synthesized ahead."""
        phrases = [slot.prompt for slot in self._task.slots()] + [frame.confirm for frame in self._task.frames.values()]
        asked = [_tidy(fill_text(p.parts, lambda _: None), "?") for p in phrases if p and not any(p.blanks())]
        return list(dict.fromkeys([*asked, *(sentence for file in self._files for sentence in file.fixed_sentences)]))

    def _say(self, act: Act, values: dict[str, Value], now: str, files: list[Templates]) -> str:
        frame = self._task.frames[act["frame"]]
        slot, name = frame.slots.get(act.get("slot", "")), act["act"]
        details = self._details(act, frame, slot, values, now)
        state = {key: self._spoken(frame.slots[key], values[key]["value"]) for key in frame.slots if key in values}
        slots = self._unfilled | {key: _variable(value) for key, value in values.items()}
        # Confirming one slot is another matter than reading back the whole frame.
        wider = [] if name == "confirm" and slot else [f"{name}_{frame.name}"]
        choices = [*([f"{name}_{slot.name}"] if slot else []), *wider, name]
        templates, macro = next((file, m) for file in files for m in choices if m in file.macros)
        text = templates.render(macro, slots | {"act": details, "state": state, "now": now})
        return _tidy(text, "?" if name in ("prompt", "confirm", "clarify") else ".")

    def _details(self, act: Act, frame: Frame, slot: Slot | None, values: dict[str, Value], now: str) -> dict[str, Any]:
        def spoken(blank: Reference | Variable) -> Any:
            if isinstance(blank, Variable):
                return {"now": FILTERS["time"](now), "today": FILTERS["date"](now), **self._task.variables}.get(
                    blank.name
                )
            value = value_of(blank, values)
            return value if blank.column else self._spoken(frame.slots[blank.slot], value)

        phrase = _task_phrase(act["act"], frame, slot, values)
        details: dict[str, Any] = {"again": False, "more": False, "wording": phrase and fill_text(phrase.parts, spoken)}
        details |= {"slot": slot and slot.name, "name": slot and _spoken_name(slot), "value": None}
        details["keypad"] = slot.keys if slot else {}
        if slot and slot.name in values:
            details["value"] = self._spoken(slot, values[slot.name]["value"])
        details |= act.get("details", {})
        if other := frame.slots.get(details.get("other", "")):
            details["other"] = _spoken_name(other)
        if slot and (other or act["act"] == "relaxed"):
            details["value"] = self._spoken(slot, details["value"])
        return details

    @staticmethod
    def _spoken(slot: Slot, value: Any) -> Any:
        return value if value is None or slot.type == "text" else FILTERS[slot.type](value)

    def _check_macros(self, templates: Templates) -> None:
        """A macro that is no act and that nothing calls is a misspelling."""
        subjects = ["", *(f"_{name}" for name in (*self._unfilled, *self._task.frames))]
        acts = [act + subject for act in self._generic.macros for subject in subjects]
        for name, place in templates.macros.items():
            if name not in acts and name not in templates.called:
                raise SourceError(place, f"{name} is not a dialogue act, and nothing calls it{suggestion(name, acts)}")


def _task_phrase(act: str, frame: Frame, slot: Slot | None, values: dict[str, Value]) -> Phrase | None:
    if act != "confirm":
        return slot.prompt if slot else None
    if not slot:
        return frame.confirm
    parts = values[slot.name]["parts"] if slot.name in values else {}
    return next((child.confirm for child in slot.children if child.confirm and child.name in parts), slot.confirm)


def _spoken_name(slot: Slot) -> str:
    return slot.called[0] if slot.called else re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", slot.name).lower()


def _variable(value: Value) -> Any:
    if "row" not in value:
        return value["value"]
    variable = _WithColumns(value["value"])
    vars(variable).update(value["row"])
    return variable


def _tidy(text: str, ending: str) -> str:
    text = re.sub(r" (?=[.,;:?!](?: |$))", "", " ".join(text.split()))
    text = re.sub(r"(?:^|(?<=[?!] )|(?<=\w\w\w\. ))[a-z]", lambda letter: letter[0].upper(), text)
    return text if not text or text[-1] in '.?!"' else text + ending
