"""Recognition errors, made concept by concept, with confidences as imperfect as the real ones."""

import random

from hubbub.simulation.goals import Goals, Part
from hubbub.simulation.phrasing import Piece
from hubbub.simulation.realizer import Realizer
from servers.domain.task import Slot
from servers.english import replies
from servers.messages.hypotheses import Word

KINDS = {"substitution": 0.5, "deletion": 0.3, "insertion": 0.2}
# What an inserted concept is.
INTRUDERS = {"value": 0.6, "answer": 0.2, "command": 0.2}
COMMANDS = "Help Repeat Restart Goodbye Change Not Go_Back Status Hold Cancel Operator Done More Another".split()
# Beta distributions. Where a fifth of the concepts are wrong, a confidence is then the true chance of being right.
RIGHT, WRONG = (2.2, 0.3), (1.2, 1.3)
WORD_SECONDS = 0.3
_OPPOSITES = {"Yes": "No", "No": "Yes"}
_POSITIONS = replies.POSITIONS[:3]


class Mishearing:
    """Stands in for a recognizer, in which each concept suffers one error with the probability `rate`."""

    def __init__(self, realizer: Realizer, goals: Goals, goal: list[Part], rate: float, chance: random.Random) -> None:
        self._realizer, self._goals, self._goal, self._rate, self._chance = realizer, goals, goal, rate, chance

    def words(self, pieces: list[Piece], part: Part) -> list[Word]:
        """Give the words as a recognizer would. `part` is what the caller is talking about."""
        heard = [pair for piece in pieces if piece.words for pair in self._hear(piece, part)]
        heard = heard or [(Piece((replies.HESITATION,)), WRONG)]
        sure = [(piece.words, self._chance.betavariate(*shape)) for piece, shape in heard]
        flat = [(word, confidence) for words, confidence in sure for word in words]
        return [
            Word(word=word, start=at * WORD_SECONDS, end=(at + 1) * WORD_SECONDS, posterior=confidence)
            for at, (word, confidence) in enumerate(flat)
        ]

    def _hear(self, piece: Piece, part: Part) -> list[tuple[Piece, tuple[float, float]]]:
        if not piece.concept or self._chance.random() >= self._rate:
            return [(piece, RIGHT)]
        kind = self._pick(KINDS)
        if kind == "deletion":
            return []
        if kind == "substitution":
            return [(wrong, WRONG) for wrong in self._confusion(piece, part) or self._intruder(part)]
        both = [(piece, RIGHT), *((wrong, WRONG) for wrong in self._intruder(part))]
        return self._chance.sample(both, len(both))

    def _confusion(self, piece: Piece, part: Part) -> list[Piece]:
        """Replace a concept by another of its kind, which is the hardest error to see."""
        if piece.slot:
            return self._wrong_value(piece.slot, part, piece.is_bare)
        if piece.concept in _OPPOSITES:
            return self._realizer.command(_OPPOSITES[piece.concept], self._chance)
        if piece.concept == "Choice":
            ways = self._realizer.vocabulary.wordings("Choice")
            others = [position for position in _POSITIONS if piece.words not in ways.get(position, ())]
            return self._realizer.meaning("Choice", self._chance.choice(others), self._chance)
        return []

    def _intruder(self, part: Part) -> list[Piece]:
        part = self._chance.choice(self._goal) if part.frame.gathers else part
        kind, slots = self._pick(INTRUDERS), [slot for slot in part.frame.slots.values() if not slot.options]
        if kind == "value" and slots and (value := self._wrong_value(self._chance.choice(slots), part, is_bare=False)):
            return value
        command = self._realizer.command(self._chance.choice(COMMANDS), self._chance) if kind == "command" else []
        return command or self._realizer.command(self._chance.choice(list(_OPPOSITES)), self._chance)

    def _wrong_value(self, slot: Slot, part: Part, is_bare: bool) -> list[Piece]:
        other = self._goals.other_value(slot, part, self._chance)
        return self._realizer.value(slot, other, is_bare, self._chance) if other else []

    def _pick(self, weights: dict[str, float]) -> str:
        return self._chance.choices(list(weights), list(weights.values()))[0]
