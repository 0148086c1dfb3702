"""The values that each slot can be given, and the words for them."""

import math
import random
import re
from datetime import date, datetime, timedelta
from typing import Any

from hubbub.simulation.phrasing import Phraser, words_of
from servers.backend.values import resolve
from servers.domain.task import Slot
from servers.english import numbers
from servers.messages.acts import Value
from servers.phoenix import output
from servers.phoenix.grammar import Grammar
from servers.phoenix.search import Parser

Words = tuple[str, ...]

DRAWS = {"date": 4000, "time": 600, "text": 300}
# The rest of the time, a slot is given by another child than its first, as a place may be by its code.
BY_FIRST_CHILD = 0.85
DAYS_AHEAD, DAYS_AFTER = (1, 30), (2, 7)
LARGEST_NUMBER = 1000
PLAIN_DATE = 0.35
FIRST_HOUR, ROUND_MINUTES = 5, 15
PIN_DIGITS = 4


class Vocabulary:
    def __init__(self, phraser: Phraser, now: datetime) -> None:
        self._phraser, self._now = phraser, now
        self._wordings: dict[tuple[str, str], dict[Any, list[Words]]] = {}

    def draw(self, slot: Slot, chance: random.Random, after: Any = None) -> Value | None:
        """A value as it is before any Lookup:. A date comes a few days `after`, if that is given."""
        children = [child.name for child in slot.children if child.fills and self._phraser.concept(child.name)]
        children = [name for name in children if slot.type != "text" or self.wordings(name)]
        child = chance.choice(children[:1] if chance.random() < BY_FIRST_CHILD else children) if children else None
        value: Any
        if slot.type == "date":
            start = date.fromisoformat(after) if after else self._now.date()
            value = (start + timedelta(days=chance.randint(*(DAYS_AFTER if after else DAYS_AHEAD)))).isoformat()
        elif slot.type == "number" and (said := self._numbers_said(slot)):
            value = chance.choice(said)
        elif slot.type == "number":
            round_number = int(float(f"{math.exp(chance.uniform(0, math.log(LARGEST_NUMBER))):.2g}"))
            value = chance.randint(*slot.range) if slot.range else round_number
        elif slot.type in ("digits", "pin"):
            value = "".join(chance.choices("0123456789", k=chance.randint(*slot.range or (PIN_DIGITS, PIN_DIGITS))))
        elif known := list(slot.answers.values() if slot.answers else self.wordings(child or slot.name, slot.type)):
            value = chance.choice(known)
        else:
            return None
        drawn = Value(value=value, parts={child: value} if child else {})
        if slot.type == "time":
            drawn["row"] = resolve("time", list(self.wordings(child or slot.name, "time")[value][0]), self._now)["row"]
        return drawn

    def words(self, concept: str, kind: str, value: Any, chance: random.Random, after: Any = None) -> Words | None:
        """`after` is the date that the listener may count from."""
        if kind == "number":
            return tuple(numbers.cardinal(value).split())
        if kind in ("digits", "pin"):
            return tuple(numbers.digits(value).split())
        ways = self.wordings(concept, kind).get(value, [])
        way = chance.choice(ways) if ways else None
        if kind == "date" and not (
            way and chance.random() > PLAIN_DATE and resolve(kind, list(way), self._now, after).get("value") == value
        ):
            day = date.fromisoformat(value)
            return numbers.MONTHS[day.month - 1], *numbers.ordinal(day.day).split()
        return way

    def wordings(self, concept: str, kind: str = "text") -> dict[Any, list[Words]]:
        """By value. A wording comes as often as it was drawn."""
        if (concept, kind) not in self._wordings:
            found = self._wordings[concept, kind] = {}
            if net := self._phraser.concept(concept):
                for value, words in self._entries(net) if kind == "text" else self._resolved(net, kind):
                    found.setdefault(value, []).append(words)
        return self._wordings[concept, kind]

    def _numbers_said(self, slot: Slot) -> list[int]:
        """Those that the slot's own net has words for, if it spells them out itself and has no [Number] to hold any."""
        net = self._phraser.concept(slot.name)
        if not net or any(self._phraser.can_say(net, child.name) for child in slot.children):
            return []
        least, most = slot.range or (1, math.inf)
        return [value for value, ways in self.wordings(net, "number").items() if least <= value <= most for _ in ways]

    def _drawn(self, net: str, kind: str) -> list[Words]:
        chance = random.Random(net)
        return [words for _ in range(DRAWS[kind]) if (words := words_of(self._phraser.draw(net, chance) or []))]

    def _entries(self, net: str) -> list[tuple[str, Words]]:
        grammar = self._phraser.grammar
        if grammar.nets[net].is_list:
            listed = [(p.value, tuple(item.name for item in p.items)) for p in self._phraser.spoken_patterns(net)]
            return [(value or " ".join(words), words) for value, words in listed]
        parser, drawn = Parser(Grammar(grammar.reachable([net]), {"": [net]})), self._drawn(net, "text")
        meanings = {words: output.concepts(parser.parse(words)) for words in set(drawn)}
        return [(meanings[words][0]["value"], words) for words in drawn if meanings[words]]

    def _resolved(self, net: str, kind: str) -> list[tuple[str, Words]]:
        if kind == "number":
            counts = ((resolve(kind, value.split(), self._now), words) for value, words in self._entries(net))
            return [(result["value"], words) for result, words in counts if "value" in result]
        results = ((resolve(kind, list(words), self._now), words) for words in self._drawn(net, kind))
        return [(r["value"], words) for r, words in results if "value" in r and self._is_sensible(r, words, kind)]

    def _is_sensible(self, result: dict[str, Any], words: Words, kind: str) -> bool:
        """A grammar allows any weekday beside any date, and "in an hour" for next week. A caller knows better."""
        if kind == "time":
            clocks = re.findall(r"(\d\d):(\d\d)", result["value"])
            is_round = all(int(hour) >= FIRST_HOUR and int(minute) % ROUND_MINUTES == 0 for hour, minute in clocks)
            return is_round and resolve(kind, list(words), self._now + timedelta(hours=1)) == result
        weekday = numbers.WEEKDAYS[date.fromisoformat(result["value"]).weekday()]
        return set(words) & set(numbers.WEEKDAYS) <= {weekday} and not result.get("counted")
