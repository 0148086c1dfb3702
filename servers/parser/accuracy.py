"""How well a domain's examples teach: cross-validated accuracy, and the markup that a new sentence would get."""

import random
import re
from collections import Counter
from typing import NamedTuple

from servers.domain.examples.labels import concept_of, slot_of
from servers.domain.examples.markup import Example, read_example
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.normalise import spoken_words
from servers.learning.tagger import NO_SLOT
from servers.parser.base import Question
from servers.parser.learned import LearnedParser
from servers.parser.open_values import OpenValueParser

FOLDS = 5
MOST_EXAMPLES = 1000
# With fewer marks than this, a slot's role is mostly guessed.
THIN = 5


class Tally(NamedTuple):
    """Of the `marked` cases of a slot or an intent, how many were found `right`. `wrong` ones were not marked so."""

    marked: int
    right: int
    wrong: int

    @property
    def f1(self) -> float:
        return 2 * self.right / max(self.marked + self.right + self.wrong, 1)


class Accuracy(NamedTuple):
    """`confusions` counts each pair of an example's intent and the other one that it was taken for."""

    slots: dict[str, Tally]
    intents: dict[str, Tally]
    confusions: Counter[tuple[str, str]]


class Examiner:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._parser = LearnedParser(domain, OpenValueParser(load_grammar(domain), domain.task))
        self._teacher = self._parser.teacher

    def cross_validate(self) -> Accuracy:
        """Read each fifth of the examples, or of a sample of them, with models trained on the rest."""
        examples = list({example.words: example for example in self._domain.examples.sentences}.values())
        examples = random.Random(0).sample(examples, min(len(examples), MOST_EXAMPLES))
        surveys = list(map(self._teacher.survey, examples))
        lessons = [self._teacher.lesson(example, *survey) for example, survey in zip(examples, surveys, strict=True)]
        slots: Counter[tuple[str, str]] = Counter()
        intents: Counter[tuple[str, str]] = Counter()
        for fold in range(min(FOLDS, len(examples)) if len(examples) > 1 else 0):
            learned = self._teacher.train([lesson for at, lesson in enumerate(lessons) if at % FOLDS != fold])
            for example, (candidates, _) in list(zip(examples, surveys, strict=True))[fold::FOLDS]:
                guess = self._parser.guess(learned, example.words, candidates, Question())
                # It makes no odds which intent a sentence has, of those that stand for nothing.
                task = self._domain.task
                intents[concept_of(task, example.intent), concept_of(task, guess.intent or "")] += 1
                for group, name, _ in guess.values:
                    labels = (self._teacher.label_of(example, candidate) for candidate in group)
                    slots.update((label, name) for label in labels if label is not None)
                slots.update((slot, NO_SLOT) for slot, _ in self.refused(example))
        confusions = Counter({pair: count for pair, count in intents.items() if all(pair) and pair[0] != pair[1]})
        return Accuracy(_tallies(slots), _tallies(intents), confusions)

    def refused(self, example: Example) -> list[tuple[str, str]]:
        """List the marked values that their slots' types and lists do not accept, each with its slot."""
        candidates, _ = self._teacher.survey(example)
        return [
            (slot.name, mark.text)
            for mark in example.marks
            if (slot := slot_of(self._domain.task, example, mark))
            if not (slot.options or slot.answers or slot.is_secret or slot.takes_any_words)
            if not any(slot in one.options and one.start < mark.end and mark.start < one.end for one in candidates)
        ]

    def suggest(self, text: str, question: Question) -> tuple[str | None, str]:
        """Give a sentence's likeliest intent, as the examples spell it, and the sentence with its values marked."""
        text = " ".join(re.sub(r"[][]", " ", text).split())
        example = read_example(text, "", self._domain.task.first.place)
        if not example.words:
            return None, text
        candidates, _ = self._teacher.survey(example)
        guess = self._parser.guess(self._parser.learned, example.words, candidates, question)
        written = text.split()
        values = [(one, name) for group, name, _ in guess.values for one in group if name != NO_SLOT]
        # How many words have been said by the end of each written one.
        said = [len(spoken_words(" ".join(written[:count]))) for count in range(1, len(written) + 1)]
        free = 0
        for one, name in sorted(values, key=lambda value: value[0].start):
            first, last = (next(at for at, count in enumerate(said) if count > to) for to in (one.start, one.end - 1))
            if first >= free:
                value = written[last].rstrip(".,;:?!")
                written[last] = f"{value}]({name}){written[last][len(value) :]}"
                written[first], free = f"[{written[first]}", last + 1
        spellings = {self._teacher.intent_of(one): one.intent for one in self._domain.examples.sentences}
        return spellings.get(guess.intent or ""), " ".join(written)


def _tallies(pairs: Counter[tuple[str, str]]) -> dict[str, Tally]:
    """Count by name, from pairs of what was marked and what was found."""
    return {
        name: Tally(
            sum(count for (marked, _), count in pairs.items() if marked == name),
            pairs[name, name],
            sum(count for (marked, found), count in pairs.items() if found == name != marked),
        )
        for name in sorted({name for pair in pairs for name in pair if name})
    }
