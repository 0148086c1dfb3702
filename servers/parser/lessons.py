"""Trains the learned parser's models on a domain's examples, once for each version of them."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from servers.domain.examples.labels import concept_of, frame_of, slot_of
from servers.domain.examples.markup import Example
from servers.domain.task import Task
from servers.learning import intents, tagger
from servers.learning.encoder import Encoder, unit
from servers.learning.intents import Intents
from servers.learning.regression import Floats
from servers.learning.tagger import NO_SLOT, Span, Tagger
from servers.parser.candidates import Candidate
from servers.parser.sketch import Sketch

# A sentence's values, and the grammar's commands in it.
Survey = tuple[list[Candidate], list[str]]


class Lesson(NamedTuple):
    """What one example teaches: an intent, a label for each span, and the words that stand around its values."""

    intent: str
    sentence: Floats
    spans: list[Span]
    rows: Floats
    labels: list[str]
    carriers: dict[str, Floats]
    commands: list[str]


class Learned(NamedTuple):
    """`vectors` has a row for each of the `carriers`. `commands` has those that turn up in each intent's examples."""

    tagger: Tagger
    intents: Intents
    carriers: list[str]
    vectors: Floats
    commands: dict[str, list[str]]

    @classmethod
    def train(cls, task: Task, lessons: Sequence[Lesson]) -> "Learned":
        labels = [NO_SLOT, *dict.fromkeys(slot.name for slot in task.slots())]
        spans = [span for lesson in lessons for span in lesson.spans]
        rows = np.concatenate([lesson.rows for lesson in lessons])
        carriers: dict[str, Floats] = {}
        commands: dict[str, set[str]] = {}
        for lesson in lessons:
            commands.setdefault(lesson.intent, set()).update(lesson.commands)
            for word, vector in lesson.carriers.items():
                carriers[word] = carriers.get(word, 0) + vector
        return cls(
            Tagger.train(labels, rows, spans, [label for lesson in lessons for label in lesson.labels]),
            Intents.train(np.array([lesson.sentence for lesson in lessons]), [lesson.intent for lesson in lessons]),
            list(carriers),
            unit(np.array(list(carriers.values()), np.float32)),
            {intent: sorted(names) for intent, names in commands.items()},
        )

    def save(self, folder: Path) -> None:
        names = self.tagger.labels, self.intents.labels, self.carriers, self.commands
        (folder / "names.json").write_text(json.dumps(names), encoding="utf-8")
        np.savez(folder / "weights.npz", self.tagger.weights, self.vectors, *self.intents[1:])

    @classmethod
    def load(cls, folder: Path) -> "Learned":
        slots, intent_names, carriers, commands = json.loads((folder / "names.json").read_bytes())
        with np.load(folder / "weights.npz") as arrays:
            weights, vectors, *of_intents = arrays.values()
        return cls(Tagger(slots, weights), Intents(intent_names, *of_intents), carriers, vectors, commands)


def lessons_of(
    task: Task, examples: Sequence[Example], survey: Callable[[Example], Survey], encoder: Encoder
) -> list[Lesson]:
    """Make a lesson of each example. Those that differ only in their values teach the same, and count once."""
    lessons: dict[object, Lesson] = {}
    for example in examples:
        candidates, commands = survey(example)
        sketch = Sketch.of(example.words, candidates)
        labels = [label_of(task, example, candidate) for candidate in candidates]
        key = example.intent, *sketch.words, *labels
        if key not in lessons:
            lessons[key] = _lesson(task, example, sketch, candidates, labels, encoder)._replace(commands=commands)
    return list(lessons.values())


def label_of(task: Task, example: Example, candidate: Candidate) -> str | None:
    """Name the slot that a value is marked for. None if its mark is for something else, and so teaches nothing."""
    marks = [mark for mark in example.marks if mark.start < candidate.end and candidate.start < mark.end]
    slots = [slot.name for mark in marks if (slot := slot_of(task, example, mark))]
    fitting = [name for name in slots if any(slot.name == name for slot in candidate.options)]
    return next(iter(fitting), None) if marks else NO_SLOT


def _lesson(
    task: Task,
    example: Example,
    sketch: Sketch,
    candidates: list[Candidate],
    labels: list[str | None],
    encoder: Encoder,
) -> Lesson:
    encoded = encoder.encode(sketch.words)
    spans = sketch.spans(candidates, frame_of(task, example.intent))
    taught = [at for at, span in enumerate(spans) if labels[at] in span.priors]
    # "People" in "[four people](party)" is no part of the value, but "iced" in "[iced latte](drink)" may be.
    marks = [(mark, slot_of(task, example, mark)) for mark in example.marks]
    of_values = {at for mark, slot in marks if not (slot and slot.type.is_quantity) for at in range(*mark[:2])}
    of_values.update(
        at for candidate in candidates if candidate.reading for at in range(candidate.start, candidate.end)
    )
    around = [at for at, origin in enumerate(sketch.origins) if origin not in of_values]
    return Lesson(
        concept_of(task, example.intent) or example.intent.lower(),
        intents.describe(sketch.words, encoded),
        [spans[at] for at in taught],
        tagger.describe(sketch.words, encoded, spans)[taught],
        [str(labels[at]) for at in taught],
        {sketch.words[at]: encoded.words[at] for at in around},
        [],
    )
