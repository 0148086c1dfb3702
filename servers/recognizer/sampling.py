"""Draws sentences from a grammar, as text to estimate a language model from."""

import math
import random
from collections.abc import Iterator
from itertools import accumulate

from servers.common.phoenix.grammar import Grammar, Item, Net, Pattern

# A word list this long is one token in the sentences, and a class in the language model.
SMALLEST_CLASS = 12
ANOTHER_SLOT = 0.3
OPTIONAL_SAID = 0.5
REPEATED = 0.4
# A pattern is not said more often for calling a net with a million wordings, such as a date.
MOST_FROM_A_CALL = 3
MAX_DEPTH = 30
MAX_SENTENCE_WORDS = 60


def is_class(net: Net) -> bool:
    return net.is_list and len(net.patterns) >= SMALLEST_CLASS


def class_token(net: Net) -> str:
    return f"[{net.name}]"


class Sampler:
    """A choice that hides more wordings is drawn more often, by the logarithm of their number."""

    def __init__(self, grammar: Grammar, seed: int = 0) -> None:
        self._nets = grammar.nets
        self._random = random.Random(seed)
        self._wordings: dict[str, float] = {}
        self._weights: dict[str, list[float]] = {}
        self._slots = [name for name in grammar.top_level() if self._nets[name].patterns]
        self._slot_weights = list(
            accumulate(_share(self._count(name)) * grammar.likelihoods.get(name, 1) for name in self._slots)
        )

    def sentences(self, count: int) -> Iterator[list[str]]:
        for _ in range(count):
            words: list[str] = []
            while True:
                (slot,) = self._random.choices(self._slots, cum_weights=self._slot_weights)
                self._say(self._nets[slot], words, 0)
                if self._random.random() >= ANOTHER_SLOT:
                    break
            if said := [word for word in words if word not in ("<s>", "</s>")]:
                yield said

    def _say(self, net: Net, words: list[str], depth: int) -> None:
        if is_class(net):
            words.append(class_token(net))
        elif net.patterns and depth < MAX_DEPTH and len(words) < MAX_SENTENCE_WORDS:
            (pattern,) = self._random.choices(net.patterns, cum_weights=self._weights[net.name])
            for item in pattern.items:
                chance = OPTIONAL_SAID if item.optional else 1.0
                while self._random.random() < chance:
                    if item.is_call:
                        self._say(self._nets[item.name], words, depth + 1)
                    else:
                        words.append(item.name)
                    chance = REPEATED if item.repeats else 0.0

    def _count(self, name: str) -> float:
        if name not in self._wordings:
            self._wordings[name] = 1  # What a recursive call sees.
            patterns = self._nets[name].patterns
            counts = [self._count_pattern(pattern) for pattern in patterns]
            shares = [_share(count) for count in counts]
            stated = sum(pattern.weight or 0 for pattern in patterns)
            unstated = sum(share for share, pattern in zip(shares, patterns, strict=True) if not pattern.weight)
            self._weights[name] = list(
                accumulate(
                    p.weight or s / unstated * max(1 - stated, 0.01) for s, p in zip(shares, patterns, strict=True)
                )
            )
            self._wordings[name] = min(max(sum(counts), 1), 1e12)
        return self._wordings[name]

    def _count_pattern(self, pattern: Pattern) -> float:
        return min(math.prod(map(self._count_item, pattern.items)), 1e12)

    def _count_item(self, item: Item) -> float:
        if not item.is_call:
            return 1.0 + item.optional
        count = self._count(item.name)
        return (count if self._nets[item.name].is_macro else min(count, MOST_FROM_A_CALL)) + item.optional


def _share(wordings: float) -> float:
    return 1 + math.log2(wordings)
