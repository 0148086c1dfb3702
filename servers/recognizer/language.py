"""A decoder's language models and dictionary, derived from a domain or from sentences, and cached."""

from pathlib import Path

from servers.cache import derived
from servers.domain.files import Domain
from servers.language_model.adaptation import Text, load_texts
from servers.language_model.finite import compile_grammar
from servers.language_model.mixing import Mixture
from servers.language_model.rules import Rules
from servers.language_model.sources import GrammarSource, SentenceSource, Source
from servers.recognizer import model_files
from servers.recognizer.name_tree import write_tree

# Raise it when the same grammar would give a different model.
_BUILD_VERSION = 3


def domain_language(domain: Domain, adapted: Path | None = None) -> Path:
    """Give the folder of a domain's models, building it if need be. `adapted` is one that `hubbub adapt` made."""
    return _language(GrammarSource(domain), adapted)


def sentence_language(path: Path, adapted: Path | None = None) -> Path:
    return _language(SentenceSource(path), adapted)


def _language(source: Source, adapted: Path | None) -> Path:
    texts = load_texts(adapted, source.name)
    return derived("language", (_BUILD_VERSION, source.content, texts), lambda folder: _build(folder, source, texts))


def _build(folder: Path, source: Source, texts: list[Text]) -> None:
    mixture = Mixture(source.words, source.classes, texts)
    trigrams = mixture.mixed_with(source.trigrams(mixture.vocabulary))
    model_files.write_dictionary(folder, mixture.vocabulary, source.classes, source.pronunciations)
    model_files.write_trigrams(folder, trigrams, mixture.vocabulary, source.classes)
    if isinstance(source, GrammarSource):
        for number, token in enumerate(source.classes):
            if names := source.long_lists.get(token):
                write_tree(folder, number, list(names.wordings(only_heard=True)), source.pronunciations)
        rules, states = Rules(source.grammar, source.answers, names_as_classes=True), list(trigrams)
        if machine := compile_grammar(rules, states, {token: len(names) for token, names in source.classes.items()}):
            model_files.write_grammars(folder, machine, states, source.classes)
