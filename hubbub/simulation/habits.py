"""The ways in which people stray from a plain answer: they exclude, hedge, correct themselves and chat."""

import random
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from hubbub.simulation.goals import Goals, Part, meaning
from hubbub.simulation.listening import Prompt
from hubbub.simulation.phrasing import PAUSE, Piece, words_of
from hubbub.simulation.realizer import Realizer
from servers.domain.task import Slot
from servers.english import caller_phrases as phrases

HABITS = ("excludes", "hedges", "corrects", "chats")
HABITS_OF_A_CALLER = 2
# The chance of showing a habit, in a turn that allows it.
SHOWN = 0.6
HEDGE = "Hedge"


class Unwanted(NamedTuple):
    """A value that the caller named only to exclude it or take it back."""

    part: Part
    slot: Slot
    meaning: Any


class Habits:
    """One caller's habits. A `share` of callers have any.

    `shown` are those used so far, and `misread` the slots in which the system then believed an unwanted value.
    """

    def __init__(self, share: float, goal: list[Part], realizer: Realizer, goals: Goals, chance: random.Random) -> None:
        self._goal, self._realizer, self._goals, self._chance = goal, realizer, goals, chance
        self._own = chance.sample(HABITS, HABITS_OF_A_CALLER) if chance.random() < share else []
        self._just_named: Unwanted | None = None
        self.shown: set[str] = set()
        self.stalled: set[str] = set()
        self.excluded: list[Unwanted] = []
        self.misread: list[str] = []

    def check(self, prompt: Prompt, pairs: dict[Part, Part]) -> None:
        """Note whether the system took the last turn's unwanted value. To ask about it is not to believe it."""
        named, self._just_named = self._just_named, None
        if not named or (prompt.asked is named.slot and prompt.turn.act in ("confirm", "clarify")):
            return
        held = [part.values.get(named.slot.name) for part, goal in pairs.items() if goal is named.part]
        if named.meaning in (meaning(named.slot, value) for value in held):
            self.misread.append(f"{named.part.frame.name}.{named.slot.name}")

    def stall(self, prompt: Prompt, part: Part | None) -> list[Piece]:
        """Hedge, or only rule a value out, in place of an answer. Asked again, the caller answers properly."""
        if not part or prompt.question in self.stalled:
            return []
        said: list[Piece] = []
        slot = prompt.asked
        if prompt.turn.act == "confirm" and self._feels_like("hedges"):
            self.shown.add("hedges")
            said = [piece._replace(concept=HEDGE) if piece.words else piece for piece in self._say(phrases.HEDGES)]
        elif prompt.turn.act == "prompt" and slot and not slot.type.is_quantity and not prompt.wants_spelling:
            other = self._unwanted("excludes", part, slot, is_bare=True)
            said = other and self._say(phrases.EXCLUSIONS_ALONE, other=other)
        if said:
            self.stalled.add(prompt.question)
        return said

    def reword(self, answer: list[Piece], part: Part, is_first: bool) -> list[Piece]:
        """Say an answer in the caller's own way, which means the same."""
        values = [(at, piece.slot) for at, piece in enumerate(answer) if piece.slot]
        if any(_is_dictated(slot) for _, slot in values):
            return answer
        concepts = {piece.concept for piece in answer}
        if values and concepts.isdisjoint(("No", "Not", "Change")):
            at, slot = self._chance.choice(values)
            exclusions = phrases.EXCLUSIONS_WITH_A_VALUE if len(answer) == 1 else phrases.EXCLUSIONS_WITHIN
            for habit, ways in (("corrects", phrases.SELF_CORRECTIONS), ("excludes", exclusions)):
                if other := self._unwanted(habit, part, slot, answer[at].is_bare):
                    answer = [*answer[:at], *self._say(ways, other=other, value=[answer[at]]), *answer[at + 1 :]]
                    break
        if "Spelling" not in concepts and self._feels_like("chats"):
            self.shown.add("chats")
            return self._say(phrases.OPENING_CHAT if is_first else phrases.CHAT, answer=answer)
        return answer

    def _feels_like(self, habit: str) -> bool:
        return habit in self._own and self._chance.random() < SHOWN

    def _unwanted(self, habit: str, part: Part, slot: Slot, is_bare: bool) -> list[Piece]:
        """Word another value for a slot, if the caller feels like the habit and the slot suits it."""
        # "Not before nine" would be a time of its own, and nobody rules out a phone number.
        cannot_exclude = slot.type.has_spans or slot.type.is_digit_string or slot.type.is_open
        if slot.name not in part.values or slot.options or slot.answers or slot.is_secret or _is_dictated(slot):
            return []
        if (habit == "excludes" and cannot_exclude) or not self._feels_like(habit):
            return []
        other = self._goals.other_value(slot, part, self._chance)
        # The goal's own value is still to come, if the caller is going to change their mind.
        wanted = [meaning(slot, goal.values.get(slot.name)) for goal in self._goal if goal.frame is part.frame]
        if not other or meaning(slot, other) in wanted:
            return []
        said = self._realizer.value(slot, other, is_bare, self._chance)
        if not said:
            return []
        self.shown.add(habit)
        self._just_named = Unwanted(part, slot, meaning(slot, other))
        if habit == "excludes":
            self.excluded.append(self._just_named)
        # With its slot, the piece would count as the caller's wish.
        return [Piece(words_of(said), said[0].concept)]

    def _say(self, ways: Sequence[str], **blanks: list[Piece]) -> list[Piece]:
        pieces: list[Piece] = []
        for text in filter(str.strip, re.split(r"(\{\w+\}|,)", self._chance.choice(ways))):
            pieces += [PAUSE] if text == "," else blanks.get(text.strip("{}"), [Piece(tuple(text.split()))])
        return pieces


def _is_dictated(slot: Slot) -> bool:
    """Tell whether every word of an answer is kept, so that small talk would be part of it."""
    return bool(slot.open_type and slot.open_type.is_whole_turn)
