"""The parser of a domain with examples. The grammar finds the values, and it says what each of them is for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from servers.domain.examples.labels import COMMANDS
from servers.domain.examples.markup import Example
from servers.domain.files import Domain
from servers.domain.task import Frame, Slot, concept_key
from servers.english import cues
from servers.english.harmless import PLAIN
from servers.english.phrasing import typed_words
from servers.english.scope.operators import VALUE, Role, phrases_in
from servers.folders import derived
from servers.learning import intents, tagger
from servers.learning.encoder import Encoded, load_encoder
from servers.learning.tagger import NO_SLOT
from servers.messages.meanings import Concept
from servers.parser.base import Question
from servers.parser.candidates import Candidate, Candidates
from servers.parser.lessons import Learned, Lesson, Survey, lessons_of
from servers.parser.merging import ConceptReading, covered_by
from servers.parser.open_values import OpenValueParser
from servers.parser.phoenix import Analysis
from servers.parser.sketch import Sketch

EXAMPLES = "examples"

# Raise it when the same examples would give different models.
_BUILD_VERSION = 1
# Log odds: for the slot that was asked for, for its frame once it is answered, and against a slot just filled.
_ASKED, _STAYING, _TAKEN = 1.5, 3.0, -3.0
# Cosines: of a sentence to an example of its intent, and of a new word to one that the examples show to be harmless.
_SAME_INTENT, _SAME_USE = 0.45, 0.62
# Below this a value is not passed over in silence, and a frame is not entered.
_SURELY_NONE, _LIKELY = 0.7, 0.5
# An example that has one of these in passing, as "help me find a bus" does, shows that it need not be meant.
_INCIDENTAL = frozenset((*COMMANDS, "Cancel", "Change", "Done", "Slot_Name", "Another", "Any", "Spelling"))


class LearnedParser:
    """Reads a sentence that Phoenix has analysed. `learned` is trained on the domain's examples unless it is given."""

    def __init__(self, domain: Domain, phoenix: OpenValueParser, learned: Learned | None = None) -> None:
        self._task, self._phoenix = domain.task, phoenix
        self._encoder = load_encoder()
        self._candidates = Candidates(phoenix.search.grammar, domain.task)
        self.learned = learned or self._cached(domain.examples.sentences)

    def lessons(self, examples: Sequence[Example]) -> list[Lesson]:
        return lessons_of(self._task, examples, self.survey, self._encoder)

    def survey(self, example: Example) -> Survey:
        words = list(example.words)
        analysis = self._phoenix.analyse(words, Question(), typed_words(example.text)[1], example.text)
        commands = [reading.name for reading in analysis.readings if reading.name in _INCIDENTAL]
        return self._candidates.find(words, analysis, example.text), commands

    def _cached(self, examples: Sequence[Example]) -> Learned:
        nets = self._phoenix.search.grammar.nets
        patterns = [(name, [pattern.items for pattern in net.patterns]) for name, net in nets.items()]
        slots = [
            (f.name, s.concepts, s.called, s.type.name) for f in self._task.frames.values() for s in f.slots.values()
        ]
        inputs = _BUILD_VERSION, self._encoder.name, [one[1:3] for one in examples], patterns, slots
        return Learned.load(
            derived("learned", inputs, lambda folder: Learned.train(self._task, self.lessons(examples)).save(folder))
        )

    def read(self, words: list[str], question: Question, analysis: Analysis, written: str = "") -> list[ConceptReading]:
        candidates = self._candidates.find(words, analysis, written)
        if self._is_exact(words, analysis, candidates):
            return []
        sketch = Sketch.of(words, candidates)
        encoded = self._encoder.encode(sketch.words)
        frame = self._frame_in_focus(question)
        asked = frame.slots.get(question.slot or "") if frame else None
        is_answered = any(asked in candidate.options and candidate.reading for candidate in candidates)
        intent, chance = self._intent(sketch, encoded, frame if is_answered else None)
        is_familiar = self.learned.intents.likeness(encoded, intent) >= _SAME_INTENT
        entered = self._task.frames.get(intent) if is_familiar and chance >= _LIKELY else None
        readings = list(self._values(words, sketch, encoded, candidates, entered or frame, asked))
        if is_familiar and chance >= _LIKELY:
            is_needed = not (candidates and entered and entered is frame)
            readings += self._request(words, sketch, encoded, analysis, candidates, intent, chance * is_needed)
        if is_familiar or any(reading.concept for reading in readings):
            readings.append(ConceptReading("", self._harmless(sketch, encoded), parser=EXAMPLES, concept=None))
        return sorted(readings, key=lambda reading: min(reading.positions, default=0))

    def _is_exact(self, words: list[str], analysis: Analysis, candidates: list[Candidate]) -> bool:
        """Tell whether the grammar has left nothing to decide. The dialogue places a value that is said alone."""
        if len(covered_by(analysis.readings)) < len(words):
            return False
        doubtful = {name for intent in self._task.frames for name in self.learned.commands.get(intent, ())}
        has_a_request = len(words) > 1 and any(reading.name in doubtful for reading in analysis.readings)
        is_alone = len(candidates) == 1 and cues.is_bare(words, candidates[0].start, candidates[0].end)
        return not has_a_request and (is_alone or all(candidate.is_placed for candidate in candidates))

    def _frame_in_focus(self, question: Question) -> Frame | None:
        frames = self._task.frames
        if question.frame or len(frames) == 1:
            return frames[question.frame or self._task.first.name]
        expected = set(question.expected)
        best = max(frames.values(), key=lambda frame: (len(expected & frame.slots.keys()), -len(frame.slots)))
        return best if expected & best.slots.keys() else None

    def _intent(self, sketch: Sketch, encoded: Encoded, answered: Frame | None) -> tuple[str, float]:
        scores = self.learned.intents.scores(intents.describe(sketch.words, encoded))
        if answered and answered.name in scores:
            scores[answered.name] += _STAYING
        return _best({name: math.exp(score) for name, score in scores.items()})

    def _values(
        self,
        words: list[str],
        sketch: Sketch,
        encoded: Encoded,
        candidates: list[Candidate],
        frame: Frame | None,
        asked: Slot | None,
    ) -> Iterator[ConceptReading]:
        spans = sketch.spans(candidates, frame)
        chances = self.learned.tagger.chances(tagger.describe(sketch.words, encoded, spans), spans)
        groups = _alternatives(sketch, candidates)
        taken = {
            str(one.reading.name).lower() for one in candidates if one.is_placed and one.reading
        }  # fmt: skip
        # The surest go first, so that "Boston to Denver" leaves Boston the slot that Denver did not take.
        for group in sorted(groups, key=lambda group: -max(chances[group[0]].values())):
            first = candidates[group[0]]
            if first.is_placed:
                continue
            odds = dict(chances[group[0]])
            rivals = [name for name in odds if name != NO_SLOT]
            if asked and asked.name in odds:
                # Once a time is asked for, "six" is as likely one as "six o'clock".
                priors = spans[group[0]].priors
                odds[asked.name] *= math.exp(_ASKED + (max(priors.values()) - priors[asked.name]) * bool(first.reading))
            if not taken.issuperset(map(str.lower, rivals)):
                odds |= {name: odds[name] * math.exp(_TAKEN) for name in rivals if name.lower() in taken}
            name, chance = _best(odds)
            taken.add(name.lower())
            is_alone = len(groups) == 1 and cues.is_bare(words, first.start, candidates[group[-1]].end)
            for candidate in (candidates[at] for at in group):
                # The dialogue places a value that has no words of its own, as it does with a grammar.
                is_shared = candidate.reading and name != NO_SLOT and not self._names_a_slot(candidate.reading)
                is_left = (is_alone and candidate.reading) or (is_shared and candidate is not first)
                if not (is_left or candidate.is_placed) and (reading := self._value(candidate, name, chance)):
                    yield reading

    def _names_a_slot(self, reading: ConceptReading) -> bool:
        return any(frame.slot(reading.name) for frame in self._task.frames.values())

    def _value(self, candidate: Candidate, name: str, chance: float) -> ConceptReading | None:
        option = next((option for slot, option in candidate.options.items() if slot.name == name), None)
        if option:
            concept = _with_confidence(option.concept, chance)
            return ConceptReading(name, candidate.positions, concept["value"], parser=EXAMPLES, concept=concept)
        if candidate.reading and name == NO_SLOT:
            return replace(_ruling_out(candidate.positions), is_explained=chance >= _SURELY_NONE)
        return None

    def _request(
        self,
        words: list[str],
        sketch: Sketch,
        encoded: Encoded,
        analysis: Analysis,
        candidates: list[Candidate],
        intent: str,
        chance: float,
    ) -> list[ConceptReading]:
        """Give the frame or command that an intent stands for, on the word that most speaks for it."""
        if intent not in (*self._task.frames, *COMMANDS):
            return []
        known = self.learned.commands[intent]
        parsed = [reading for reading in analysis.readings if reading.concept]
        if any(concept_key(reading.name) == concept_key(intent) for reading in parsed):
            return []
        incidental = [reading for reading in parsed if reading.name in known]
        taken = {at for reading in parsed if reading not in incidental for at in reading.positions}
        taken.update(at for candidate in candidates for at in candidate.positions)
        bearing = self.learned.intents.bearing(sketch.words, encoded, intent)
        free = {at: weight for at, weight in zip(sketch.origins, bearing, strict=True) if at not in taken}
        free = {at: weight for at, weight in free.items() if cues.could_ask_for_something(words[at])}
        if not (free and chance):
            return [_ruling_out(reading.positions) for reading in incidental if candidates]
        at = max(free, key=lambda at: free[at])
        own = next((list(reading.positions) for reading in incidental if at in reading.positions), [at])
        concept = Concept(name=intent, value=words[at], words=[at], children=[], confidence=round(chance, 4))
        dropped = [_ruling_out(reading.positions) for reading in incidental if at not in reading.positions]
        return [ConceptReading(intent, own, parser=EXAMPLES, concept=concept), *dropped]

    def _harmless(self, sketch: Sketch, encoded: Encoded) -> list[int]:
        """Find the words that the examples have around their values, and those that are used like one of them."""
        if not self.learned.carriers:
            return []
        values = {at for start, end in sketch.bounds for at in range(start, end)}
        likeness = (encoded.words @ self.learned.vectors.T).max(axis=1)
        carriers = set(self.learned.carriers)
        return [
            origin
            for at, (word, origin) in enumerate(zip(sketch.words, sketch.origins, strict=True))
            if at not in values and (word in carriers or word in PLAIN or likeness[at] >= _SAME_USE)
        ]


