"""What a language model is first made from: a domain's grammar, or a file of sentences."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

from hub.errors import Place, SourceError
from hub.sources import read_text
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.lexicon.dictionary import Phones
from servers.english.normalise import spoken_words
from servers.language_model.classes import Classes, class_token, classes_of, plain_words
from servers.language_model.rules import Rules
from servers.language_model.sampling import Sampler
from servers.language_model.smoothing import Sampled, kneser_ney
from servers.language_model.spoken import spoken_part
from servers.language_model.states import OPEN, answers_by_state
from servers.language_model.trigram import Trigram, Vocabulary

SAMPLED_SENTENCES = 30_000


class Source(ABC):
    """Words and their trigrams. `name` is the domain's or None, and `content` is all that the models depend on."""

    name: str | None
    words: set[str]
    classes: Classes
    pronunciations: Mapping[str, list[Phones]]
    content: object

    @abstractmethod
    def trigrams(self, vocabulary: Vocabulary) -> dict[str, Trigram]:
        """Estimate one for each dialogue state, all with the same n-grams."""


class GrammarSource(Source):
    def __init__(self, domain: Domain) -> None:
        self.grammar = grammar = spoken_part(load_grammar(domain))
        self.answers = answers_by_state(domain.task)
        self.name, self.pronunciations = domain.name, domain.task.pronunciations
        self.words, self.classes = plain_words(grammar), classes_of(grammar)
        nets = sorted(grammar.reachable(grammar.top_level()).items())
        patterns = [(name, net.is_list, [(p.items, p.weight) for p in net.patterns]) for name, net in nets]
        self.content: tuple[object, ...] = (
            patterns,
            grammar.top_level(),
            grammar.likelihoods,
            self.answers,
            self.pronunciations,
        )
        # By their class's token.
        self.long_lists = {class_token(net): net.reserve for _, net in nets if net.reserve and net.reserve.is_heard}
        self.content += tuple(reserve.digest for reserve in self.long_lists.values())

    def trigrams(self, vocabulary: Vocabulary) -> dict[str, Trigram]:
        """States differ only in how a reply begins, so one sample, grouped by its first slot, serves them all."""
        rules, sampler = Rules(self.grammar, self.answers, names_as_classes=True), Sampler()
        firsts = {state: rules.slot_probabilities(state) for state in self.answers}
        groups = {}
        for slot, unprompted in firsts[OPEN].items():
            share = (unprompted + sum(first[slot] for first in firsts.values()) / len(firsts)) / 2
            groups[slot] = sampler.sentences(rules.sentence(slot), 1 + round(SAMPLED_SENTENCES * share))
        sampled = Sampled(groups, vocabulary)
        return {state: sampled.trigram(first, firsts[OPEN]) for state, first in firsts.items()}


class SentenceSource(Source):
    def __init__(self, path: Path) -> None:
        lines = read_text(path).replace("<s>", " ").replace("</s>", " ").splitlines()
        self.content = self.sentences = [words for line in lines if (words := spoken_words(line))]
        if not self.sentences:
            raise SourceError(Place(str(path), 1), "there are no sentences in this file")
        self.words = {word for sentence in self.sentences for word in sentence}
        self.name, self.classes, self.pronunciations = None, {}, {}

    def trigrams(self, vocabulary: Vocabulary) -> dict[str, Trigram]:
        return {OPEN: kneser_ney(self.sentences, vocabulary)}
