"""Word classes: long lists of names, which a trigram counts as one word each."""

from collections.abc import Mapping, Sequence

from servers.phoenix.grammar import Grammar, Net

# A shorter word list is modelled word by word.
SMALLEST_CLASS = 12

Name = tuple[str, ...]
Classes = Mapping[str, Sequence[Name]]


def is_class(net: Net) -> bool:
    return net.is_list and len(net.patterns) >= SMALLEST_CLASS


def class_token(net: Net) -> str:
    return f"[{net.name}]"


def members_of(net: Net) -> list[Name]:
    return sorted({tuple(item.name for item in pattern.items) for pattern in net.patterns})


def classes_of(grammar: Grammar) -> Classes:
    nets = (net for _, net in sorted(grammar.reachable(grammar.top_level()).items()) if is_class(net))
    return {class_token(net): members_of(net) for net in nets}


def plain_words(grammar: Grammar) -> set[str]:
    """The words that the grammar uses outside its classes."""
    nets = (net for net in grammar.reachable(grammar.top_level()).values() if not is_class(net))
    items = (item for net in nets for pattern in net.patterns for item in pattern.items)
    return {item.name for item in items if not item.is_call} - {"<s>", "</s>"}


class Tagger:
    """Puts class tokens in place of names. A name made only of `plain` words is more likely those words."""

    def __init__(self, classes: Classes, plain: set[str]) -> None:
        # A name in two classes goes to the larger.
        by_size = sorted(classes, key=lambda token: len(classes[token]))
        self._tokens = {name: token for token in by_size for name in classes[token] if not plain.issuperset(name)}
        self._longest: dict[str, int] = {name[0]: len(name) for name in sorted(self._tokens, key=len)}

    def tag(self, words: Sequence[str]) -> list[str]:
        tagged, at = [], 0
        while at < len(words):
            names = (tuple(words[at : at + length]) for length in range(self._longest.get(words[at], 0), 0, -1))
            name = next((name for name in names if name in self._tokens), (words[at],))
            tagged.append(self._tokens.get(name, words[at]))
            at += len(name)
        return tagged
