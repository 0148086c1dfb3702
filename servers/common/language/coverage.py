"""How much of a string the parser would cover. It builds no trees, and so is quick enough for N-best lists."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from servers.common.language.automaton import REMEMBERED_MOVES, Automaton, Position
from servers.common.language.rules import BEGUN, END, SLOT_END, Choice, Rule, Rules
from servers.common.phoenix.grammar import Grammar


class Covered(NamedTuple):
    words: int
    slots: int


class Coverage:
    def __init__(self, grammar: Grammar) -> None:
        rules = Rules(grammar)
        slot = Rule([Choice(1.0, (rules.net(name, nested=True), SLOT_END)) for name in grammar.top_level()])
        self._automaton = Automaton([slot])
        self._first, self._later = (frozenset[Position]([((slot,), said)]) for said in (0, BEGUN))
        items = (item for net in grammar.nets.values() for pattern in net.patterns for item in pattern.items)
        self._vocabulary = {item.name for item in items if not item.is_call}
        self._after = lru_cache(REMEMBERED_MOVES)(self._positions_after)

    def measure(self, words: Sequence[str]) -> Covered:
        """As in the parser: unknown words are dropped, and the most words win, then the fewest slots."""
        known = [word for word in words if word in self._vocabulary]
        best = [(0, 0)] * (len(known) + 1)
        for start in range(len(known)):
            covered, minus_slots = best[start]
            best[start + 1] = max(best[start + 1], best[start])
            positions = self._later if start else self._first
            for end in range(start + 1, len(known) + 1):
                if not (positions := self._after(positions, known[end - 1])):
                    break
                anchored = end == len(known) and self._after(self._after(positions, END), SLOT_END)
                if anchored or self._after(positions, SLOT_END):
                    best[end] = max(best[end], (covered + end - start, minus_slots - 1))
        return Covered(best[-1][0], -best[-1][1])

    def _positions_after(self, positions: frozenset[Position], word: str) -> frozenset[Position]:
        return frozenset(after for position in positions for after, _ in self._automaton.moves(position, word))
