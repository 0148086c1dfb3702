"""Chooses and fills the template for each act."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from hub.errors import SourceError
from servers.domain.files import Domain
from servers.domain.phrases import fill_text
from servers.domain.variables import facts_of, in_words, variables_of
from servers.english.numbers import WEEKDAYS
from servers.generator.details import Details
from servers.generator.macros import OF_THE_LINE, load_templates
from servers.generator.templates import Templates
from servers.messages.acts import Act, Value
from servers.messages.secrecy import WITHHELD_CAUSE


class _WithColumns(str):
    """A slot's value, with its row's columns as attributes."""


class _Moment(str):
    """A moment in ISO form, with its parts as attributes: `now.hour`."""

    def __init__(self, text: str) -> None:
        moment = datetime.fromisoformat(text)
        self.year, self.month, self.day, self.hour, self.minute, *_ = moment.timetuple()
        self.weekday = WEEKDAYS[moment.weekday()].title()


class _Fields:
    """An object in an action's result. A field that it lacks is empty, so that a thin answer spoils no reply."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __getitem__(self, name: str) -> Any:
        return _forgiving(self._fields.get(name, {}))

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __str__(self) -> str:
        return ""


def _forgiving(result: Any) -> Any:
    if isinstance(result, list):
        return list(map(_forgiving, result))
    return _Fields(result) if isinstance(result, dict) else result


class Wording:
    def __init__(self, domain: Domain) -> None:
        self._task, self._on_sample_data = domain.task, domain.data_file is None
        self._unfilled = dict.fromkeys(slot.name for slot in self._task.slots())
        self._files = load_templates(domain)
        self._generic = self._files[-1]

    def say(
        self,
        acts: list[Act],
        values: dict[str, dict[str, Value]],
        now: str,
        caller: str | None = None,
        variables: dict[str, Any] | None = None,
        results: dict[str, Any] | None = None,
    ) -> tuple[str, str | None]:
        """Word a turn's acts. Also gives any mistake in the domain's wording, for which a plain one had to stand in."""
        sentences, mistake = [""] * len(acts), None
        facts = facts_of(self._task, now, caller)
        said = variables_of(self._task, in_words(facts), variables)
        line: dict[str, Any] = {name: facts[name] for name in OF_THE_LINE if name not in self._unfilled}
        line |= {name: _Moment(moment) for name in ("opens", "closes") if (moment := line.get(name))}
        line["variables"] = said
        line["results"] = _forgiving(results or {})
        # An echo is worded last, since it leaves out what the other acts say.
        for at, act in sorted(enumerate(acts), key=lambda entry: entry[1]["act"] == "echo"):
            frame = self._task.frames.get(act["frame"], self._task.first)
            known = act.get("details", {}).get("values", values.get(frame.name, {}))
            details = Details(self._task, frame, known, now, said, results or {})
            told = details.of(act, " ".join(sentences) if act["act"] == "echo" else "")
            told["result"] = _forgiving(told.get("result", (results or {}).get(frame.name, {})))
            # Asking for the rest of a value takes the place of the question.
            names = ["rest"] if told.get("hint") == "rest" else [act["act"], told.get("hint")]
            for name in filter(None, names):
                try:
                    sentences[at] += " " + self._say(name, details, told, line, self._files)
                except SourceError as error:
                    sentences[at] += " " + self._say(name, details, told, line, [self._generic])
                    is_secret = any(slot.is_secret and slot.name in known for slot in frame.slots.values())
                    mistake = f"{error.place}: {WITHHELD_CAUSE}" if is_secret else str(error)
            mistake = mistake or next(iter(details.faults), None)
        return " ".join(" ".join(sentences).split()), mistake

    def fixed_sentences(self) -> list[str]:
        """List what is said the same in every call, and so can be synthesized ahead."""
        phrases = [phrase for slot in self._task.slots() for phrase in (slot.prompt, slot.rephrase)]
        phrases += [phrase for frame in self._task.frames.values() for phrase in (frame.prompt, frame.confirm)]
        asked = [tidy(fill_text(p.parts, lambda _: None), "?") for p in phrases if p and not any(p.blanks())]
        in_templates = [sentence for file in self._files for sentence in file.fixed_sentences]
        hints = [slot_type.keypad_hint for slot_type in self._task.types() if slot_type.keypad_hint]
        return list(dict.fromkeys([*asked, *in_templates, *hints]))

    def _say(
        self, name: str, details: Details, told: dict[str, Any], line: dict[str, Any], files: list[Templates]
    ) -> str:
        frame, slot = details.frame, told["slot"]
        values = {key: details.values[key] for key in frame.slots if key in details.values}
        state = {key: details.in_words(frame.slots[key], value["value"]) for key, value in values.items()}
        slots = self._unfilled | {key: _variable(value) for key, value in values.items()}
        # Confirming one slot is another matter than reading back the whole frame.
        wider = [] if name == "confirm" and slot else [f"{name}_{frame.name}"]
        choices = [*([f"{name}_{slot}"] if slot else []), *wider, name]
        templates, macro = next((file, m) for file in files for m in choices if m in file.macros)
        common = {"act": told, "state": state, "now": _Moment(details.now), "sample_data": self._on_sample_data}
        text = templates.render(macro, line | (slots if templates is not self._generic else {}) | common)
        return tidy(text, closing_mark(name))


def _variable(value: Value) -> Any:
    if "row" not in value:
        return value["value"]
    variable = _WithColumns(value["value"])
    vars(variable).update(value["row"])
    return variable


def closing_mark(act: str) -> str:
    return "?" if act in ("prompt", "confirm", "clarify", "rest") else "."


def tidy(text: str, ending: str) -> str:
    text = re.sub(r" (?=[.,;:?!](?: |$))", "", " ".join(text.split()))
    text = re.sub(r"(?:^|(?<=[?!] )|(?<=\w\w\w\. ))[a-z]", lambda letter: letter[0].upper(), text)
    return text if not text or text[-1] in '.?!"' else text + ending
