"""A caller who pursues a goal, one turn at a time."""

import random
from collections import Counter
from typing import NamedTuple

from hubbub.simulation.goals import Goals, Part, meaning
from hubbub.simulation.memory import Memory, Wish, paired
from hubbub.simulation.moves import Moves
from hubbub.simulation.phrasing import Piece
from hubbub.simulation.speech import Speech
from hubbub.turns import Turn
from servers.common.messages import Act, Value
from servers.common.task.model import Slot
from servers.dialogue.context import label_of

CHANGES_MIND = 0.2
# The chance of each other wish being said unasked, in a part's first utterance and in a later one.
VOLUNTEERS_AT_FIRST, VOLUNTEERS_LATER = 0.5, 0.2
PLAIN_NO = 0.4
ASKS_FOR_THE_EXTREME = 0.4
MOST_OBJECTIONS_TO_AN_OFFER = 2


class Prompt(NamedTuple):
    """A system turn, with all the `acts` that it said, the parts that the dialogue holds, and the one in `focus`."""

    turn: Turn
    held: list[Part]
    focus: Part
    acts: list[Act]
    confidences: list[tuple[str, float]]

    def has(self, *acts: str) -> bool:
        return any(act["act"] in acts for act in self.acts)


class Caller:
    def __init__(self, goal: list[Part], speech: Speech, goals: Goals, chance: random.Random) -> None:
        self._goals, self._chance, self._moves = goals, chance, Moves(speech, chance)
        self._memory = Memory([Part(part.frame, dict(part.values), part.carried) for part in goal])
        self._second_thought = self._have_a_first_thought() if chance.random() < CHANGES_MIND else None
        self._opened: set[Part] = set()
        self._objections: Counter[Wish] = Counter()
        self._last_put_right: dict[Wish, Value | None] = {}
        self._last_act = ""
        self.topic = self._memory.wanted[0]

    def reply(self, prompt: Prompt) -> list[Piece]:
        if prompt.has("restart"):
            self._memory, self._last_put_right = Memory(self._memory.wanted), {}
            self._opened.clear()
            self._objections.clear()
        turn, memory = prompt.turn, self._memory
        asked = prompt.focus.frame.slots.get(turn.asks or "")
        if prompt.has("not_understood", "not_heard"):
            memory.complaints |= self._last_put_right
        memory.listen(turn.say, prompt.held, asked if turn.act == "confirm" else None)
        if part := paired(prompt.held, memory.wanted).get(prompt.focus):
            memory.lose(part, [act.get("slot", "") for act in prompt.acts if act["act"] in ("dropped", "relaxed")])
        self._think_again(turn)
        self._last_put_right = {}
        pieces = self._answer(prompt, asked) or self._moves.command("Help")
        for wish in (Wish(self.topic, piece.slot) for piece in pieces if piece.slot):
            memory.told.add(wish)
            self._put_right(wish)
        self._last_act = turn.act
        return pieces

    def _have_a_first_thought(self) -> tuple[Wish, Value] | None:
        """Puts another value in the goal for a while, and gives the one that will replace it."""
        part = self._chance.choice([part for part in self._memory.wanted if not part.frame.gathers])
        deciding = {slot.when.slot for slot in part.frame.slots.values() if slot.when}
        if not (slots := [slot for slot in self._memory.untold(part) if slot.name not in deciding]):
            return None
        slot = self._chance.choice(slots)
        if not (first := self._goals.other_value(slot, part, self._chance)):
            return None
        final, part.values[slot.name] = part.values[slot.name], first
        return Wish(part, slot), final

    def _think_again(self, turn: Turn) -> None:
        if not self._second_thought:
            return
        wish, final = self._second_thought
        if wish in self._memory.told and not (turn.act in ("confirm", "clarify") and turn.asks):
            self._memory.change_mind(wish, final)
            self._second_thought = None

    def _answer(self, prompt: Prompt, asked: Slot | None) -> list[Piece]:
        turn, memory = prompt.turn, self._memory
        pairs = paired(prompt.held, memory.wanted)
        part, first = pairs.get(prompt.focus), memory.wanted[0]
        if part is not first and first not in pairs.values() and not prompt.focus.values:
            return self._open(first, again=False)
        if not part:
            return self._moves.command(
                "No" if turn.act == "confirm" else "Cancel", None if turn.act == "confirm" else prompt.focus.frame
            )
        self.topic = part
        if asked and asked.when and not asked.when.holds(part.values) and turn.act != "confirm":
            memory.complain(Wish(part, asked))
        elif asked and turn.act == "confirm":
            return self._confirm(Wish(part, asked), pairs)
        elif asked and turn.act == "clarify":
            return self._clarify(Wish(part, asked), turn, pairs)
        elif asked and turn.act == "prompt" and (Wish(part, asked) in memory.complaints or not memory.complaints):
            return self._give(part, asked, prompt)
        if asked and turn.act == "present":
            self._put_right(Wish(part, asked))
        if wish := next(iter(memory.complaints), None):
            return self._correct(wish, pairs)
        if asked and turn.act == "present":
            return self._choose(part, asked, prompt)
        return self._review(prompt, part, pairs)

    def _open(self, part: Part, again: bool) -> list[Piece]:
        self.topic = part
        self._opened.add(part)
        self._memory.begin(part)
        slots = [slot for slot in self._memory.untold(part) if self._chance.random() < VOLUNTEERS_AT_FIRST]
        return self._moves.open(part, slots, again)

    def _give(self, part: Part, asked: Slot, prompt: Prompt) -> list[Piece]:
        self._put_right(Wish(part, asked))
        self._memory.told.add(Wish(part, asked))
        if asked.name not in part.values:
            return [Piece(("no", "pin"), "No")] if asked.is_secret else self._moves.command("Any")
        if prompt.acts[-1].get("details", {}).get("hint") == "spell":
            return self._moves.spell(part, asked)
        others, share = self._memory.untold(part), VOLUNTEERS_LATER if part in self._opened else VOLUNTEERS_AT_FIRST
        self._opened.add(part)
        # What is optional will never be asked for, so it has to come before the questions run out.
        is_last_chance = not any(slot.required for slot in others)
        more = [slot for slot in others if is_last_chance or self._chance.random() < share]
        return self._moves.tell(part, [asked, *more], asked)

    def _confirm(self, wish: Wish, pairs: dict[Part, Part]) -> list[Piece]:
        part, slot = wish
        if slot.when and not slot.when.holds(part.values):
            self._put_right(Wish(part, part.frame.slots[slot.when.slot]))
        elif wish not in self._memory.complaints:
            return self._moves.command("Yes")
        elif slot.name in part.values and not slot.options and self._chance.random() > PLAIN_NO:
            return self._correct(wish, pairs, is_asked=True)
        elif slot.required or slot.name not in part.values:
            self._put_right(wish)
        return self._moves.command("No")

    def _clarify(self, wish: Wish, turn: Turn, pairs: dict[Part, Part]) -> list[Piece]:
        wanted, labels = meaning(wish.slot, wish.part.values.get(wish.slot.name)), list(map(label_of, turn.results))
        if wanted not in labels:
            return self._correct(wish, pairs, is_asked=True)
        self._put_right(wish)
        return self._moves.choose(turn.results, labels.index(wanted), by_label=True)

    def _correct(self, wish: Wish, pairs: dict[Part, Part], is_asked: bool = False) -> list[Piece]:
        self.topic, slot = wish
        wrong = self._memory.complaints.get(wish)
        has_twin = sum(part.frame is wish.part.frame for part in pairs) > 1 and not is_asked
        if slot.options or slot.name not in wish.part.values:
            self._put_right(wish)
        return self._moves.correct(wish.part, slot, wrong, is_asked, has_twin)

    def _put_right(self, wish: Wish) -> None:
        if wish in self._memory.complaints:
            self._last_put_right[wish] = self._memory.complaints.pop(wish)

    def _choose(self, part: Part, asked: Slot, prompt: Prompt) -> list[Piece]:
        turn = prompt.turn
        order = list(part.frame.slots.values())
        untold = [s for s in self._memory.untold(part) if order.index(s) < order.index(asked) or not s.required]
        if said := self._moves.tell(
            part, [slot for slot in untold if not slot.when or slot.when == asked.when or asked.when]
        ):
            return said
        if not asked.options or asked.name not in part.values:
            return self._moves.command("No")
        wish, rows = Wish(part, asked), self._goals.rows(asked.options, asked.name, part)
        wanted, offered = meaning(asked, part.values[asked.name]), list(map(label_of, turn.results))
        earlier = [slot for slot in order if order.index(slot) < order.index(asked)]
        if said := self._moves.repeat(part, self._memory.unacknowledged(part, earlier, most=1)):
            return said
        if wanted in offered:
            return self._moves.choose(turn.results, offered.index(wanted))
        if set(offered) - set(map(label_of, rows)) and self._objections[wish] < MOST_OBJECTIONS_TO_AN_OFFER:
            self._objections[wish] += 1
            doubted = [slot for slot in self._memory.unheard(part) if slot in earlier]
            if said := self._moves.repeat(part, doubted):
                return said
        if prompt.has("no_more"):
            self._objections[wish] += 1
            is_lost = self._objections[wish] > MOST_OBJECTIONS_TO_AN_OFFER + 1
            if is_lost:
                return self._moves.command("Restart")
        for phrase, way in asked.comparisons.items():
            cells = sorted((row[way.column] for row in rows if row.get(way.column) is not None), reverse=way.upwards)
            is_it = cells[:1] == [part.values[asked.name]["row"].get(way.column)] != cells[1:2]
            if way.is_extreme and not way.lifts and is_it and self._chance.random() < ASKS_FOR_THE_EXTREME:
                return self._moves.compare(phrase)
        return self._moves.command("More")

    def _review(self, prompt: Prompt, part: Part, pairs: dict[Part, Part]) -> list[Piece]:
        """Answers a question about the whole: is it right, is there more, or what should change?"""
        turn, memory = prompt.turn, self._memory
        if said := self._moves.tell(part, [slot for slot in memory.untold(part) if not slot.is_secret]):
            return said
        if turn.act == "confirm" and (extra := next((p for p in prompt.held if p not in pairs and p.values), None)):
            return self._moves.command("Cancel", extra.frame)
        if missing := next((p for p in memory.wanted if p.frame.part_of and p not in pairs.values()), None):
            return self._open(missing, again=any(other.frame is missing.frame for other in pairs))
        if turn.act == "add":
            return self._moves.command(self._chance.choice(["No", "Done"]))
        if turn.act == "change" and self._last_act != "change":
            return self._moves.command("Cancel")
        for reviewed in pairs.values() if part.frame.gathers else [part]:
            memory.review(reviewed)
        if wish := next(iter(memory.complaints), None):
            return self._correct(wish, pairs)
        if turn.act == "change":
            return self._moves.repeat(part, memory.unheard(part)) or self._moves.command("Done")
        return self._moves.command({"confirm": "Yes", "present": "No"}.get(turn.act, "Repeat"))
