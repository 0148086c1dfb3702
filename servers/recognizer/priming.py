"""What an open-vocabulary engine is told of a domain: sentences to expect, and the spellings that it uses."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from servers.domain.examples.labels import slot_of
from servers.domain.examples.markup import Example
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.harmless import PLAIN
from servers.english.lexicon.dictionary import Phones
from servers.english.normalise import spoken_words
from servers.language_model.rules import Rule, Rules
from servers.language_model.sampling import Sampler
from servers.language_model.sources import SentenceSource
from servers.language_model.spoken import spoken_part
from servers.language_model.states import OPEN, answers_by_state
from servers.phoenix.grammar import Reserve

SAMPLED_SENTENCES = 2000
SENTENCES_FOR_A_PROMPT = 400


class Wording(NamedTuple):
    """What callers are expected to say: `sentences` by dialogue state, and words and their runs, commonest first."""

    sentences: Callable[[str], list[list[str]]]
    phrases: list[tuple[str, ...]]
    pronunciations: Mapping[str, list[Phones]]
    long_lists: Sequence[Reserve] = ()
    # How a sentence was written, if somebody wrote it.
    written: Mapping[tuple[str, ...], str] = {}


def domain_wording(domain: Domain) -> Wording:
    grammar = spoken_part(load_grammar(domain))
    answers = answers_by_state(domain.task)
    rules = Rules(grammar, answers)

    def sampled(state: str, count: int) -> list[list[str]]:
        slots = rules.slot_probabilities(state if state in answers else OPEN)
        return Sampler().sentences(Rule(rules.one_of(slots)), count)

    def sentences(state: str) -> list[list[str]]:
        # A listed name in the prompt would be heard in place of any that is like it.
        return [words for words in sampled(state, SENTENCES_FOR_A_PROMPT) if unlisted.issuperset(words)]

    phrases = _phrases(sampled(OPEN, SAMPLED_SENTENCES))
    unlisted: set[str] = set()
    for net in grammar.reachable(grammar.top_level()).values():
        for pattern in net.patterns:
            words = tuple(item.name for item in pattern.items if not item.is_call and item.name not in ("<s>", "</s>"))
            phrases += [(word,) for word in words]
            unlisted.update(() if net.is_list else words)
            if words and len(words) == len(pattern.items):
                phrases.append(words)
    if domain.has_only_examples:
        # Whole sentences prompt it better than the decoders' phrases do, and "see" is no letter for want of an example.
        written = {one.words: one.text for one in domain.examples.sentences if not _names_someone(domain, one)}
        some = [list(words) for words in written][:: 1 + len(written) // SENTENCES_FOR_A_PROMPT]
        phrases += zip(sorted(PLAIN))
        return Wording(lambda state: some, phrases, domain.task.pronunciations, grammar.reserves(), written)
    return Wording(sentences, phrases, domain.task.pronunciations, grammar.reserves())


def _names_someone(domain: Domain, example: Example) -> bool:
    slots = (slot_of(domain.task, example, mark) for mark in example.marks)
    return any(slot and (slot.type.is_open or domain.task.is_spelled(slot)) for slot in slots)


def questions_in(domain: Domain) -> list[list[str]]:
    """Give a sample of the ways of asking in a domain's Answers:."""
    questions = [question.name for topic in domain.answers.values() for question in topic.questions]
    return [spoken_words(question) for question in questions[:: 1 + len(questions) // SENTENCES_FOR_A_PROMPT]]


def file_wording(path: Path) -> Wording:
    sentences = SentenceSource(path).sentences
    return Wording(lambda state: sentences[:: 1 + len(sentences) // SENTENCES_FOR_A_PROMPT], _phrases(sentences), {})


def prompt_from(
    sentences: Sequence[Sequence[str]], most_words: int, written: Mapping[tuple[str, ...], str] = {}
) -> str:
    """Make a prompt of a few sentences, chosen to show as many of the common words as there is room for."""
    unseen = Counter(word for sentence in sentences for word in sentence)
    chosen = []
    while fitting := [sentence for sentence in sentences if len(sentence) <= most_words]:
        best = max(fitting, key=lambda sentence: sum(unseen[word] for word in set(sentence)) / (len(sentence) + 4))
        if not sum(unseen.pop(word, 0) for word in best):
            break
        text = written.get(tuple(best), " ".join(best))
        chosen.append(text[0].upper() + text[1:] + "." * text[-1].isalnum())
        most_words -= len(best)
    return " ".join(reversed(chosen))


def _phrases(sentences: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    counts = Counter(phrase for words in sentences for phrase in (*zip(words), *pairwise(words)))
    return [phrase for phrase, _ in counts.most_common()]
