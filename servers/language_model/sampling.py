"""Draws sentences from a grammar, as text to estimate a language model from."""

import random
from bisect import bisect
from itertools import accumulate

from servers.language_model.rules import BEGUN, END, START, Rule, Symbol

MAX_SENTENCE_WORDS = 60
MAX_STEPS = 2000


class Sampler:
    def __init__(self, seed: int = 0) -> None:
        self._random = random.Random(seed).random
        self._bounds: dict[tuple[Rule, int], list[float]] = {}

    def sentences(self, rule: Rule, count: int) -> list[list[str]]:
        """Draw at most `count` sentences. A draw is lost if it is empty or has an opening pattern in the middle."""
        return [words for _ in range(count) if (words := self._draw(rule))]

    def _draw(self, rule: Rule) -> list[str]:
        words: list[str] = []
        waiting: list[Symbol] = [rule]
        said = BEGUN
        for _ in range(MAX_STEPS):
            if not waiting or (symbol := waiting.pop()) == END or len(words) >= MAX_SENTENCE_WORDS:
                break
            if isinstance(symbol, Rule):
                waiting += self._choose(symbol, said)[::-1]
                said |= symbol.says
            elif symbol != START:
                words.append(symbol)
            elif words:
                return []
        return words

    def _choose(self, rule: Rule, said: int) -> tuple[Symbol, ...]:
        if len(rule.choices) < 2:
            return rule.choices[0].symbols if rule.choices else ()
        key = rule, said & rule.avoids
        if key not in self._bounds:
            self._bounds[key] = list(accumulate(choice.weight(said) for choice in rule.choices))
        bounds = self._bounds[key]
        return rule.choices[bisect(bounds, self._random() * bounds[-1], hi=len(bounds) - 1)].symbols
