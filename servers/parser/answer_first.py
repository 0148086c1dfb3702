"""Keeps an answer with its question, where the same words would also parse as something else."""

from collections.abc import Collection

from servers.domain.task import WORDS, Frame, Slot, Task, concept_key
from servers.english import answering
from servers.messages.meanings import Concept
from servers.parser.base import Question
from servers.parser.merging import ConceptReading, concepts_of, covered_by
from servers.parser.phoenix import GRAMMAR, Analysis, PhoenixParser
from servers.phoenix.grammar import Grammar
from servers.phoenix.trees import Node

# These go with an answer, and change no subject by themselves.
_OPENERS = ("Yes", "No", "Backchannel")
_PARTS_OF_SPEECH = ("Not", "Slot_Name", "Spelling", "Choice", "That", "Another")


class AnswerFirstParser(PhoenixParser):
    """Phoenix prefers the parse with most words. After a prompt for a slot, this prefers one that fills the slot."""

    def __init__(self, grammar: Grammar, task: Task) -> None:
        super().__init__(grammar)
        self._task = task
        self._values = {concept_key(name) for slot in task.slots() for name in _all_concepts(slot)}

    def analyse(self, words: list[str], question: Question, breaks: Collection[int] = ()) -> Analysis:
        analysis = super().analyse(words, question, breaks)
        if not (words and question.frame and question.slot) or {"Choice", "Spelling"} & {*question.expected}:
            return analysis
        frame = self._task.frames[question.frame]
        slot = frame.slots[question.slot]
        concepts = concepts_of(analysis.readings)
        if slot.child(WORDS) and not (slot.lookup and _holds(concepts, slot)):
            return self._as_free_words(words, analysis, frame, slot)
        if _holds(concepts, slot) or not _takes_a_name(slot):
            return analysis
        return self._without_small_words(words, question, concepts, slot) or analysis

    def _without_small_words(
        self, words: list[str], question: Question, concepts: list[Concept], slot: Slot
    ) -> Analysis | None:
        """Parse again without the words that made a date of the route in "on the fourteen"."""
        values = [concept for concept in concepts if concept_key(concept["name"]) in self._values]
        small = [at for concept in values for at in answering.leading_small_words(words, concept["words"])]
        if not small:
            return None
        second = super().analyse(["" if at in small else word for at, word in enumerate(words)], question)
        answers = [concept for concept in concepts_of(second.readings) if _holds([concept], slot)]
        taken = {*small, *(at for concept in answers for at in concept["words"])}
        rivals = [concept for concept in values if not taken.isdisjoint(concept["words"])]
        stolen = {at for concept in rivals if taken.issuperset(concept["words"]) for at in concept["words"]}
        if not answers or not all(stolen.issuperset(concept["words"]) for concept in answers):
            return None
        kept = [concept for concept in concepts if stolen.isdisjoint(concept["words"])]
        return with_concepts(second, [*kept, *answers], set(covered_by(second.readings)) | taken)

    def _as_free_words(self, words: list[str], analysis: Analysis, frame: Frame, slot: Slot) -> Analysis:
        """Take the utterance whole for a name or a message, unless it plainly asks for something else."""
        concepts, covered = concepts_of(analysis.readings), set(covered_by(analysis.readings))
        if self._changes_the_subject(words, concepts, covered, frame, slot):
            return analysis
        if _holds(concepts, slot, but=WORDS):
            return analysis
        # An author's own "my name is ..." says where the answer begins.
        lead = next((tree for _, tree in analysis.parse.slots if _is_open_for(tree, slot)), None)
        start = analysis.parse.places[lead.end - 1] + 1 if lead else answering.start_of_answer(words)
        if start >= len(words):
            return analysis
        positions = list(range(start, len(words)))
        answer = Concept(name=WORDS, value=" ".join(words[start:]), words=positions, children=[])
        before = [c for c in concepts if c["words"][-1] < start and lead and not _holds([c], slot)]
        return with_concepts(analysis, [*before, answer], set(range(len(words))))

    def _changes_the_subject(
        self, words: list[str], concepts: list[Concept], covered: set[int], frame: Frame, slot: Slot
    ) -> bool:
        """Tell whether the words are a command, a request or a correction, with nothing else to them."""
        names = {concept["name"] for concept in _within(concepts)}
        if slot.lookup:
            others = {concept_key(name) for name in self._task.frames if name != frame.name}
            is_elsewhere = not others.isdisjoint(map(concept_key, names))
            # Words that have to be looked up are a guess, and give way to whatever this frame understands.
            return is_elsewhere or not self._are_foreign(concepts, frame)
        guessed = {at for concept in _within(concepts) if concept["name"] == WORDS for at in concept["words"]}
        rest = [word for at, word in enumerate(words) if at in guessed or at not in covered]
        if rest == words or not answering.are_only_talk(rest) or answering.only_names_a_thing(words):
            return False
        if "Cancel" in names:
            # "Cancel my appointment" is a message, unless it is the message that is to be cancelled.
            own = {*frame.names, *(name for other in frame.slots.values() for name in other.names)}
            return all(part["value"] in own for part in _within(concepts) if part["name"] == "Slot_Name")
        commands = {name for name in names if concept_key(name) not in self._values} - {*_PARTS_OF_SPEECH}
        return bool(commands - {"Yes", "Backchannel"}) or names == commands

    def _are_foreign(self, concepts: list[Concept], frame: Frame) -> bool:
        """Tell whether the concepts are all bare values that only other frames have a use for."""
        own = {concept_key(name) for slot in frame.slots.values() for name in _all_concepts(slot)}
        values = [concept for concept in concepts if concept["name"] not in _OPENERS]
        return bool(values) and all(concept_key(concept["name"]) in self._values - own for concept in values)


def _all_concepts(slot: Slot) -> list[str]:
    return [slot.name, *(child.name for child in slot.children)]


def _within(concepts: list[Concept]) -> list[Concept]:
    return [part for concept in concepts for part in (concept, *_within(concept["children"]))]


def _holds(concepts: list[Concept], slot: Slot, but: str = "") -> bool:
    leaves = [part for part in _within(concepts) if not but or not part["children"]]
    return any(slot.takes(part["name"]) and part["name"] != but for part in leaves)


def _takes_a_name(slot: Slot) -> bool:
    """Tell "Which route?" from "How many tickets?", to which "on the fourteen" is no answer."""
    return not slot.type.is_moment and not (slot.type.is_quantity and not answering.asks_which(slot.question))


def _is_open_for(tree: Node, slot: Slot) -> bool:
    return slot.takes(tree.net.name) and tree.pattern.is_open


def with_concepts(analysis: Analysis, concepts: list[Concept], covered: set[int]) -> Analysis:
    in_order = sorted(concepts, key=lambda concept: concept["words"][0])
    readings = [ConceptReading(c["name"], c["words"], c["value"], parser=GRAMMAR, concept=c) for c in in_order]
    rest = covered.difference(*(concept["words"] for concept in concepts))
    return analysis._replace(readings=[*readings, ConceptReading("", sorted(rest), parser=GRAMMAR, concept=None)])
