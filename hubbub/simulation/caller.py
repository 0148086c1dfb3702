"""A caller who pursues a goal, one turn at a time."""

import random

from hubbub.simulation.goals import Goals, Part, meaning
from hubbub.simulation.habits import Habits
from hubbub.simulation.listening import Prompt
from hubbub.simulation.memory import Memory, Wish, paired
from hubbub.simulation.moves import Moves
from hubbub.simulation.offers import Chooser
from hubbub.simulation.phrasing import Piece
from hubbub.simulation.realizer import Realizer
from servers.dialogue.context import label_of
from servers.english import replies
from servers.english.normalise import spoken_words
from servers.messages.acts import Row, Value

CHANGES_MIND = 0.2
# The chance of each other wish being said unasked, in a part's first utterance and in a later one.
VOLUNTEERS_AT_FIRST, VOLUNTEERS_LATER = 0.5, 0.2
PLAIN_NO = 0.4


class Caller:
    """Answers each prompt so as to reach a goal. `topic` is the part that the last reply was about."""

    def __init__(
        self, goal: list[Part], realizer: Realizer, goals: Goals, habits: Habits, chance: random.Random
    ) -> None:
        self._habits = habits
        self._goals, self._chance, self._moves = goals, chance, Moves(realizer, chance)
        self._start([Part(part.frame, dict(part.values), part.carried) for part in goal])
        self._second_thought = self._have_a_first_thought() if chance.random() < CHANGES_MIND else None
        self._last: Prompt | None = None
        self._pairs: dict[Part, Part] = {}
        self._in_focus: Part | None = None

    def _start(self, wanted: list[Part]) -> None:
        self._memory, self.topic = Memory(wanted), wanted[0]
        self._chooser = Chooser(self._goals, self._memory, self._moves, self._chance)
        self._opened: set[Part] = set()

    def reply(self, prompt: Prompt) -> list[Piece]:
        if prompt.has("restart"):
            self._start(self._memory.wanted)
        memory, self._pairs = self._memory, paired(prompt.held, self._memory.wanted)
        memory.next_turn(bool(self._last and prompt.only_repeats(self._last)))
        memory.listen(prompt.reply, self._pairs, prompt.asked if prompt.turn.act == "confirm" else None)
        self._in_focus = self._pairs.get(prompt.focus)
        if part := self._in_focus:
            memory.lose(part, [act.get("slot", "") for act in prompt.acts if act["act"] in ("dropped", "relaxed")])
        self._think_again(prompt)
        self._habits.check(prompt, self._pairs)
        pieces = self._habits.stall(prompt, self._in_focus)
        if not pieces:
            pieces = self._answer(prompt) or self._moves.command("Help")
            # People speak plainly when they have to say something again.
            if not (self._last and prompt.is_like(self._last)):
                pieces = self._habits.reword(pieces, self.topic, is_first=not self._last)
        for slot in filter(None, (piece.slot for piece in pieces)):
            memory.state(Wish(self.topic, slot))
        self._last = prompt
        return pieces

    def _have_a_first_thought(self) -> tuple[Wish, Value] | None:
        """Put another value in the goal for a while, and give the one that will replace it."""
        part = self._chance.choice([part for part in self._memory.wanted if not part.frame.gathers])
        deciding = {slot.when.slot for slot in part.frame.slots.values() if slot.when}
        if not (slots := [slot for slot in self._memory.untold(part) if slot.name not in deciding]):
            return None
        slot = self._chance.choice(slots)
        if not (first := self._goals.other_value(slot, part, self._chance)):
            return None
        final, part.values[slot.name] = part.values[slot.name], first
        return Wish(part, slot), final

    def _think_again(self, prompt: Prompt) -> None:
        is_checking = prompt.asked and prompt.turn.act in ("confirm", "clarify")
        if self._second_thought and self._second_thought[0] in self._memory.told and not is_checking:
            self._memory.change_mind(*self._second_thought)
            self._second_thought = None

    def _answer(self, prompt: Prompt) -> list[Piece]:
        act, memory, first = prompt.turn.act, self._memory, self._memory.wanted[0]
        part = self._in_focus
        if first not in self._pairs.values() and not prompt.focus.values:
            return self._open(first)
        if prompt.focus.frame.only_asks:
            return self._moves.command("Goodbye")
        if not part:
            return self._moves.command("Cancel", prompt.focus.frame)
        if act == "clarify" and not prompt.asked:
            return self._say_which_part(prompt.turn.results)
        self.topic = part
        wish = Wish(part, prompt.asked) if prompt.asked else None
        if wish and act == "confirm":
            return self._confirm(wish)
        if wish and not wish.applies:
            memory.complain(wish)
        elif wish and act == "clarify":
            return self._clarify(wish, prompt)
        elif wish and act == "prompt" and (wish in memory.complaints or not memory.complaints):
            return self._give(wish, prompt)
        elif wish and act == "present":
            memory.state(wish)
        if memory.complaints:
            return self._correct(next(iter(memory.complaints)))
        return self._chooser.reply(wish, prompt) if wish and act == "present" else self._review(part, prompt)

    def _open(self, part: Part) -> list[Piece]:
        self.topic = part
        self._opened.add(part)
        self._memory.begin(part)
        slots = [slot for slot in self._memory.untold(part) if self._chance.random() < VOLUNTEERS_AT_FIRST]
        return self._moves.open(part, slots, again=bool(self._alike(part)))

    def _give(self, wish: Wish, prompt: Prompt) -> list[Piece]:
        part, asked = wish
        self._memory.state(wish)
        if asked.name not in part.values:
            declined = Piece((replies.NO, *spoken_words(asked.names[0])), "No")
            return [declined] if asked.is_pin else self._moves.command("Any")
        if prompt.wants_spelling:
            return self._moves.spell(part, asked)
        others, share = self._memory.untold(part), VOLUNTEERS_LATER if part in self._opened else VOLUNTEERS_AT_FIRST
        self._opened.add(part)
        # What is optional will never be asked for, so it has to come before the questions run out.
        is_last_chance = not any(slot.required for slot in others)
        more = [slot for slot in others if is_last_chance or self._chance.random() < share]
        return self._moves.tell(part, [asked, *more], asked)

    def _confirm(self, wish: Wish) -> list[Piece]:
        (part, slot), memory = wish, self._memory
        if not wish.applies:
            memory.let_go(wish.decider)
        elif wish not in memory.complaints:
            return self._moves.command("Yes")
        elif slot.name not in part.values:
            memory.let_go(wish)
        elif not slot.options and self._chance.random() > PLAIN_NO:
            return self._correct(wish, is_asked=True)
        else:
            memory.complaints[wish] = None
        return self._moves.command("No")

    def _clarify(self, wish: Wish, prompt: Prompt) -> list[Piece]:
        rows = prompt.turn.results
        wanted, labels = meaning(wish.slot, wish.part.values.get(wish.slot.name)), list(map(label_of, rows))
        if wanted not in labels:
            return self._correct(wish, is_asked=True)
        self._memory.state(wish)
        return self._moves.choose(rows, labels.index(wanted), by_label=True)

    def _say_which_part(self, rows: list[Row]) -> list[Piece]:
        alike = self._alike(self.topic)[: len(rows)]
        return (
            self._moves.choose(rows, alike.index(self.topic)) if self.topic in alike else self._moves.command("Cancel")
        )

    def _correct(self, wish: Wish, is_asked: bool = False) -> list[Piece]:
        self.topic, slot = wish
        part, wrong = wish.part, self._memory.raise_complaint(wish)
        is_shared = sum(slot.names[0] in s.names for p in self._pairs for s in p.frame.slots.values()) > 1
        whose = self._moves.point_at(part, self._alike(part)) if is_shared and part is not self._in_focus else []
        return self._moves.correct(part, slot, wrong, is_asked, whose)

    def _alike(self, part: Part) -> list[Part]:
        return [other for other in self._pairs.values() if other.frame is part.frame]

    def _review(self, part: Part, prompt: Prompt) -> list[Piece]:
        """Answer a question about the whole: is it right, is there more, or what should change?"""
        act, memory, pairs = prompt.turn.act, self._memory, self._pairs
        if said := self._moves.tell(part, [slot for slot in memory.untold(part) if not slot.is_pin]):
            return said
        if act == "confirm" and (extra := next((p for p in prompt.held if p not in pairs and p.values), None)):
            return self._moves.command("Cancel", extra.frame)
        if part.frame.gathers and (missing := next((p for p in memory.wanted if p not in pairs.values()), None)):
            return self._open(missing)
        if act == "add":
            return self._moves.command(self._chance.choice(["No", "Done"]))
        if act == "change" and not (self._last and self._last.turn.act == "change"):
            return self._moves.command("Cancel")
        for reviewed in pairs.values() if part.frame.gathers else [part]:
            memory.review(reviewed)
        if memory.complaints:
            return self._correct(next(iter(memory.complaints)))
        if act == "change":
            return self._moves.repeat(part, memory.unheard(part)) or self._moves.command("Done")
        if part.frame.prompt or part.frame.steps:
            return self._moves.command("Goodbye")
        return self._moves.command({"confirm": "Yes", "present": "No"}.get(act, "Repeat"))
