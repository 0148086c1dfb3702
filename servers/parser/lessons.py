"""Trains the learned parser's models on a domain's examples, once for each version of them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from servers.cache import derived
from servers.domain.examples.labels import concept_of, frame_of, slot_of
from servers.domain.examples.markup import Example
from servers.domain.task import Task
from servers.english.phrasing import typed_words
from servers.learning import intents, tagger
from servers.learning.encoder import Encoder
from servers.learning.intents import Intents
from servers.learning.regression import Floats
from servers.learning.tagger import NO_SLOT, Span, Tagger
from servers.parser.base import Question
from servers.parser.candidates import Candidate, Candidates
from servers.parser.open_values import OpenValueParser
from servers.parser.sketch import Sketch

# Raise it when the same examples would give different models.
_BUILD_VERSION = 2
# An example that has one of these in passing, as "help me find a bus" does, shows that it need not be meant.
_INCIDENTAL = frozenset("Help Status Hold Repeat Cancel Change Done Slot_Name Another Any".split())


class Lesson(NamedTuple):
    """What one example teaches: an intent, a label for each span, and the words and commands around its values."""

    intent: str
    sentence: Floats
    spans: list[Span]
    rows: Floats
    labels: list[str]
    carriers: set[str]
    commands: list[str]
    given_up: list[str]


class Learned(NamedTuple):
    """By intent, `commands` has those that turn up in its examples, and `given_up` the slots that take a day or a
    time which the caller can't make.
    """

    tagger: Tagger
    intents: Intents
    carriers: list[str]
    commands: dict[str, list[str]]
    given_up: dict[str, list[str]]
    # The intents that some example marks a value for.
    valued: list[str]

    def save(self, folder: Path) -> None:
        names = self.tagger.labels, self.intents.labels, *self[2:]
        (folder / "names.json").write_text(json.dumps(names), encoding="utf-8")
        np.savez(folder / "weights.npz", self.tagger.weights, *self.intents[1:])

    @classmethod
    def load(cls, folder: Path) -> "Learned":
        slots, intent_names, *words = json.loads((folder / "names.json").read_bytes())
        with np.load(folder / "weights.npz") as arrays:
            weights, *of_intents = arrays.values()
        return cls(Tagger(slots, weights), Intents(intent_names, *of_intents), *words)


@dataclass
class Teacher:
    task: Task
    phoenix: OpenValueParser
    candidates: Candidates
    encoder: Encoder

    def cached(self, examples: Sequence[Example]) -> Learned:
        def build(folder: Path) -> None:
            self.train(self.lessons(examples)).save(folder)

        nets = self.phoenix.search.grammar.nets
        patterns = [(name, [pattern.items for pattern in net.patterns]) for name, net in nets.items()]
        frames = [(name, list(frame.slots)) for name, frame in self.task.frames.items()]
        slots = [(slot.concepts, slot.called, slot.type.name, slot.secret) for slot in self.task.slots()]
        written = [(example.intent, example.written) for example in examples]
        inputs = _BUILD_VERSION, self.encoder.name, written, patterns, frames, slots
        return Learned.load(derived("learned", inputs, build))

    def train(self, lessons: Sequence[Lesson]) -> Learned:
        slots = [NO_SLOT, *dict.fromkeys(slot.name for slot in self.task.slots())]
        spans = [span for lesson in lessons for span in lesson.spans]
        labels = [label for lesson in lessons for label in lesson.labels]
        commands: dict[str, set[str]] = {}
        given_up: dict[str, set[str]] = {}
        for lesson in lessons:
            commands.setdefault(lesson.intent, set()).update(lesson.commands)
            given_up.setdefault(lesson.intent, set()).update(lesson.given_up)
        return Learned(
            Tagger.train(slots, np.concatenate([lesson.rows for lesson in lessons]), spans, labels),
            Intents.train(np.array([lesson.sentence for lesson in lessons]), [lesson.intent for lesson in lessons]),
            sorted(set().union(*(lesson.carriers for lesson in lessons))),
            {intent: sorted(names) for intent, names in commands.items()},
            {intent: sorted(names) for intent, names in given_up.items()},
            sorted({lesson.intent for lesson in lessons if any(lesson.labels)}),
        )

    def lessons(self, examples: Sequence[Example]) -> list[Lesson]:
        """Make a lesson of each example. Those that differ only in their values teach the same, and count once."""
        lessons: dict[object, Lesson] = {}
        for example in examples:
            candidates, commands = self.survey(example)
            labels = [self.label_of(example, candidate) for candidate in candidates]
            key = example.intent, *Sketch.of(example.words, candidates).words, *labels
            if key not in lessons:
                lessons[key] = self.lesson(example, candidates, commands)
        return list(lessons.values())

    def survey(self, example: Example) -> tuple[list[Candidate], list[str]]:
        """Find an example's values and commands as if a caller had typed it."""
        words = list(example.words)
        analysis = self.phoenix.analyse(words, Question(), typed_words(example.text)[1], example.text)
        commands = [
            reading.name
            for reading in analysis.readings
            if reading.name in _INCIDENTAL or frame_of(self.task, reading.name)
        ]
        return self.candidates.find(words, analysis, example.text), commands

    def label_of(self, example: Example, candidate: Candidate) -> str | None:
        """Name the slot that a value is marked for. None if its mark is for something else, and so teaches nothing."""
        marks = [mark for mark in example.marks if mark.start < candidate.end and candidate.start < mark.end]
        slots = [slot.name for mark in marks if (slot := slot_of(self.task, example, mark))]
        fitting = [name for name in slots if any(slot.name == name for slot in candidate.options)]
        return next(iter(fitting), None) if marks else NO_SLOT

    def lesson(self, example: Example, candidates: list[Candidate], commands: list[str]) -> Lesson:
        sketch = Sketch.of(example.words, candidates)
        encoded = self.encoder.encode(sketch.words)
        spans = sketch.spans(candidates, frame_of(self.task, example.intent))
        labels = [self.label_of(example, candidate) for candidate in candidates]
        taught = [at for at, span in enumerate(spans) if labels[at] in span.priors]
        # "People" in "[four people](party)" is no part of the value, but "iced" in "[iced latte](drink)" may be.
        marks = [(mark, slot_of(self.task, example, mark)) for mark in example.marks]
        values = [range(mark.start, mark.end) for mark, slot in marks if not (slot and slot.type.is_quantity)]
        values += [range(one.start, one.end) for one in candidates if one.reading]
        return Lesson(
            self.intent_of(example),
            intents.describe(sketch.words, encoded),
            [spans[at] for at in taught],
            tagger.describe(sketch.words, encoded, spans)[taught],
            [str(labels[at]) for at in taught],
            {word for at, word in enumerate(example.words) if not any(at in value for value in values)},
            commands,
            [label for label, unable in zip(labels, sketch.inabilities(), strict=True) if label and unable],
        )

    def intent_of(self, example: Example) -> str:
        """An intent that is no frame or command keeps a name of its own, so that it competes with those."""
        return concept_of(self.task, example.intent) or example.intent.lower()