def _alternatives(sketch: Sketch, candidates: list[Candidate]) -> list[list[int]]:
    """Group the values that only a word such as "or", "not" or "sorry" parts. They are for one slot."""
    groups: list[list[int]] = []
    for at, candidate in enumerate(candidates):
        between = sketch.words[sketch.bounds[at - 1][1] : sketch.bounds[at][0]]
        roles = [phrase.role for phrase in phrases_in([VALUE, *between])][1:]
        is_joined = bool(roles) and all(role in (Role.OR, Role.NOT, Role.NO, Role.REPAIR) for role in roles)
        if at and is_joined and not candidates[at - 1].options.keys().isdisjoint(candidate.options):
            groups[-1].append(at)
        else:
            groups.append([at])
    return groups


def _best(odds: dict[str, float]) -> tuple[str, float]:
    name = max(odds, key=lambda name: odds[name])
    return name, odds[name] / sum(odds.values())


def _ruling_out(positions: Sequence[int]) -> ConceptReading:
    return ConceptReading("", positions, parser=EXAMPLES, concept=None, rules_out=True)


def _with_confidence(concept: Concept, chance: float) -> Concept:
    children = [_with_confidence(child, chance) for child in concept["children"]]
    return {**concept, "confidence": round(chance, 4), "children": children}
