"""How a caller gets to the wanted row of an offer."""

import random
from collections import Counter

from hubbub.simulation.goals import Goals, meaning
from hubbub.simulation.listening import Prompt
from hubbub.simulation.memory import Memory, Wish
from hubbub.simulation.moves import Moves
from hubbub.simulation.phrasing import Piece
from servers.dialogue.context import label_of
from servers.messages.acts import Row

ASKS_FOR_THE_EXTREME = 0.5
# How often a caller objects to rows that don't fit, and hears the list run out before starting over.
MOST_OBJECTIONS, MOST_ENDS = 2, 2


class Chooser:
    def __init__(self, goals: Goals, memory: Memory, moves: Moves, chance: random.Random) -> None:
        self._goals, self._memory, self._moves, self._chance = goals, memory, moves, chance
        self._objections: Counter[Wish] = Counter()
        self._ends: Counter[Wish] = Counter()
        self._compared: set[Wish] = set()

    def reply(self, wish: Wish, prompt: Prompt) -> list[Piece]:
        (part, asked), memory, order = wish, self._memory, list(wish.part.frame.slots.values())
        earlier = order[: order.index(asked)]
        due = [slot for slot in memory.untold(part) if slot in earlier or not (slot.required or slot.when)]
        if said := self._moves.tell(part, due) or self._moves.repeat(part, memory.unacknowledged(part, earlier, 1)):
            return said
        if not asked.options or asked.name not in part.values:
            return self._moves.command("No")
        wanted, offered = meaning(asked, part.values[asked.name]), list(map(label_of, prompt.turn.results))
        if wanted in offered:
            return self._moves.choose(prompt.turn.results, offered.index(wanted))
        fitting = self._goals.rows(asked.options, asked.name, part)
        self._ends[wish] += prompt.has("no_more")
        if self._ends[wish] > MOST_ENDS:
            return self._moves.command("Restart")
        is_amiss = prompt.has("no_more") or set(offered) - set(map(label_of, fitting))
        if is_amiss and self._objections[wish] < MOST_OBJECTIONS:
            self._objections[wish] += 1
            if said := self._moves.repeat(part, [slot for slot in memory.unheard(part) if slot in earlier]):
                return said
        return self._ask_for_the_extreme(wish, fitting) or self._moves.command("More")

    def _ask_for_the_extreme(self, wish: Wish, rows: list[Row]) -> list[Piece]:
        """Ask for "the cheapest", if the wanted row alone is that."""
        wanted = wish.part.values[wish.slot.name]["row"]
        for phrase, way in () if wish in self._compared else wish.slot.comparisons.items():
            cells = sorted((row[way.column] for row in rows if row.get(way.column) is not None), reverse=way.upwards)
            is_it = cells[:1] == [wanted.get(way.column)] != cells[1:2]
            if way.is_extreme and is_it and self._chance.random() < ASKS_FOR_THE_EXTREME:
                self._compared.add(wish)
                return self._moves.compare(phrase)
        return []
