"""A decoder's language model and dictionary, derived from a domain or from sentences, and cached."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product
from pathlib import Path

from hub.errors import Place, SourceError
from hub.sources import read_text
from servers.common.folders import derived
from servers.common.lexicon.dictionary import Phones, pronounce
from servers.common.task.domain import Domain
from servers.common.task.language import load_grammar
from servers.common.text.normalise import spoken_words
from servers.recognizer.sampling import Sampler, class_token, is_class
from servers.recognizer.trigram import arpa_lines, estimate

CONTROL_FILE, DICTIONARY_FILE, MODEL_NAME = "model.lmctl", "words.dict", "model"
SAMPLED_SENTENCES = 30_000
MAX_WAYS_TO_SAY_A_NAME = 4
# Raise it when the same grammar would give a different model.
_BUILD_VERSION = 1


def domain_language(domain: Domain) -> Path:
    grammar = load_grammar(domain)
    nets = [net for _, net in sorted(grammar.reachable(grammar.top_level()).items())]
    overrides = domain.task.pronunciations

    def build(folder: Path) -> None:
        classes = {
            class_token(net): sorted({tuple(item.name for item in pattern.items) for pattern in net.patterns})
            for net in nets
            if is_class(net)
        }
        items = (item for net in nets if not is_class(net) for pattern in net.patterns for item in pattern.items)
        vocabulary = {item.name for item in items if not item.is_call} - {"<s>", "</s>"}
        _write(folder, list(Sampler(grammar).sentences(SAMPLED_SENTENCES)), vocabulary, classes, overrides)

    content = [(net.name, net.is_list, [(p.items, p.weight) for p in net.patterns]) for net in nets]
    return derived("language", (_BUILD_VERSION, content, grammar.top_level(), grammar.likelihoods, overrides), build)


def sentence_language(path: Path) -> Path:
    lines = read_text(path).replace("<s>", " ").replace("</s>", " ").splitlines()
    if not (sentences := [words for line in lines if (words := spoken_words(line))]):
        raise SourceError(Place(str(path), 1), "there are no sentences in this file")
    vocabulary = {word for sentence in sentences for word in sentence}
    return derived(
        "language", (_BUILD_VERSION, sentences), lambda folder: _write(folder, sentences, vocabulary, {}, {})
    )


def words_of(token: str) -> list[str]:
    """The words behind a decoder's token, such as `new_york:2(2)`. None for silence and noises."""
    return [] if token[0] in "<[(+" else token.partition("(")[0].partition(":")[0].split("_")


def _write(
    folder: Path,
    sentences: Sequence[Sequence[str]],
    vocabulary: set[str],
    classes: Mapping[str, Sequence[tuple[str, ...]]],
    overrides: Mapping[str, list[Phones]],
) -> None:
    ways = pronounce(vocabulary.union(*(name for names in classes.values() for name in names)), overrides)
    entries = {word: ways[word] for word in sorted(vocabulary)}
    definitions = []
    for number, (token, names) in enumerate(classes.items()):
        # A token belongs to one class, so each is tagged with its own.
        members = {f"{'_'.join(name)}:{number}": name for name in names}
        definitions += [f"LMCLASS {token}", *(f"{member} {1 / len(members):.4g}" for member in members), f"END {token}"]
        for member, name in members.items():
            combinations = islice(product(*(ways[word] for word in name)), MAX_WAYS_TO_SAY_A_NAME)
            entries[member] = [sum(combination, ()) for combination in combinations]
    _save(folder / "model.arpa", arpa_lines(estimate(sentences, [*vocabulary, *classes])))
    _save(folder / "classes.def", definitions)
    with_classes = f"{{ classes.def }}\nmodel.arpa {MODEL_NAME} {{ {' '.join(classes)} }}"
    _save(folder / CONTROL_FILE, [with_classes if classes else f"model.arpa {MODEL_NAME}"])
    _save(
        folder / DICTIONARY_FILE,
        (
            f"{word}{f'({number})' * (number > 1)} {' '.join(phones)}"
            for word, pronunciations in entries.items()
            for number, phones in enumerate(dict.fromkeys(pronunciations), 1)
        ),
    )


def _save(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
