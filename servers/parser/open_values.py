"""Takes out of a turn the values that no grammar lists, such as a name, so that Phoenix parses only the rest."""

from collections.abc import Collection
from dataclasses import replace

from servers.domain.examples.nets import without_phrases
from servers.domain.task import Slot, Task, concept_key
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.parser.answer_first import AnswerFirstParser, with_concepts
from servers.parser.base import Question
from servers.parser.merging import concepts_of, covered_by
from servers.parser.phoenix import Analysis
from servers.phoenix.grammar import Grammar
from servers.slots import finding
from servers.slots.built_in import COUNTS
from servers.slots.finding import Found

# These say nothing against their words' being part of a value.
_NO_RIVALS = frozenset((*COUNTS, "Spelling", "Choice", "Backchannel", "Slot_Name"))


class OpenValueParser(AnswerFirstParser):
    """Lets each open slot's type find its value in the words as they were written."""

    def __init__(self, grammar: Grammar, task: Task) -> None:
        self._open = [slot for slot in task.slots() if slot.open_type]
        # These nets are for the decoders. In a parse they would take any letters or digits.
        heard_only = {slot.type.concept for slot in self._open}
        frames = {frame: [net for net in nets if net not in heard_only] for frame, nets in grammar.frames.items()}
        super().__init__(without_phrases(replace(grammar, frames=frames)), task)

    def analyse(self, words: list[str], question: Question, breaks: Collection[int] = (), text: str = "") -> Analysis:
        """Parse a sentence. `text` is how it was written, if it was."""
        if not self._open:
            return super().analyse(words, question, breaks)
        written = text.split() or words
        values: list[Concept] = []
        taken: set[int] = set()
        for slot, found in self._found(words, written, question):
            positions = _positions(words, written, found.lead, found.end)
            if positions and taken.isdisjoint(positions):
                values.append(Concept(name=slot.name, value=found.text, words=positions, children=[]))
                taken.update(positions)
        if not values:
            return super().analyse(words, question, breaks)
        rest = super().analyse(["" if at in taken else word for at, word in enumerate(words)], Question(), breaks)
        others = [concept for concept in concepts_of(rest.readings) if taken.isdisjoint(concept["words"])]
        return with_concepts(rest, [*others, *values], taken.union(covered_by(rest.readings)))

    def _found(self, words: list[str], written: list[str], question: Question) -> list[tuple[Slot, Found]]:
        """List the values, the surest claim first: by a slot's own name, as the answer, and by a type's cue."""
        frame = self._task.frames.get(question.frame or "")
        asked = frame.slots[question.slot] if frame and question.slot else None
        answer = self._answer(words, written, question, asked) if asked else None
        if asked and answer and asked.open_type and asked.open_type.is_whole_turn:
            return [(asked, answer)]
        slots = sorted(self._open, key=lambda slot: (slot is not asked, slot.name not in question.expected))
        kinds = [(slot, slot.open_type) for slot in slots if slot.open_type]
        named = [(slot, finding.announced(kind, written, slot.names)) for slot, kind in kinds]
        cued = [(slot, finding.volunteered(kind, written)) for slot, kind in kinds]
        first: dict[Slot, Found] = {}
        for slot, found in (*named, (asked, answer), *cued):
            if slot and found:
                first.setdefault(slot, found)
        return [
            (slot, value)
            for slot, found in first.items()
            if slot.open_type
            for value in finding.with_rivals(slot.open_type, written, found)
        ]

    def _answer(self, words: list[str], written: list[str], question: Question, slot: Slot) -> Found | None:
        """Find the answer to the question, unless the words are a command, or more likely another slot's value."""
        kind = slot.open_type
        if not kind or not (found := finding.answer(kind, written, slot.names)):
            return None
        is_all_number = found.is_sure and kind.is_digit_string and found.end - found.start == len(written)
        if found.lead < found.start or is_all_number:
            return found
        if "Choice" in question.expected:
            return found if found.is_sure else None
        analysis = super().analyse(words, Question())
        concepts, covered = concepts_of(analysis.readings), set(covered_by(analysis.readings))
        own = set(_positions(words, written, found.start, found.end))
        rivals = [c for c in concepts if c["name"] not in _NO_RIVALS and own.intersection(c["words"])]
        if not rivals:
            return found
        # The last word of "Marie Rivera March seventeenth" begins another value.
        if (
            len(own) > 2
            and not kind.symbols(found.text)
            and any(c["words"][0] == max(own) < c["words"][-1] for c in rivals)
        ):
            return finding.answer(kind, written[: found.end - 1], slot.names)
        frame = self._task.frames[question.frame or ""]
        are_values = not kind.is_whole_turn and all(concept_key(rival["name"]) in self._values for rival in rivals)
        is_a_command = not are_values and self._changes_the_subject(words, concepts, covered, frame, slot)
        return found if not is_a_command and (found.is_sure or kind.is_whole_turn) else None


def _positions(words: list[str], written: list[str], start: int, end: int) -> list[int]:
    """Find the spoken words that some of the written ones became."""
    before, after = (len(spoken_words(" ".join(part))) for part in (written[:start], written[end:]))
    return list(range(before, len(words) - after))
