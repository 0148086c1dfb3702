"""What a caller wants, has said, and has heard said back."""

from collections import Counter
from typing import NamedTuple

from hubbub.simulation.goals import Part, meaning
from hubbub.simulation.listening import Reply
from servers.domain.task import Slot
from servers.messages.acts import Value

# After this many tries, a caller assumes that the system has a wish and just does not say so.
MOST_REMINDERS = 3
# After this many, a caller waits to hear a fault again before bringing it up again.
MOST_COMPLAINTS = 4


class Wish(NamedTuple):
    part: Part
    slot: Slot

    @property
    def applies(self) -> bool:
        return not self.slot.when or self.slot.when.holds(self.part.values)

    @property
    def decider(self) -> "Wish":
        """The one that its When: tests, or else itself."""
        return Wish(self.part, self.part.frame.slots[self.slot.when.slot]) if self.slot.when else self


def paired(held: list[Part], wanted: list[Part]) -> dict[Part, Part]:
    """Give each held part its goal: the second of a frame goes with the second."""
    pairs: dict[Part, Part] = {}
    for frame in dict.fromkeys(part.frame for part in held):
        ours, theirs = ([part for part in parts if part.frame is frame] for parts in (held, wanted))
        pairs.update(zip(ours, theirs, strict=False))
    return pairs


class Memory:
    """What a caller knows of the call. `complaints` are the wishes still to put right, each with any wrong value."""

    def __init__(self, wanted: list[Part]) -> None:
        self.wanted = wanted
        self.told = {Wish(part, part.frame.slots[name]) for part in wanted for name in part.carried}
        self.complaints: dict[Wish, Value | None] = {}
        self._heard_right: dict[Wish, bool] = {}
        self._misheard: set[Wish] = set()
        self._reminders: Counter[Wish] = Counter()
        self._ignored: Counter[Wish] = Counter()
        self._raised: Counter[Wish] = Counter()
        self._just_put_right: dict[Wish, Value | None] = {}
        self._just_stated: list[Wish] = []

    def next_turn(self, was_ignored: bool) -> None:
        """Begin a turn. What met with no response at all is worth saying again, a few times."""
        if was_ignored:
            self._ignored.update(self._just_stated)
            self._reminders -= Counter(wish for wish in self._just_stated if self._ignored[wish] < MOST_REMINDERS)
            self.complaints |= {
                w: wrong for w, wrong in self._just_put_right.items() if self._raised[w] < MOST_COMPLAINTS
            }
        self._just_put_right, self._just_stated = {}, []

    def listen(self, reply: Reply, pairs: dict[Part, Part], topic: Slot | None) -> None:
        """Take in only what the system says, of all that it holds."""
        for part, goal in pairs.items():
            for name, value in part.values.items():
                slot, wanted = part.frame.slots[name], goal.values.get(name)
                if "choices" in value or not reply.mentions(slot, value):
                    continue
                # A number, or a value that was never wished for, could be there by chance.
                if (slot.type.is_quantity or not (wanted or slot.options)) and not reply.is_about(slot, value):
                    continue
                is_right = meaning(slot, value) == meaning(slot, wanted)
                if not is_right and wanted and wanted["value"] == value["value"]:
                    # Two things of one name sound alike, unless the label is said.
                    is_right = not reply.mentions(slot, {**value, "value": meaning(slot, value)})
                # A question about a value does not show that it was kept.
                self._heard_right[Wish(goal, slot)] = is_right and slot is not topic
                if is_right:
                    self.complaints.pop(Wish(goal, slot), None)
                else:
                    self.complain(Wish(goal, slot), value)
                    self._raised[Wish(goal, slot)] = 0

    def complain(self, wish: Wish, wrong: Value | None = None) -> None:
        """Note a fault. A slot that should not apply at all is blamed on the one that decides that."""
        if not wish.applies:
            wish, wrong = wish.decider, None
        self.complaints[wish] = wrong
        self._misheard.add(wish)

    def raise_complaint(self, wish: Wish) -> Value | None:
        """Bring up a fault, and give the wrong value. It stands until the right one is stated, if there is one."""
        wrong = self.complaints.get(wish)
        self._raised[wish] += 1
        if wish.slot.name not in wish.part.values or self._raised[wish] >= MOST_COMPLAINTS:
            self.let_go(wish)
        return wrong

    def state(self, wish: Wish) -> None:
        self.told |= {wish, wish.decider}
        self._just_stated.append(wish)
        self.let_go(wish)

    def let_go(self, wish: Wish) -> None:
        if wish in self.complaints:
            self._just_put_right[wish] = self.complaints.pop(wish)

    def change_mind(self, wish: Wish, value: Value) -> None:
        self.complain(wish, wish.part.values[wish.slot.name])
        wish.part.values[wish.slot.name] = value
        self._heard_right.pop(wish, None)

    def begin(self, part: Part) -> None:
        """Start a part afresh, since the system does not have it, whatever was said of it before."""
        self.told -= {Wish(part, slot) for slot in part.frame.slots.values() if slot.name not in part.carried}
        self._heard_right = {wish: right for wish, right in self._heard_right.items() if wish.part is not part}
        self.complaints = {wish: wrong for wish, wrong in self.complaints.items() if wish.part is not part}

    def lose(self, part: Part, names: list[str]) -> None:
        """Note that the system has said that it dropped these slots."""
        for wish in (Wish(part, part.frame.slots[name]) for name in names if name in part.values):
            self._heard_right[wish] = False
            self._misheard.add(wish)
            self._raised[wish] += 1
            if self._raised[wish] < MOST_COMPLAINTS:
                self._reminders[wish] = 0

    def untold(self, part: Part) -> list[Slot]:
        slots = (slot for slot in part.frame.slots.values() if slot.name in part.values and not slot.options)
        return [slot for slot in slots if Wish(part, slot) not in self.told]

    def unheard(self, part: Part) -> list[Slot]:
        slots = (part.frame.slots[name] for name in part.values)
        return [
            slot
            for slot in slots
            if not (slot.options or slot.is_secret) and not self._heard_right.get(Wish(part, slot))
        ]

    def unacknowledged(self, part: Part, slots: list[Slot], most: int) -> list[Slot]:
        """List the wishes to say again: never said back, and not sure to be asked for if they were lost."""
        unheard = [Wish(part, slot) for slot in self.unheard(part) if slot in slots]
        at_risk = [wish for wish in unheard if not wish.slot.required or wish.slot.when or wish in self._misheard]
        due = [wish for wish in at_risk if not wish.slot.answers and self._reminders[wish] < most]
        self._reminders.update(due)
        return [wish.slot for wish in due]

    def review(self, part: Part) -> None:
        """Object to what a read-back left out. A wish that was put to an offer of rows has had its answer."""
        has_offers = any(slot.options for slot in part.frame.slots.values())
        for slot in part.frame.slots.values():
            wish = Wish(part, slot)
            if self.unacknowledged(part, [slot], 1 if has_offers and wish not in self._misheard else MOST_REMINDERS):
                self.complaints[wish] = None
