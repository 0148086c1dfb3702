"""Scores a recognizer's n-best sentences by the concept model, and by how well they parse."""

from pathlib import Path

from servers.domain.files import Domain
from servers.language_model.adaptation import load_texts
from servers.language_model.concepts import ConceptModel
from servers.language_model.states import answers_by_state
from servers.messages.meanings import ParseScore
from servers.phoenix.output import covered_words
from servers.phoenix.search import Parse, Parser


class Rescorer:
    def __init__(self, domain: Domain, parser: Parser, adapted: str | None) -> None:
        texts = load_texts(Path(adapted) if adapted else None, domain.name)
        self._concepts = ConceptModel(parser.grammar, answers_by_state(domain.task), texts)
        self._parser = parser
        self._stand_ins = {
            net.name: [item.name for item in pattern.items]
            for net in parser.grammar.nets.values()
            for pattern in (net.patterns if net.reserve and net.reserve.is_heard else ())
            if pattern.weight != 0
        }

    def scores(self, sentences: list[list[str]], state: str) -> list[ParseScore]:
        return [self._score(words, state) for words in sentences]

    def _score(self, words: list[str], state: str) -> ParseScore:
        parse = self._parser.parse(words)
        (log_probability,) = self._concepts.log_probabilities([self._with_stand_ins(words, parse)], state)
        covered = len(covered_words(parse))
        pieces = len(parse.slots) + len(words) - covered
        return ParseScore(log_probability=log_probability, coverage=covered / max(1, len(words)), pieces=pieces)

    def _with_stand_ins(self, words: list[str], parse: Parse) -> list[str]:
        """The concept model knows only a sample of a long list, and any other of its names is as likely as those."""
        nodes = [slot.tree for slot in parse.slots] if self._stand_ins else []
        for node in nodes:
            nodes += node.children
        said = list(words)
        for node in sorted(nodes, key=lambda node: -node.start):
            if node.net.name in self._stand_ins and node.pattern.value is not None and node.pattern.weight != 0:
                said[parse.places[node.start] : parse.places[node.end - 1] + 1] = self._stand_ins[node.net.name]
        return said
