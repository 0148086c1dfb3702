"""How often each pattern and each top-level net of a grammar is said, when nobody has counted."""

import math
from collections import defaultdict

from servers.phoenix.grammar import Grammar, Item, Pattern, is_concept

OPTIONAL_SAID = 0.5
# A pattern is not said more often for calling a net with a million wordings, such as a date.
MOST_FROM_A_CALL = 3
MOST_WORDINGS = 1e12


class Shares:
    """Guesses that a choice that hides more wordings is said more often, by the logarithm of their number."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._wordings: dict[str, float] = {}
        self._concepts: dict[str, dict[str, float]] = {}

    def of_net(self, name: str) -> float:
        return _share(self._count(name))

    def concepts_in(self, name: str) -> dict[str, float]:
        """How many times the net says each concept on average, itself included. Repeats count once."""
        if name not in self._concepts:
            net, said = self._grammar.nets[name], defaultdict[str, float](float)
            self._concepts[name] = {}  # What a recursive call sees.
            if is_concept(name) and not net.is_macro:
                said[name] = 1
            for pattern, share in () if net.is_list else zip(net.patterns, self.of_patterns(name), strict=True):
                for item in (item for item in pattern.items if item.is_call):
                    for concept, times in self.concepts_in(item.name).items():
                        said[concept] += share * times * (OPTIONAL_SAID if item.optional else 1)
            self._concepts[name] = said
        return self._concepts[name]

    def of_patterns(self, name: str) -> list[float]:
        """Give each pattern's probability. Those with no stated weight share what the others leave."""
        patterns = self._grammar.nets[name].patterns
        shares = [0 if pattern.weight else _share(self._count_pattern(pattern)) for pattern in patterns]
        left, unstated = max(1 - sum(pattern.weight or 0 for pattern in patterns), 0.01), sum(shares)
        weights = [pattern.weight or share / unstated * left for pattern, share in zip(patterns, shares, strict=True)]
        total = sum(weights)
        return [weight / total for weight in weights]

    def _count(self, name: str) -> float:
        if name not in self._wordings:
            self._wordings[name] = 1  # What a recursive call sees.
            count = sum(map(self._count_pattern, self._grammar.nets[name].patterns))
            self._wordings[name] = min(max(count, 1), MOST_WORDINGS)
        return self._wordings[name]

    def _count_pattern(self, pattern: Pattern) -> float:
        return min(math.prod(map(self._count_item, pattern.items)), MOST_WORDINGS)

    def _count_item(self, item: Item) -> float:
        if not item.is_call:
            return 1.0 + item.optional
        count = self._count(item.name)
        return (count if self._grammar.nets[item.name].is_macro else min(count, MOST_FROM_A_CALL)) + item.optional


def _share(wordings: float) -> float:
    return 1 + math.log2(wordings)
