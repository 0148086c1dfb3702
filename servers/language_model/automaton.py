"""Steps through a stochastic grammar a word at a time, working out its moves as sentences need them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import itemgetter, or_

from servers.language_model.rules import BEGUN, START, Choice, Rule, Symbol

REMEMBERED_MOVES = 10_000
# A rule keeps this many even when the optional rules before it have taken all the room.
FEWEST_MOVES = 4

# What is still to be said, and a bit for each concept that has been.
Position = tuple[tuple[Symbol, ...], int]
Moves = tuple[tuple[Position, float], ...]


class Automaton:
    """Keeps about `most_moves` ways to say a word, since nested optional nets double them at each level."""

    def __init__(self, roots: Iterable[Rule], most_moves: int) -> None:
        self._most_moves = most_moves
        self.has_dropped_moves = False
        rules = _reachable(roots)
        self._vanishing = _vanishing(rules)
        self._begun_by: defaultdict[Symbol, list[tuple[Rule, int]]] = defaultdict(list)
        for rule in rules:
            for index, choice in enumerate(rule.choices):
                for symbol in self._leftmost(choice.symbols):
                    self._begun_by[symbol].append((rule, index))
        remember = lru_cache(REMEMBERED_MOVES)
        self.moves = remember(self._moves)
        self._enter, self._starters = remember(self._enter_rule), remember(self._choices_starting_with)
        self._first_words, self._avoided = remember(self._words_that_begin), remember(_avoided_within)
        self._silence, self._total = remember(self._chance_of_silence), remember(Rule.total_weight)

    def next_words(self, position: Position) -> set[str]:
        """List all the words that `moves` may take from here, and perhaps more."""
        return set().union(*map(self._first_words, self._leftmost(position[0])))

    def what_matters(self, symbols: Iterable[Symbol]) -> int:
        """The bits of `said` that could change how `symbols` are said."""
        return reduce(or_, (self._avoided(symbol) for symbol in symbols if isinstance(symbol, Rule)), BEGUN)

    def _moves(self, position: Position, word: str) -> Moves:
        """Where saying `word` leads, and with what probability."""
        found: defaultdict[Position, float] = defaultdict(float)
        self._add_moves(found, *position, word, 1.0)
        return tuple(found.items())

    def _add_moves(
        self, found: defaultdict[Position, float], symbols: tuple[Symbol, ...], said: int, word: str, chance: float
    ) -> None:
        starters, room = self._starters(word), self._most_moves
        for at, symbol in enumerate(symbols, 1):
            if symbol == word:
                found[symbols[at:], said | BEGUN] += chance
            elif symbol in starters:
                assert isinstance(symbol, Rule)
                # Only the outermost concepts depend on what was said, so those within share their moves.
                entered = self._enter(symbol, said & BEGUN if symbol.says else said, word)
                entered = self._likeliest(entered, max(room, FEWEST_MOVES))
                room -= len(entered)
                for (rest, now_said), probability in entered:
                    found[rest + symbols[at:], said | now_said] += chance * probability
            if symbol not in self._vanishing or not (chance := chance * self._silence(symbol, said)):
                return

    def _enter_rule(self, rule: Rule, said: int, word: str) -> Moves:
        found: defaultdict[Position, float] = defaultdict(float)
        total = self._total(rule, said)
        for choice in self._starters(word)[rule]:
            self._add_moves(found, choice.symbols, said | rule.says, word, choice.weight(said) / total)
        return self._likeliest(tuple(found.items()), self._most_moves)

    def _likeliest(self, moves: Moves, count: int) -> Moves:
        if len(moves) <= count:
            return moves
        self.has_dropped_moves = True
        return tuple(sorted(moves, key=itemgetter(1))[-count:])

    def _chance_of_silence(self, symbol: Symbol, said: int) -> float:
        if isinstance(symbol, str):
            return float(symbol == START and not said & BEGUN)
        silent = (choice for choice in symbol.choices if self._vanishing.issuperset(choice.symbols))
        chances = (c.weight(said) * math.prod(self._silence(part, said) for part in c.symbols) for c in silent)
        return sum(chances) / self._total(symbol, said)

    def _choices_starting_with(self, word: str) -> dict[Rule, list[Choice]]:
        found: defaultdict[Rule, set[int]] = defaultdict(set)
        waiting = list(self._begun_by.get(word, ()))
        while waiting:
            rule, index = waiting.pop()
            if rule not in found:
                waiting += self._begun_by.get(rule, ())
            found[rule].add(index)
        return {rule: [rule.choices[index] for index in sorted(indices)] for rule, indices in found.items()}

    def _words_that_begin(self, symbol: Symbol) -> frozenset[str]:
        if isinstance(symbol, str):
            return frozenset({symbol} - {START})
        leftmost = (part for choice in symbol.choices for part in self._leftmost(choice.symbols))
        return frozenset().union(*map(self._first_words, leftmost))

    def _leftmost(self, symbols: Iterable[Symbol]) -> Iterable[Symbol]:
        for symbol in symbols:
            yield symbol
            if symbol not in self._vanishing:
                return


def _reachable(roots: Iterable[Rule]) -> list[Rule]:
    rules = list(roots)
    seen = set(rules)
    for rule in rules:
        for symbol in (symbol for choice in rule.choices for symbol in choice.symbols):
            if isinstance(symbol, Rule) and symbol not in seen:
                seen.add(symbol)
                rules.append(symbol)
    return rules


def _avoided_within(rule: Rule) -> int:
    return reduce(or_, (inner.avoids for inner in _reachable([rule])))


def _vanishing(rules: list[Rule]) -> set[Symbol]:
    """The symbols that can stand for no words."""
    found: set[Symbol] = {START}
    while more := {
        rule
        for rule in rules
        if rule not in found and not rule.needs_a_word and any(found.issuperset(c.symbols) for c in rule.choices)
    }:
        found |= more
    return found
