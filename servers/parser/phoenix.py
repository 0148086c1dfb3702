"""The parser that every domain has: Phoenix, on the domain's grammar."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from servers.domain.spelling import Speller
from servers.domain.task import concept_key
from servers.english.alphabet import letters_in
from servers.english.context import share_context
from servers.messages.meanings import Concept
from servers.parser.base import Parser, Question
from servers.parser.listed_names import ListedNames
from servers.parser.merging import ConceptReading
from servers.parser.open_ends import OpenEnds
from servers.parser.whole_numbers import WholeNumbers, are_in_one_slot
from servers.phoenix import search
from servers.phoenix.grammar import Grammar

GRAMMAR = "grammar"


class Analysis(NamedTuple):
    """The readings of a sentence, and the parse behind them. It `dangles` if it ends in an empty open pattern."""

    readings: list[ConceptReading]
    parse: search.Parse
    dangles: bool


class PhoenixParser(Parser):
    def __init__(self, grammar: Grammar) -> None:
        self.search = search.Parser(grammar)
        self._speller = Speller(grammar)
        self._open_ends = OpenEnds(grammar)
        self._names = ListedNames(self.search)
        self._keys = {name: concept_key(name) for name in grammar.top_level()}

    def read(self, words: list[str], question: Question) -> list[ConceptReading]:
        return self.analyse(words, question).readings

    def analyse(self, words: list[str], question: Question, breaks: Collection[int] = ()) -> Analysis:
        """Parse a sentence. `breaks` are the positions of the words that follow punctuation."""
        wanted = set(map(concept_key, question.expected))
        expected = [name for name, key in self._keys.items() if key in wanted]
        spelled = self._names.respelled(words)
        numbers = WholeNumbers(spelled, breaks, self.search.grammar.resolved, expected)
        parse = self.search.parse(spelled, expected, numbers.joints)
        if walls := numbers.run_together(parse):
            parse = self.search.parse(spelled, expected, numbers.joints, walls)
        if units := numbers.before_lost_units(parse):
            parted = self.search.parse(spelled, expected, numbers.joints, {*walls, *units})
            if all(are_in_one_slot(parted, start, unit) for start, unit in units.items()):
                parse = parted
        found = numbers.mend(self._open_ends.extend(parse, words, question.expected))
        if plainer := numbers.with_plain_numbers(found):
            second = self.search.parse(plainer, expected, numbers.joints, walls)
            found = numbers.better(found, numbers.mend(self._open_ends.extend(second, words, question.expected)))
        found = self._names.completed(found, words, spelled, question.expected)
        concepts = self._with_spelled_name(share_context(found.concepts), words, question.expected)
        return Analysis(_readings(concepts, set(found.covered)), parse, found.dangles)

    def breaks_off(self, analysis: Analysis) -> bool:
        """Tell whether the sentence stops in the middle of something."""
        return analysis.dangles or self.search.breaks_off(analysis.parse)

    def _with_spelled_name(self, concepts: list[Concept], words: list[str], expected: Sequence[str]) -> list[Concept]:
        """Replace spelled letters by the name that they stand for. Unless asked for, they must be exact."""
        is_asked = "Spelling" in expected
        if not (is_asked or any(concept["name"] == "Spelling" for concept in concepts)):
            return concepts
        letters = letters_in(words)
        entry = self._speller.by_letters("".join(letters.values()), expected, exactly=not is_asked)
        if not entry:
            return concepts
        others = [concept for concept in concepts if not letters.keys() & concept["words"]]
        name = Concept(name=entry.net, value=entry.value, words=list(letters), children=[])
        if entry.choices:
            name["choices"] = list(entry.choices)
        return [*others, name]


def _readings(concepts: list[Concept], covered: set[int]) -> list[ConceptReading]:
    """Make a reading for each concept, and a last one for the other words that the parse covers."""
    readings = []
    for concept in concepts:
        positions = [position for position in concept["words"] if position in covered]
        covered.difference_update(positions)
        readings.append(ConceptReading(concept["name"], positions, concept["value"], parser=GRAMMAR, concept=concept))
    return [*readings, ConceptReading("", sorted(covered), parser=GRAMMAR, concept=None)]
