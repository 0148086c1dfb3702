"""An utterance, as the dialogue gets it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from servers.english import cues
from servers.english.numbers import read_numbers
from servers.messages.meanings import Concept, Inquiry


def descendants(concepts: Iterable[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        yield concept
        yield from descendants(concept["children"])


def find(concepts: Iterable[Concept], name: str) -> Concept | None:
    return next((concept for concept in descendants(concepts) if concept["name"] == name), None)


def gist_of(concept: Concept) -> str:
    """Give a concept's value without the words of its role: Denver, for "to Denver"."""
    return next(part["value"] for part in descendants([concept]) if not part["children"])


def confidence_of(concept: Concept) -> float:
    return concept.get("confidence", 1.0)


@dataclass
class CallerTurn:
    """What the caller said, typed or keyed, with its concepts.

    `coverage` is the share of the words that the parse covers, and `nbest` the concepts of other likely texts. `live`
    input comes from an open microphone or keypad. `interrupted` means that the question was not heard out.
    """

    words: list[str]
    concepts: list[Concept] = field(default_factory=list)
    coverage: float = 0.0
    confidence: float = 1.0
    live: bool = False
    interrupted: bool = False
    keyed: bool = False
    inquiry: Inquiry | None = None
    # The name of its sound in the call log, if it was spoken.
    utterance: str = ""
    nbest: list[list[Concept]] = field(default_factory=list)
    # Positions of words: those that the parse covers, those that the grammar lacks, and those after a comma or pause.
    covered: list[int] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    # The concepts that "not" was said of.
    denied: list[Concept] = field(default_factory=list)
    # The positions of the words that nothing explains, and of those of them that are not small talk.
    strange: list[int] = field(default_factory=list)
    unexplained: list[int] = field(default_factory=list)
    # The positions of the words that turn down something other than a concept.
    objections: list[int] = field(default_factory=list)
    # The positions of the words that denied, bounded or corrected a value.
    operators: list[int] = field(default_factory=list)

    def find(self, name: str) -> Concept | None:
        return find(self.concepts, name)

    def values_of(self, *names: str) -> list[str]:
        return [concept["value"] for concept in descendants(self.concepts) if concept["name"] in names]

    def has_any(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words)

    def use_up(self, *names: str) -> None:
        self.concepts = [concept for concept in self.concepts if concept["name"] not in names]

    @property
    def answer(self) -> str:
        """Either "yes" or "no", or "" for neither or both."""
        yes, no = self.find("Yes"), self.find("No")
        return "" if bool(yes) == bool(no) else "yes" if yes else "no"

    @property
    def is_correction(self) -> bool:
        return bool(self.answer == "no" or self.denied or self.find("Change") or self.has_second_thoughts)

    @property
    def has_second_thoughts(self) -> bool:
        return cues.has_second_thoughts(self.words) and not self.is_addition

    @property
    def has_relations(self) -> bool:
        return any("relation" in concept for concept in self.concepts)

    @property
    def is_addition(self) -> bool:
        return bool(self.find("Another")) or self.has_any(cues.ADDITIONS)

    @property
    def is_unknown_question(self) -> bool:
        """Whether it asks something that the grammar has no words for, as "does the second one have wifi" may."""
        return cues.is_question(self.words) and self.coverage < 0.8

    def bare_numbers(self) -> list[int]:
        """List the numbers said, if nothing else was: "at seven", but not "seven people"."""
        read = read_numbers(self.words)
        is_bare = not (self.denied or self.operators) and all(
            isinstance(token, int) or token in cues.AROUND_A_NUMBER for token in read
        )
        return [token for token in read if isinstance(token, int)] if is_bare else []
