"""Tells a caller's own question from a turn of the task, and finds its topic among the domain's Answers:."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from servers.domain.files import Domain
from servers.domain.task import WORDS, concept_key
from servers.english import cues, inquiring
from servers.english.harmless import PLAIN, SMALL_TALK
from servers.learning.encoder import load_encoder
from servers.learning.topics import load_topics
from servers.learning.vectors import cached_vectors
from servers.messages.meanings import Concept, Inquiry
from servers.parser.base import Question
from servers.parser.merging import ConceptReading, concepts_of, covered_by
from servers.parser.phoenix import Analysis
from servers.slots.built_in import COUNTS, MOMENTS

# These are cosines between sentences. At this one, a turn is one of the file's own wordings.
SAME = 0.95
# At this one, a question is about the topic however many values it has.
ALIKE = 0.65
# A turn that is less like the task's sentences than this is not of the task, whatever values it has.
UNLIKE, UNLIKE_AS_SMALL_TALK = 0.5, 0.35
# A statement that has a value is likelier to be meant for the task than a question is.
STATEMENT_MARGIN = 0.12
CLEAR_LEAD = 0.1
# Where any words may be a message, only a question this much like a wording is not.
AMID_A_MESSAGE = 0.6
# What is said in any task has only everyday words. Each other word in a turn takes this off its likeness to that.
FOREIGN_WORD, MOST_FOREIGN = 0.05, 4
MOST_RIVALS = 2000
LONGEST_INQUIRY = 60
# As "two loaves" is, whether or not the task knows loaves.
LONGEST_PLAIN_ANSWER = 3

# A bare number turns up in any talk.
_NO_VALUES = (*COUNTS, "Slot_Name", "Not", "Yes", "No", "Change", "Any", "Help")


class _Turn(NamedTuple):
    """A turn's words and concepts, and the positions that the grammar has `parsed` and any parser has `covered`."""

    words: list[str]
    concepts: list[Concept]
    parsed: set[int]
    covered: set[int]

    def concepts_within(self, start: int, end: int) -> list[Concept]:
        return [concept for concept in self.concepts if any(start <= at < end for at in concept["words"])]


class _Part(NamedTuple):
    """The `words` that may be a question. They are `bare` without their concepts and the grammar's own words.

    `foreign` counts those that are unknown, and neither everyday words of asking nor small talk. It `is_odd` if it
    has any of those, or small talk, or several numbers that count nothing.
    """

    words: list[str]
    bare: list[str]
    is_asking: bool
    is_parsed: bool
    has_concepts: bool
    names_a_frame: bool
    values: int
    has_common_values: bool
    is_odd: bool
    foreign: int


