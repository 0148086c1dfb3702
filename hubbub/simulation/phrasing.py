"""Draws wordings from a grammar that say given concepts and no others."""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from typing import NamedTuple

from servers.domain.grammar import concept_nets
from servers.domain.task import Slot, concept_key
from servers.language_model.rules import END, REPEATED, START
from servers.language_model.shares import OPTIONAL_SAID, Shares
from servers.phoenix.grammar import Grammar, Item, Pattern

# A draw gives up after this many patterns of one net, or this many nets in all.
MOST_PATTERNS, MOST_STEPS, MOST_DEPTH = 6, 400, 30


class Piece(NamedTuple):
    """The words for one concept, or with no `concept`, the words between two. A value's piece has its `slot`."""

    words: tuple[str, ...]
    concept: str = ""
    slot: Slot | None = None

    @property
    def is_bare(self) -> bool:
        """Tell whether it is a value alone, without the words that say what slot it is for."""
        return bool(self.slot and any(child.name == self.concept for child in self.slot.children))


# A comma, which only a typed call has.
PAUSE = Piece(())


def words_of(pieces: list[Piece]) -> tuple[str, ...]:
    return tuple(word for piece in pieces for word in piece.words)


def typed(pieces: list[Piece]) -> str:
    clauses = (words_of(list(run)) for _, run in groupby(pieces, lambda piece: piece == PAUSE))
    return ", ".join(" ".join(words) for words in clauses if words)


@dataclass
class _Draw:
    chance: random.Random
    holes: Mapping[str, Piece] | None
    alone: bool
    steps: int = 0
    open_nets: list[str] = field(default_factory=list)


class Phraser:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar, self._shares = grammar, Shares(grammar)
        self._concepts = concept_nets(grammar)
        self._weighted: dict[str, tuple[list[Pattern], list[float]]] = {}

    def concept(self, name: str) -> str | None:
        """Find the net for the slot, child or frame of this name."""
        return self._concepts.get(concept_key(name))

    def draw(
        self, net: str, chance: random.Random, holes: Mapping[str, Piece] | None = None, alone: bool = False
    ) -> list[Piece] | None:
        """Draw a wording of a net, or None if this draw found no way.

        Each concept within it is said by its piece in `holes`, once at most; with None, any concept is drawn. Only what
        is said `alone` may be tied to the start or end.
        """
        return self._net(net, [], _Draw(chance, holes, alone))

    def can_say(self, net: str, concept: str) -> bool:
        """Tell whether some wording of the net holds the concept, and no other."""
        holes, chance = {concept: Piece((), concept)}, random.Random(net)
        return any(holes[concept] in (self.draw(net, chance, holes) or []) for _ in range(MOST_PATTERNS**2))

    def spoken_patterns(self, net: str) -> list[Pattern]:
        return self._patterns(net)[0]

    def _patterns(self, net: str) -> tuple[list[Pattern], list[float]]:
        if net not in self._weighted:
            patterns = self.grammar.nets[net].patterns
            shares = zip(patterns, self._shares.of_patterns(net), strict=True) if patterns else ()
            spoken = [(pattern, share) for pattern, share in shares if pattern.weight != 0]
            self._weighted[net] = [pattern for pattern, _ in spoken], list(accumulate(share for _, share in spoken))
        return self._weighted[net]

    def _net(self, net: str, before: list[Piece], draw: _Draw) -> list[Piece] | None:
        patterns, bounds = self._patterns(net)
        draw.steps += 1
        if not patterns or draw.steps > MOST_STEPS or len(draw.open_nets) > MOST_DEPTH:
            return None
        draw.open_nets.append(net)
        found = None
        for pattern in dict.fromkeys(draw.chance.choices(patterns, cum_weights=bounds, k=MOST_PATTERNS)):
            if (found := self._pattern(pattern, before, draw)) is not None:
                break
        draw.open_nets.pop()
        return found

    def _pattern(self, pattern: Pattern, pieces: list[Piece], draw: _Draw) -> list[Piece] | None:
        for item in pattern.items:
            if item.optional and draw.chance.random() > OPTIONAL_SAID:
                continue
            longer = self._item(item, pieces, draw)
            if longer is None and not item.optional:
                return None
            while longer is not None:
                pieces = longer
                longer = self._item(item, pieces, draw) if item.repeats and draw.chance.random() < REPEATED else None
        return pieces

    def _item(self, item: Item, before: list[Piece], draw: _Draw) -> list[Piece] | None:
        if item.name in (START, END):
            return before if draw.alone else None
        if not item.is_call:
            return [*before, Piece((item.name,))]
        if draw.holes is None or self.concept(item.name) != item.name or item.name in draw.open_nets:
            return self._net(item.name, before, draw)
        piece = draw.holes.get(item.name)
        if not piece or any(piece is other or (piece.slot and piece.slot is other.slot) for other in before):
            return None
        return [*before, piece]
