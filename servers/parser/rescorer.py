"""Scores a recognizer's n-best sentences by the concept model, and by how well they parse."""

from pathlib import Path

from servers.domain.files import Domain
from servers.language_model.adaptation import load_texts
from servers.language_model.concepts import ConceptModel
from servers.language_model.states import answers_by_state
from servers.messages.meanings import ParseScore
from servers.phoenix.output import covered_words
from servers.phoenix.search import Parser


class Rescorer:
    def __init__(self, domain: Domain, parser: Parser, adapted: str | None) -> None:
        texts = load_texts(Path(adapted) if adapted else None, domain.name)
        self._concepts = ConceptModel(parser.grammar, answers_by_state(domain.task), texts)
        self._parser = parser

    def scores(self, sentences: list[list[str]], state: str) -> list[ParseScore]:
        return list(map(self._score, sentences, self._concepts.log_probabilities(sentences, state)))

    def _score(self, words: list[str], log_probability: float) -> ParseScore:
        parse = self._parser.parse(words)
        covered = len(covered_words(parse))
        pieces = len(parse.slots) + len(words) - covered
        return ParseScore(log_probability=log_probability, coverage=covered / max(1, len(words)), pieces=pieces)
