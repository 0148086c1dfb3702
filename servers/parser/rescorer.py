"""Scores a recognizer's rival texts by the concept model, and by how well they parse."""

from pathlib import Path

from hub.wire import Keys
from servers.domain.files import Domain
from servers.language_model.adaptation import load_texts
from servers.language_model.concepts import ConceptModel
from servers.language_model.states import answers_by_state
from servers.phoenix.output import covered_words
from servers.phoenix.search import Parser


class Rescorer:
    def __init__(self, domain: Domain, parser: Parser, adapted: str | None) -> None:
        texts = load_texts(Path(adapted) if adapted else None, domain.name)
        self._concepts = ConceptModel(parser.grammar, answers_by_state(domain.task), texts)
        self._parser = parser

    def measures(self, strings: list[list[str]], state: str) -> list[Keys]:
        return list(map(self._measure, strings, self._concepts.log_probabilities(strings, state)))

    def _measure(self, words: list[str], log_probability: float) -> Keys:
        parse = self._parser.parse(words)
        covered = len(covered_words(parse))
        pieces = len(parse.slots) + len(words) - covered
        return {"log_probability": log_probability, "coverage": covered / max(1, len(words)), "pieces": pieces}
