"""A system turn, as a simulated caller gets it."""

from typing import NamedTuple

from hubbub.simulation.goals import Part
from hubbub.simulation.listening import Reply
from hubbub.turns import Turn
from servers.domain.task import Slot
from servers.messages.acts import Act


class Prompt(NamedTuple):
    """A system turn with all of its `acts`. `held` are the dialogue's parts, of which one is in `focus`."""

    turn: Turn
    reply: Reply
    acts: list[Act]
    held: list[Part]
    focus: Part
    confidences: list[tuple[str, float]]

    @property
    def asked(self) -> Slot | None:
        return self.focus.frame.slots.get(self.turn.asks or "")

    @property
    def question(self) -> str:
        return f"{self.turn.act} {'.'.join(filter(None, (self.focus.frame.name, self.turn.asks)))}"

    @property
    def wants_spelling(self) -> bool:
        return any(act.get("details", {}).get("hint") == "spell" for act in self.acts)

    def has(self, *acts: str) -> bool:
        return any(act["act"] in acts for act in self.acts)

    def only_repeats(self, last: "Prompt") -> bool:
        """Tell whether it shows no sign of having taken in the reply to `last`."""
        is_same = self.question == last.question and self.turn.results == last.turn.results
        is_bare = len(self.acts) == 1 and self.acts[0].get("details", {}).get("again", True)
        return (
            self.has("not_understood", "not_heard", "no_use")
            or bool(is_same and is_bare)
            or self.turn.say == last.turn.say
        )
