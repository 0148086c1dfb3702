"""The parser of a domain with examples. Types and lists find the values, and it says what each of them is for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from servers.domain.examples.labels import COMMANDS
from servers.domain.files import Domain
from servers.domain.task import Frame, concept_key
from servers.english import cues
from servers.english.harmless import PLAIN
from servers.language_model import states
from servers.learning import intents, tagger
from servers.learning.encoder import Encoded, load_encoder
from servers.learning.synonyms import Synonyms
from servers.messages.meanings import Concept
from servers.parser import placing
from servers.parser.base import Question
from servers.parser.candidates import Candidate, Candidates
from servers.parser.lessons import Learned, Teacher
from servers.parser.merging import ConceptReading, covered_by
from servers.parser.open_values import OpenValueParser
from servers.parser.phoenix import Analysis
from servers.parser.placing import EXAMPLES
from servers.parser.sketch import Sketch

# The log odds for the frame in focus: for being under way, and for having its question answered.
_UNDER_WAY, _ANSWERED = 1.0, 2.5
# A sentence has no intent unless the intent is this likely, and its cosine to one of the examples is this high.
# A command needs more, since it may end the call.
_LIKELY, _FAMILIAR, _FAMILIAR_AS_A_COMMAND = 0.5, 0.37, 0.45
_VERY_ALIKE = 0.65
# Each takes the encoder a millisecond or two, and a turn with more is not about the domain.
_MOST_NEW_WORDS = 6
# A grammar leaves a value bare on purpose, so the examples have to be this sure of its slot.
_OVER_A_GRAMMAR = 0.9
_ABOUT_A_SLOT = {"Change", "Slot_Name", "Any"}


class Guess(NamedTuple):
    """What the models make of a sentence. `values` has each group of values with its slot and its chance."""

    sketch: Sketch
    encoded: Encoded
    intent: str | None
    chance: float
    likeness: float
    values: list[placing.Choice]


class LearnedParser:
    """Reads a sentence that Phoenix has analysed."""

    def __init__(self, domain: Domain, phoenix: OpenValueParser) -> None:
        self._task = domain.task
        self._has_a_grammar = not domain.has_only_examples
        self._encoder = load_encoder()
        self._candidates = Candidates(phoenix.search.grammar, domain.task)
        self.teacher = Teacher(domain.task, phoenix, self._candidates, self._encoder)
        self.learned = self.teacher.cached(domain.examples.sentences)
        self._carriers = PLAIN.union(self.learned.carriers)
        self._synonyms = Synonyms(self.learned.carriers)

    def read(self, words: list[str], question: Question, analysis: Analysis, written: str = "") -> list[ConceptReading]:
        candidates = self._candidates.find(words, analysis, written)
        if self._is_exact(words, analysis, candidates):
            return []
        parsed = set(covered_by(analysis.readings))
        skipped = [word for at, word in enumerate(words) if at not in parsed]
        guess = self.guess(self.learned, words, candidates, question, skipped)
        focus = self._frame_in_focus(question)
        if self._is_about_something_else(guess, analysis):
            return [replace(placing.ruling_out(one.positions), is_explained=False) for one in candidates]
        self._take_in_denials(guess, candidates, focus)
        values = [choice for choice in guess.values if not self._has_a_grammar or choice[2] >= _OVER_A_GRAMMAR]
        readings = list(placing.readings_of(self._task, words, values))
        if guess.intent in (*self._task.frames, *COMMANDS):
            readings += self._request(words, guess, analysis, candidates, focus)
        if guess.intent is not None or any(one.reading for one in candidates):
            harmless = self._harmless(words, analysis, candidates)
            readings.append(ConceptReading("", harmless, parser=EXAMPLES, concept=None))
        return sorted(readings, key=lambda reading: min(reading.positions, default=0))

    def guess(
        self,
        learned: Learned,
        words: Sequence[str],
        candidates: list[Candidate],
        question: Question,
        new_words: Sequence[str] = (),
    ) -> Guess:
        """Run the models on a sentence. `new_words` are those that the grammar has skipped."""
        sketch = Sketch.of(words, candidates)
        encoded = self._encoder.encode(sketch.words)
        frame = self._frame_in_focus(question)
        asked = frame.slots.get(question.slot or "") if frame else None
        scores = learned.intents.scores(intents.describe(sketch.words, encoded))
        others = [name for name in scores if frame and name != frame.name and name in self._task.frames]
        is_under_way = bool(self._frame_under_way(question))
        is_answered = any(asked in one.options and one.reading for one in candidates)
        scores |= {name: scores[name] - _UNDER_WAY * is_under_way - _ANSWERED * is_answered for name in others}
        intent, chance = placing.likeliest({name: math.exp(score) for name, score in scores.items()})
        least = _FAMILIAR_AS_A_COMMAND if intent in COMMANDS else _FAMILIAR
        # "Can I change the day" and "cancel that" are about what is under way, whatever other frames there are.
        is_left_out = (is_under_way or self._has_a_grammar) and intent in others and PLAIN.issuperset(new_words)
        # An answer of nothing but new words is a value that the list lacks.
        is_left_out = is_left_out or bool(asked and intent in others and self._carriers.isdisjoint(words))
        likeness = learned.intents.likeness(encoded, intent)
        is_meant = not is_left_out and chance >= _LIKELY and likeness >= least
        spans = sketch.spans(candidates, self._task.frames.get(intent, frame) if is_meant else frame)
        chances = learned.tagger.chances(tagger.describe(sketch.words, encoded, spans), spans)
        values = placing.choose(sketch, candidates, spans, chances, asked)
        return Guess(sketch, encoded, intent if is_meant else None, chance, likeness, values)

    def _is_exact(self, words: list[str], analysis: Analysis, candidates: list[Candidate]) -> bool:
        """Tell whether the grammar has left nothing to decide. The dialogue places a value that is said alone."""
        if len(covered_by(analysis.readings)) < len(words):
            return False
        incidental = {name for frame in self._task.frames for name in self.learned.commands.get(frame, ())}
        may_be_a_request = len(words) > 1 and any(reading.name in incidental for reading in analysis.readings)
        is_alone = len(candidates) == 1 and cues.is_bare(words, candidates[0].start, candidates[0].end)
        return not may_be_a_request and (is_alone or all(candidate.is_placed for candidate in candidates))

    def _is_about_something_else(self, guess: Guess, analysis: Analysis) -> bool:
        """Tell whether a sentence is very like those of an intent that is no frame, and that never has a value."""
        is_a_reply = any(reading.name in ("Yes", "No", "Not") for reading in analysis.readings)
        has_no_use = guess.intent and guess.intent not in (*self._task.frames, *COMMANDS, *self.learned.valued)
        return bool(has_no_use and guess.values) and guess.likeness >= _VERY_ALIKE and not is_a_reply

    def _frame_under_way(self, question: Question) -> Frame | None:
        return next((f for f in self._task.frames.values() if states.within(f.name) in question.expected), None)

    def _frame_in_focus(self, question: Question) -> Frame | None:
        only = self._task.first if len(self._task.frames) == 1 else None
        return self._task.frames.get(question.frame or "") or self._frame_under_way(question) or only

    def _take_in_denials(self, guess: Guess, candidates: list[Candidate], focus: Frame | None) -> None:
        """Make "I can't make Tuesday" one value, where the examples show that it names the day to move or cancel."""
        frame = self._task.frames.get(guess.intent or "")
        given_up = self.learned.given_up[frame.name] if frame else []
        unable = dict(zip(map(id, candidates), guess.sketch.inabilities(), strict=True))
        for (first, *_), name, _ in guess.values:
            slot = frame.slot(name) if frame and name in given_up and unable[id(first)] else None
            if not (frame and slot and slot.type.is_moment):
                continue
            # In the middle of a plain booking it only rules a day out.
            if frame is not focus or sum(other.type is slot.type for other in frame.slots.values()) > 1:
                first.positions = sorted({*first.positions, *unable[id(first)]})

    def _request(
        self, words: list[str], guess: Guess, analysis: Analysis, candidates: list[Candidate], focus: Frame | None
    ) -> list[ConceptReading]:
        """Give the intent's frame or command, on the word that most speaks for it, so that a "not" can deny it."""
        intent = str(guess.intent)
        parsed = [reading for reading in analysis.readings if reading.concept]
        if any(concept_key(reading.name) == concept_key(intent) for reading in parsed):
            return []
        incidental = [reading for reading in parsed if reading.name in self.learned.commands[intent]]
        if focus and focus.name == intent:
            # "Cancel that" and "change the day" are meant as they stand, though the frame's examples have such words.
            kept = _ABOUT_A_SLOT if candidates else {reading.name for reading in incidental} - {"Help"}
            has_a_subject = candidates or not PLAIN.issuperset(words)
            incidental = [reading for reading in incidental if reading.name not in kept and has_a_subject]
        dropped = [placing.ruling_out(reading.positions) for reading in incidental]
        if candidates and focus and focus.name == intent:
            return dropped
        taken = {at for reading in parsed if reading not in incidental for at in reading.positions}
        taken.update(at for candidate in candidates for at in candidate.positions)
        bearing = self.learned.intents.bearing(guess.sketch.words, guess.encoded, intent)
        weights = dict(zip(guess.sketch.origins, bearing, strict=True))
        free = [at for at in weights if at not in taken and cues.could_ask_for_something(words[at])]
        if not free and guess.likeness >= _VERY_ALIKE:
            # "What's on" has no word that says much.
            free = [at for at in weights if at not in {*taken, *covered_by(analysis.readings)}]
        if not free:
            return []
        # A new verb is the likeliest to be what asks, as "shift" is in "I need to shift my visit".
        at = max(free, key=lambda at: (words[at] not in self._carriers and cues.is_a_verb(words, at), weights[at]))
        own = next((reading.positions for reading in incidental if at in reading.positions), [at])
        concept = Concept(name=intent, value=words[at], words=[at], children=[])
        concept["confidence"] = concept["likelihood"] = guess.chance
        return [ConceptReading(intent, own, parser=EXAMPLES, concept=concept), *dropped]

    def _harmless(self, words: list[str], analysis: Analysis, candidates: list[Candidate]) -> list[int]:
        """Find the words that the examples have around their values, and those that mean much the same."""
        values = {at for one in candidates if one.reading for at in one.positions}
        known = [at for at, word in enumerate(words) if word in self._carriers and at not in values]
        # A word just before a listed value may be part of it, as in "iced latte".
        describing = {one.start - 1 for one in candidates if one.is_listed}
        new = set(range(len(words))).difference(known, covered_by(analysis.readings), describing)
        return known + [at for at in sorted(new)[:_MOST_NEW_WORDS] if self._synonyms.is_harmless(words[at])]
