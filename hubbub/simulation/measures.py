"""How far what was heard is from what was said."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from servers.domain.task import Task, concept_key
from servers.messages.meanings import Concept
from servers.phoenix import output
from servers.phoenix.search import Parser


@dataclass
class Tally:
    said: int = 0
    errors: int = 0

    def add(self, said: Sequence[Hashable], heard: Sequence[Hashable]) -> None:
        self.said += len(said)
        self.errors += Levenshtein.distance(said, heard)


class Meanings:
    """Reduces an utterance to its outermost concepts. "Yes" and "yeah" are the same one, and two sizes are not."""

    def __init__(self, task: Task, parser: Parser) -> None:
        self._parser = parser
        names = [name for slot in task.slots() for name in (slot.name, *(child.name for child in slot.children))]
        self._valued = {concept_key(name) for name in (*names, "Choice", "Compare", "Slot_Name", "Spelling")}

    def of(self, words: Sequence[str]) -> list[Hashable]:
        return list(map(self._meaning, output.concepts(self._parser.parse(words))))

    def _meaning(self, concept: Concept) -> Hashable:
        own = concept["value"] if concept_key(concept["name"]) in self._valued else ""
        return concept["name"], tuple(map(self._meaning, concept["children"])) or own
