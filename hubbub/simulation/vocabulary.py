"""The values that each slot can be given, and the words for them."""

import math
import random
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from hubbub.simulation.phrasing import Phraser, words_of
from servers.domain.task import Slot
from servers.messages.acts import Value
from servers.phoenix import output
from servers.phoenix.grammar import Grammar
from servers.phoenix.search import Parser
from servers.slots.base import SlotType, SpokenValue
from servers.slots.built_in import TEXT

Words = tuple[str, ...]

# The rest of the time, a slot is given by another child than its first, as a place may be by its code.
BY_FIRST_CHILD = 0.85


class Vocabulary:
    def __init__(self, phraser: Phraser, now: datetime) -> None:
        self._phraser, self._now = phraser, now
        self._wordings: dict[tuple[str, SlotType], dict[Any, list[Words]]] = {}

    def draw(self, slot: Slot, chance: random.Random, after: Any = None) -> Value | None:
        """Draw a value as it is before any Lookup:. A date comes a few days `after`, if that is given."""
        children = [child.name for child in slot.children if child.fills and self._phraser.concept(child.name)]
        children = [name for name in children if slot.type.is_resolved or self.wordings(name)]
        child = chance.choice(children[:1] if chance.random() < BY_FIRST_CHILD else children) if children else None
        concept = child or slot.name
        value = self._value(slot, concept, chance, after)
        if value is None:
            return None
        drawn = Value(value=value, parts={child: value} if child else {})
        if slot.type.has_spans:
            words = self.wordings(concept, slot.type)[value][0]
            drawn["row"] = slot.type.resolution(SpokenValue(list(words), self._now))["row"]
        return drawn

    def words(self, concept: str, kind: SlotType, value: Any, chance: random.Random, after: Any = None) -> Words | None:
        """Choose a way to say a value. `after` is the date that the listener may count from."""
        ways = self.wordings(concept, kind).get(value) if kind.plain_share < 1 else None
        way = chance.choice(ways) if ways else None
        if not kind.plain_share:
            return way
        if way and chance.random() > kind.plain_share:
            understood = kind.resolution(SpokenValue(list(way), self._now, after))
            if understood.get("value") == value:
                return way
        return tuple(kind.plain_words(value).split())

    def wordings(self, concept: str, kind: SlotType = TEXT) -> dict[Any, list[Words]]:
        """List the ways to say each value of a concept. A wording comes as often as it was drawn."""
        if (concept, kind) not in self._wordings:
            found = self._wordings[concept, kind] = {}
            net = self._phraser.concept(concept)
            entries = self._entries(net, kind.wordings_drawn) if net else []
            for value, words in self._resolved(entries, kind) if kind.is_resolved else entries:
                found.setdefault(value, []).append(words)
        return self._wordings[concept, kind]

    def _value(self, slot: Slot, concept: str, chance: random.Random, after: Any) -> Any:
        if slot.type.is_quantity and (said := self._numbers_said(slot)):
            return chance.choice(said)
        made_up = slot.type.draw(chance, slot.range, self._now, after)
        if made_up is not None:
            return made_up
        known = list(slot.answers.values() if slot.answers else self.wordings(concept, slot.type))
        return chance.choice(known) if known else None

    def _numbers_said(self, slot: Slot) -> list[int]:
        """List the numbers that a slot's own net spells out, if it has no [Number] to hold any."""
        net = self._phraser.concept(slot.name)
        if not net or any(self._phraser.can_say(net, child.name) for child in slot.children):
            return []
        least, most = slot.range or (1, math.inf)
        return [value for value, ways in self.wordings(net, slot.type).items() if least <= value <= most for _ in ways]

    def _entries(self, net: str, draws: int) -> list[tuple[str, Words]]:
        grammar = self._phraser.grammar
        if grammar.nets[net].is_list:
            listed = [(p.value, tuple(item.name for item in p.items)) for p in self._phraser.spoken_patterns(net)]
            return [(value or " ".join(words), words) for value, words in listed]
        chance = random.Random(net)
        drawn = [words_of(self._phraser.draw(net, chance) or []) for _ in range(draws)]
        parser = Parser(Grammar(grammar.reachable([net]), {"": [net]}))
        meanings = {words: output.concepts(parser.parse(words)) for words in set(drawn)}
        return [(meanings[words][0]["value"], words) for words in drawn if meanings[words]]

    def _resolved(self, entries: list[tuple[str, Words]], kind: SlotType) -> Iterator[tuple[Any, Words]]:
        for text, words in entries:
            said = SpokenValue(text.split(), self._now)
            found = kind.resolution(said)
            if "value" in found and kind.is_natural(said, found):
                yield found["value"], words