class Inquiries:
    """Weighs a turn between the topics and their rivals: the domain's examples, and what is said in any task."""

    def __init__(self, domain: Domain, carriers: Collection[str]) -> None:
        self._task, self._harmless = domain.task, PLAIN.union(carriers, domain.task.own_words)
        self._own_words = set(carriers) - PLAIN
        self._model = load_topics(domain)
        self._talk, self._examples = cached_vectors(inquiring.task_talk()), cached_vectors(_task_examples(domain))
        self._frames = set(map(concept_key, domain.task.frames))
        self._open = {WORDS, *(slot.name for slot in domain.task.slots() if slot.open_type)}

    def find(
        self,
        words: list[str],
        breaks: list[int],
        question: Question,
        parsed: Analysis,
        readings: Sequence[ConceptReading],
    ) -> Inquiry | None:
        """Find the question in a turn. `parsed` is what the grammar found, and `readings` what all parsers did."""
        if not 0 < len(words) <= LONGEST_INQUIRY:
            return None
        frame = self._task.frames.get(question.frame or "")
        asked = frame.slots[question.slot] if frame and question.slot else None
        concepts = [concept for concept in concepts_of(readings) if concept["name"] != "Backchannel"]
        turn = _Turn(words, concepts, set(covered_by(parsed.readings)), set(covered_by(readings)))
        if asked and asked.takes_any_words and concepts:
            return self._amid_a_message(words)
        for start, end in self._parts_beside_the_task(turn, breaks):
            inquiry = self._weigh(turn, start, end)
            if inquiry and (inquiry["leads"] or self._foreign(turn, start, end)):
                return {**inquiry, "leads": True}
        return self._weigh(turn, 0, len(words))

    def _likeness(self, words: list[str], foreign: int = 0) -> tuple[float, float]:
        """Say how like the words are to the nearest wording of a topic, and to the nearest rival."""
        vector = load_encoder().encode(words).sentence
        to_talk = (self._talk @ vector).max() - FOREIGN_WORD * min(foreign, MOST_FOREIGN)
        return float((self._model.vectors @ vector).max()), float((self._examples @ vector).max(initial=to_talk))

    def _weigh(self, turn: _Turn, start: int, end: int) -> Inquiry | None:
        part = self._part(turn, start, end)
        if part.is_parsed and len(part.words) < 3:
            return None
        topics, (to_topic, to_task) = self._model.meant(part.words), self._likeness(part.words, part.foreign)
        if topics and to_topic >= max(SAME, to_task):
            return Inquiry(start=start, end=end, topics=topics, leads=part.is_asking or not part.is_parsed)
        if part.values and not part.is_asking and len(part.words) <= LONGEST_PLAIN_ANSWER and to_topic < ALIKE:
            return None
        lead = to_topic - to_task
        # Several values and hardly a word besides, as in "what is the first flight from Denver to Boston".
        is_a_request = part.values > 1 and part.foreign <= part.values
        # The rivals have dates and numbers too, so a clear lead over them stands.
        if part.values and not (part.has_common_values and lead > CLEAR_LEAD):
            # "Saturday" alone makes any two sentences alike, so the words around the values are weighed too.
            bare_to_topic, to_task = self._likeness(part.bare, part.foreign)
            lead = (lead + bare_to_topic - to_task) / 2 - (0 if part.is_asking else STATEMENT_MARGIN)
            is_plain = part.foreign > part.values or (to_topic >= ALIKE and (part.is_asking or part.foreign))
            if not is_plain and (is_a_request or not self._model.meant(part.bare)):
                topics = []
        if topics and lead > 0:
            return Inquiry(start=start, end=end, topics=topics, leads=not part.is_parsed)
        if topics and part.is_asking and not part.has_concepts and lead > -CLEAR_LEAD:
            return Inquiry(start=start, end=end, topics=topics, leads=False)
        is_a_question = part.is_asking or (self._task.only_answers and not part.has_concepts)
        if part.is_parsed or is_a_request or not is_a_question or (to_task > UNLIKE and not part.foreign):
            return None
        # "What's the weather on Saturday" has a date, but not for the task.
        is_unlike = part.is_odd and to_task < (UNLIKE if part.foreign else UNLIKE_AS_SMALL_TALK)
        is_unlike = is_unlike and not cues.has_second_thoughts(part.words)
        return Inquiry(
            start=start, end=end, topics=[], leads=part.has_concepts and is_unlike and not part.names_a_frame
        )

    def _part(self, turn: _Turn, start: int, end: int) -> _Part:
        words, concepts = turn.words[start:end], turn.concepts_within(start, end)
        is_asking = inquiring.is_asking(words)
        # A name's type takes the words of a question too, for want of anything better.
        guessed = {at for concept in concepts if concept["name"] in self._open for at in concept["words"]}
        if guessed and (not is_asking or inquiring.may_be_a_name(words)):
            guessed, is_asking = set(), False
        # The examples put a frame on whichever word most speaks for it, which may be the heart of a question.
        sure = [c for c in concepts if concept_key(c["name"]) not in self._frames or turn.parsed.issuperset(c["words"])]
        sure = [concept for concept in sure if guessed.isdisjoint(concept["words"])]
        valued = {at for concept in sure for at in concept["words"]}
        odd = set(self._foreign(turn, start, end, guessed))
        return _Part(
            words=words,
            bare=[word for at, word in enumerate(words, start) if at not in valued and word not in self._own_words],
            is_asking=is_asking,
            is_parsed=(turn.parsed - guessed).issuperset(range(start, end)),
            has_concepts=bool(concepts),
            names_a_frame=any(concept_key(concept["name"]) in self._frames for concept in sure),
            values=max(sum(concept["name"] not in _NO_VALUES for concept in sure), bool(sure)),
            has_common_values=all(_is_common(concept) for concept in sure),
            is_odd=bool(odd) or sum(concept["name"] in COUNTS for concept in sure) > 1,
            foreign=len(odd - SMALL_TALK),
        )

    def _amid_a_message(self, words: list[str]) -> Inquiry | None:
        topics, (to_topic, to_task) = self._model.meant(words), self._likeness(words)
        if topics and inquiring.is_asking(words) and to_topic > max(to_task, AMID_A_MESSAGE):
            return Inquiry(start=0, end=len(words), topics=topics, leads=True)
        return None

    def _foreign(self, turn: _Turn, start: int, end: int, guessed: Collection[int] = ()) -> list[str]:
        """List the words that no parser knows, and that are no everyday words of asking."""
        loose = (at for at in range(start, end) if at not in turn.covered or at in guessed)
        return [turn.words[at] for at in loose if turn.words[at] not in self._harmless]

    def _parts_beside_the_task(self, turn: _Turn, breaks: list[int]) -> Iterator[tuple[int, int]]:
        """Give each stretch that may be a question, where all the rest of the turn is an answer or a command."""
        length = len(turn.words)
        # Speech has no punctuation to show where a question begins.
        for at in (at for at in range(1, length) if at in breaks or inquiring.begins_a_question(turn.words[at:])):
            if any(concept["words"][0] < at <= concept["words"][-1] for concept in turn.concepts):
                continue
            if self._is_of_the_task(turn, 0, at) and inquiring.is_asking(turn.words[at:]):
                yield at, length
                return
            if at in breaks and self._is_of_the_task(turn, at, length) and inquiring.is_asking(turn.words[:at]):
                yield 0, at
                return

    def _is_of_the_task(self, turn: _Turn, start: int, end: int) -> bool:
        concepts = turn.concepts_within(start, end)
        valued = {at for concept in concepts for at in concept["words"]}
        is_tied = turn.words[start] in inquiring.TIES and valued.issuperset(range(start + 1, end))
        # As in "what time do you open".
        is_a_noun = all(concept["name"] == "Slot_Name" for concept in concepts)
        if is_a_noun or is_tied or inquiring.is_asking_word(turn.words[end - 1]) or self._foreign(turn, start, end):
            return False
        inquiry = self._weigh(turn, start, end)
        return not (inquiry and inquiry["leads"])


def _is_common(concept: Concept) -> bool:
    """Tell a date, a time or a number from a value that only this domain has."""
    return concept["name"] in (*MOMENTS, *_NO_VALUES) or (
        bool(concept["children"]) and all(map(_is_common, concept["children"]))
    )


def _task_examples(domain: Domain) -> list[str]:
    """List the examples that give a value or ask for a frame. Rasa's files also have intents for questions."""
    intents = {"", *map(concept_key, domain.task.frames)}
    examples = (one for one in domain.examples.sentences if one.marks or concept_key(one.intent) in intents)
    sentences = list(dict.fromkeys(" ".join(example.words) for example in examples))
    return sentences[:: 1 + len(sentences) // MOST_RIVALS]
