"""Works out all that a domain can say, from its task file, templates, grammar and data."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from datetime import datetime
from functools import partial

from jinja2 import nodes

from hub.errors import HubbubError
from servers.domain.files import Domain
from servers.domain.phrases import Phrase, Reference, Variable, fill_text
from servers.domain.queries import query_of
from servers.domain.task import Frame, Slot, Subject, Task
from servers.english.normalise import spoken_words
from servers.generator.details import wordings_in_task
from servers.generator.kinds import STANDARD_KINDS
from servers.generator.macros import act_and_subject, is_possible, load_templates
from servers.generator.names import Names
from servers.generator.shapes import GAP, UNKNOWN, ShapeReader, Shapes, gap
from servers.generator.wording import closing_mark, tidy
from servers.messages.wording import Repertoire
from servers.slots.base import SpokenValue

# More would use up the store before the values that every call needs.
MOST_ANSWERS_AHEAD = 100


def repertoire(domain: Domain) -> Repertoire:
    with closing(Names(domain)) as names:
        gaps = _Gaps(domain.task, names)
        shapes = [*_in_task(domain.task, gaps), *_in_templates(domain, gaps), *_in_answers(domain)]
    parts = [GAP.split(shape) for shape in dict.fromkeys(map(_mended, shapes)) if re.search(r"\w", shape)]
    carriers = [carrier for carrier in parts if len(carrier) > 1]
    kinds = dict.fromkeys(kind for carrier in carriers for kind in carrier[1::2])
    values = {kind: STANDARD_KINDS[kind]() if kind in STANDARD_KINDS else gaps.values.get(kind, []) for kind in kinds}
    return Repertoire([whole[0] for whole in parts if len(whole) == 1], carriers, values)


def _mended(shape: str) -> str:
    # A value that is printed in two slices is one gap.
    shape = re.sub(f"({GAP.pattern})\\1", r"\1", shape)
    # What a hook puts before a capital is a sentence of its own.
    shape = re.sub(f"^({gap(UNKNOWN)} )+(?=[A-Z])", "", shape)
    return re.sub(r",+(?=[,.?!])", "", shape)


def _in_task(task: Task, gaps: "_Gaps") -> Iterator[str]:
    for frame in task.frames.values():
        phrases = [frame.prompt, frame.confirm]
        for slot in frame.slots.values():
            phrases += [slot.prompt, slot.rephrase, slot.confirm, *(child.confirm for child in slot.children)]
        for phrase in filter(None, phrases):
            for shape in gaps.of_phrase(phrase, frame):
                yield from re.split(r"(?<=[.?!]) ", tidy(shape, "?"))


def _in_answers(domain: Domain) -> Iterator[str]:
    """Give the sentences of the answers that are the same in every call."""
    for topic in list(domain.answers.values())[:MOST_ANSWERS_AHEAD]:
        if not any(topic.answer.blanks()):
            yield from re.split(r"(?<=[.?!]) ", tidy(fill_text(topic.answer.parts, lambda _: None), "."))


def _in_templates(domain: Domain, gaps: "_Gaps") -> Iterator[str]:
    files, seen = load_templates(domain), set()
    subjects = {subject.name: subject for subject in domain.task.subjects()}
    for file in files:
        macros = {macro.name: macro for macro in file.tree.find_all(nodes.Macro)}
        for name in macros:
            act, subject = act_and_subject(name, files[-1])
            is_said = is_possible(act, domain.task) if file is files[-1] else act and subject in ("", *subjects)
            if is_said and name not in seen:
                seen.add(name)
                reader = ShapeReader(macros, partial(gaps.meaning, subjects.get(subject)))
                yield from (tidy(shape, closing_mark(act)) for shape in reader.sentences(name))


class _Gaps:
    """Decides the kind of each gap, and keeps the `values` of the kinds that are the domain's own."""

    def __init__(self, task: Task, names: Names) -> None:
        self._task, self._names = task, names
        self._slots = {slot.name: slot for slot in task.slots()}
        self.values = wordings_in_task(task)

    def meaning(self, subject: Subject | None, variable: str, attribute: str) -> Shapes:
        """Give the shapes of a variable in a macro for the `subject`."""
        if variable == "act":
            return self._detail(subject, attribute)
        if slot := self._slots.get(attribute if variable == "state" else variable):
            return [self._column(slot, attribute) if attribute and variable != "state" else self._slot(slot)]
        return [gap("number") if variable == "loop" else self._column(subject, attribute)]

    def of_phrase(self, phrase: Phrase, frame: Frame) -> Shapes:
        """Give a phrase's shapes with all of its optional groups, and with none."""

        def fill(blank: Reference | Variable) -> str:
            if isinstance(blank, Variable):
                return ({"now": gap("time"), "today": gap("date")} | self._task.variables).get(blank.name, gap(UNKNOWN))
            slot = frame.slots[blank.slot]
            return self._column(slot, blank.column) if blank.column else self._slot(slot)

        needed = list(phrase.blanks(optional=False))
        return [fill_text(phrase.parts, fill), fill_text(phrase.parts, lambda b: fill(b) if b in needed else None)]

    def _detail(self, subject: Subject | None, detail: str) -> Shapes:
        if detail == "wording":
            return [" . "]  # The task file's sentences are gathered apart.
        if detail == "keypad_hint":
            return [slot_type.keypad_hint for slot_type in self._task.types()]
        if detail == "phrases":
            frames = self._task.frames.values()
            slots = [(slot, frame) for frame in frames for slot in frame.slots.values() if not slot.is_secret]
            shapes = [self.of_phrase(s.echo, frame)[0] if s.echo else self._slot(s) for s, frame in slots]
            return list(dict.fromkeys(shapes)) or [gap(UNKNOWN)]
        if detail == "value":
            slots_meant = [subject] if isinstance(subject, Slot) else self._task.slots()
            return [next((self._slot(slot) for slot in slots_meant), gap(UNKNOWN))]
        if detail in ("labels", "reference"):
            return [self._column(subject, "label") if detail == "labels" else gap("code")]
        kind = f"act.{'name' if detail in ('other', 'kinds') else detail}"
        return [gap(kind if self.values.get(kind) else UNKNOWN)]

    def _slot(self, slot: Slot) -> str:
        if slot.type.standard_kind:
            return gap(slot.type.standard_kind)
        if slot.type.is_resolved:
            return self._kind(f"[{slot.name}]", lambda: self._said_by_type(slot))
        for column in ("value", "label") if query_of(slot) else ():
            if (found := self._column(slot, column)) != gap(UNKNOWN):
                return found
        return self._kind(f"[{slot.name}]", lambda: self._names.in_grammar(slot))

    def _said_by_type(self, slot: Slot) -> list[str]:
        """Word the values that a slot's type makes of its examples and its grammar."""
        said = []
        for words in (*slot.type.examples, *self._names.in_grammar(slot)):
            # A fault is reported in the call that meets it, and by `hubbub check`.
            with suppress(HubbubError):
                found = slot.type.resolution(SpokenValue(spoken_words(words), datetime.now()))
                if "value" in found:
                    said.append(str(slot.type.say(found["value"])))
        return list(dict.fromkeys(said))

    def _column(self, subject: Subject | None, column: str) -> str:
        frames = [subject] if isinstance(subject, Frame) else self._task.frames.values()
        queries = [query for frame in frames for query in frame.queries()]
        if isinstance(subject, Slot) and (own := query_of(subject)):
            queries = [own]
        elif column != "label":
            # Of the rows of a Lookup:, only the labels are read out.
            queries = [query for query in queries if all(query is not slot.lookup for slot in self._task.slots())]
        source = self._names.source(column, queries) if column else None
        return self._kind(".".join(source), lambda: self._names.in_column(*source)) if source else gap(UNKNOWN)

    def _kind(self, kind: str, find: Callable[[], list[str]]) -> str:
        if kind not in self.values:
            self.values[kind] = find()
        return gap(kind if self.values[kind] else UNKNOWN)
