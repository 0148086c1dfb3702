"""What an open-vocabulary engine is told of a domain: sentences to expect, and the spellings that it uses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.lexicon.dictionary import Phones
from servers.language_model.rules import Rule, Rules
from servers.language_model.sampling import Sampler
from servers.language_model.sources import SentenceSource
from servers.language_model.spoken import spoken_part

SAMPLED_SENTENCES = 2000


class Wording(NamedTuple):
    """What callers are expected to say. `phrases` are the words, commonest first, and the known runs of them."""

    sentences: list[list[str]]
    phrases: list[tuple[str, ...]]
    pronunciations: Mapping[str, list[Phones]]


def domain_wording(domain: Domain) -> Wording:
    grammar = spoken_part(load_grammar(domain))
    rules = Rules(grammar)
    sentences = Sampler().sentences(Rule(rules.one_of(rules.slot_probabilities())), SAMPLED_SENTENCES)
    phrases = _phrases(sentences)
    for net in grammar.reachable(grammar.top_level()).values():
        for pattern in net.patterns:
            words = tuple(item.name for item in pattern.items if not item.is_call and item.name not in ("<s>", "</s>"))
            phrases += [(word,) for word in words]
            if words and len(words) == len(pattern.items):
                phrases.append(words)
    return Wording(sentences, phrases, domain.task.pronunciations)


def file_wording(path: Path) -> Wording:
    sentences = SentenceSource(path).sentences
    return Wording(sentences[:: 1 + len(sentences) // (SAMPLED_SENTENCES + 1)], _phrases(sentences), {})


def prompt_from(sentences: Sequence[Sequence[str]], most_words: int) -> str:
    """Make a prompt of a few sentences, chosen to show as many of the common words as there is room for."""
    unseen = Counter(word for sentence in sentences for word in sentence)
    chosen = []
    while fitting := [sentence for sentence in sentences if len(sentence) <= most_words]:
        best = max(fitting, key=lambda sentence: sum(unseen[word] for word in set(sentence)) / (len(sentence) + 4))
        if not sum(unseen.pop(word, 0) for word in best):
            break
        chosen.append(" ".join(best).capitalize() + ".")
        most_words -= len(best)
    return " ".join(reversed(chosen))


def _phrases(sentences: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    counts = Counter(phrase for words in sentences for phrase in (*zip(words), *pairwise(words)))
    return [phrase for phrase, _ in counts.most_common()]
