"""The things that a caller can say about a goal, each in several ways."""

import random
from collections.abc import Sequence

from hubbub.simulation.goals import Part
from hubbub.simulation.phrasing import Piece
from hubbub.simulation.realizer import Realizer
from servers.dialogue.context import label_of
from servers.domain.task import Slot, Subject
from servers.english import replies
from servers.english.normalise import spoken_words
from servers.messages.acts import Row, Value

BARE_ANSWER = 0.6
ANSWER_IN_A_SENTENCE, SEVERAL_IN_A_SENTENCE = 0.15, 0.7
BY_LABEL = 0.75
_NOT = Piece((replies.NOT,), "Not")
_CHANGE = Piece((replies.CHANGE,), "Change")


class Moves:
    def __init__(self, realizer: Realizer, chance: random.Random) -> None:
        self._realizer, self._chance = realizer, chance

    def command(self, name: str, about: Subject | None = None, alone: bool = True) -> list[Piece]:
        return self._realizer.command(name, self._chance, about, alone)

    def tell(self, part: Part, slots: Sequence[Slot], asked: Slot | None = None) -> list[Piece]:
        pieces = self._values(part, slots, asked)
        if self._chance.random() < (SEVERAL_IN_A_SENTENCE if len(pieces) > 1 else ANSWER_IN_A_SENTENCE):
            name = self._realizer.naming(part.frame, self._chance)
            return self._realizer.sentence(part.frame, pieces, self._chance, name)
        return pieces

    def repeat(self, part: Part, slots: Sequence[Slot]) -> list[Piece]:
        """Give values again, more carefully than the first time."""
        return [
            piece
            for slot in slots
            for piece in self._realizer.marked(slot, part.values, self._chance) or self._values(part, [slot], None)
        ]

    def open(self, part: Part, slots: Sequence[Slot], again: bool) -> list[Piece]:
        """Ask for a part by name. It is `again` if there is one of its kind already."""
        name, values = self._realizer.naming(part.frame, self._chance), self._values(part, slots, None)
        if again:
            return [*self.command("Another", alone=False), *name, *values]
        return self._realizer.sentence(part.frame, [*name, *values], self._chance)

    def spell(self, part: Part, slot: Slot) -> list[Piece]:
        value = part.values[slot.name]
        letters = "".join(spoken_words(str(next(iter(value["parts"].values()), value["value"])))).replace("'", "")
        return [Piece(tuple(letters), "Spelling")]

    def choose(self, rows: list[Row], at: int, by_label: bool = False) -> list[Piece]:
        if len(rows) == 1:
            return self.command("Yes")
        label = tuple(spoken_words(label_of(rows[at])))
        if at >= len(replies.POSITIONS) or (by_label and self._chance.random() < BY_LABEL):
            shared = set.intersection(*(set(spoken_words(label_of(row))) for row in rows))
            telling = tuple(word for word in label if word not in shared)
            return [Piece(self._chance.choice([label, telling or label]), "Choice")]
        return self._realizer.meaning("Choice", replies.POSITIONS[at], self._chance)

    def compare(self, phrase: str) -> list[Piece]:
        return self._realizer.meaning("Compare", phrase, self._chance)

    def point_at(self, part: Part, alike: list[Part]) -> list[Piece]:
        """Name a part, as in "the second order", where a slot's name alone would not say whose it is."""
        position = [Piece((replies.POSITIONS[alike.index(part)],), "Choice")] * (len(alike) > 1)
        return [Piece((replies.THE,)), *position, Piece(tuple(spoken_words(part.frame.names[0])), part.frame.name)]

    def correct(self, part: Part, slot: Slot, wrong: Value | None, is_asked: bool, whose: list[Piece]) -> list[Piece]:
        change, old = self.command("Change", slot, alone=False), self._denial(slot, wrong)
        if whose:
            is_the_whole = slot.names[0] == part.frame.names[0]
            change = [_CHANGE, *whose] if is_the_whole else [*change, Piece((replies.OF,)), *whose]
        if slot.name not in part.values:
            ways = [[*self.command("Any", slot), *(whose and [Piece((replies.FOR,)), *whose])], old]
        elif slot.options:
            ways = [change]
        else:
            bare = self._realizer.bare(slot, part.values, self._chance)
            marked = self._realizer.marked(slot, part.values, self._chance)
            # Speech has no commas, and "no, later than nine" would be a time of its own.
            new = bare if is_asked and not slot.type.has_spans and self._chance.random() < BARE_ANSWER else marked
            ways = [
                [*self.command("No", alone=False), *new] if new and not whose else [],
                old and bare and [*old, *bare],
                self._chance.choice([change, bare and [*change, Piece((replies.TO,)), *bare]]),
            ]
        return self._chance.choice([way for way in ways if way] or [change])

    def _denial(self, slot: Slot, wrong: Value | None) -> list[Piece]:
        # "Not before nine" would be a time of its own.
        if not wrong or slot.options or (slot.type.has_spans and " " in wrong["value"]):
            return []
        return (old := self._realizer.bare(slot, {slot.name: wrong}, self._chance)) and [_NOT, *old]

    def _values(self, part: Part, slots: Sequence[Slot], asked: Slot | None) -> list[Piece]:
        pieces: list[Piece] = []
        for slot in slots:
            bare = self._realizer.bare(slot, part.values, self._chance)
            marked = self._realizer.marked(slot, part.values, self._chance)
            if slot is asked:
                answers = [word for word, value in slot.answers.items() if value == part.values[slot.name]["value"]]
                bare = self.command(answers[0].title(), alone=len(slots) == 1) if answers else bare
            elif not _goes_without_marking(slot, part, slots):
                bare = []
            pieces += (bare or marked) if self._chance.random() < BARE_ANSWER else (marked or bare)
        return pieces


def _goes_without_marking(slot: Slot, part: Part, together: Sequence[Slot]) -> bool:
    """Tell whether an unasked date or time will be taken for this slot, which must be the frame's first."""
    first = next(other for other in part.frame.slots.values() if other.type is slot.type)
    is_first = slot.type.is_moment and first is slot
    return is_first and not any(other.when or other.after for other in together)
