"""A system turn as a simulated caller gets it, who knows of the dialogue's values only those that were said aloud."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hubbub.simulation.goals import Part
from hubbub.turns import Turn
from servers.domain.task import Slot
from servers.english import saying
from servers.english.normalise import spoken_words
from servers.english.numbers import read_numbers
from servers.messages.acts import Act, Value

Tokens = Sequence[str | int]
Values = dict[str, dict[str, Value]]


class Reply:
    """What the system said, as `text`. `word` shows how its `acts` would be worded with any `values`."""

    def __init__(self, text: str, acts: list[Act], values: Values, word: Callable[[list[Act], Values], object]) -> None:
        self._said, self._acts, self._values, self._word = _tokens(text), acts, values, word

    def mentions(self, slot: Slot, value: Value) -> bool:
        """Tell whether a value's words are there, for whatever reason."""
        if slot.type.is_digit_string and not slot.type.is_open:
            digits = "".join(str(token) if isinstance(token, int) else " " for token in self._said)
            return str(value["value"]) in digits
        if slot.options:
            return any(all(map(self._has, cells)) for cells in _descriptions(slot, value))
        return self._holds(_tokens(str(slot.type.plain_words(value["value"]))))

    def is_about(self, slot: Slot, value: Value) -> bool:
        """Tell whether another value would have been worded otherwise. "Three offers" is not about a party of three."""
        acts, values = (_with_another(each, slot, value["value"]) for each in (self._acts, self._values))
        return self._word(acts, values) != self._word(self._acts, self._values)

    def _holds(self, phrase: Tokens) -> bool:
        return bool(phrase) and any(self._said[at : at + len(phrase)] == phrase for at in range(len(self._said)))

    def _has(self, cell: object) -> bool:
        in_pairs = isinstance(cell, int) and self._holds(_tokens(saying.pairs(cell)))
        return in_pairs or self._holds(_tokens(str(cell)))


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

    def is_like(self, last: "Prompt") -> bool:
        """Tell whether it asks the same question of the same values and rows."""
        return (self.question, self.turn.state, self.turn.results) == (
            last.question,
            last.turn.state,
            last.turn.results,
        )

    def only_repeats(self, last: "Prompt") -> bool:
        """Tell whether it shows no sign of having taken in the reply to `last`."""
        is_same = self.question == last.question and self.turn.results == last.turn.results
        is_bare = len(self.acts) == 1 and self.acts[0].get("details", {}).get("again", True)
        is_repeated = bool(is_same and is_bare) or self.turn.say == last.turn.say
        return is_repeated or self.has("not_understood", "not_heard", "no_use")


def _tokens(text: str) -> Tokens:
    return read_numbers(spoken_words(text))


def _with_another(tree: Any, slot: Slot, old: Any) -> Any:
    if isinstance(tree, list):
        return [_with_another(branch, slot, old) for branch in tree]
    if not isinstance(tree, dict):
        return tree
    if isinstance(held := tree.get(slot.name), dict) and held.get("value") == old:
        return {**tree, slot.name: {**held, "value": slot.type.unlikely_value, "parts": {}}}
    return {key: _with_another(branch, slot, old) for key, branch in tree.items()}


def _descriptions(slot: Slot, value: Value) -> list[list[object]]:
    """List the sets of cells by which a chosen row is told: its value, or what its Echo: or Confirm: reads."""
    row, ways = value.get("row", {}), [[value["value"]]]
    for phrase in filter(None, (slot.echo, slot.confirm)):
        ways.append([row.get(r.column) if r.column else value["value"] for r in phrase.references()])
    return [way for way in ways if way]
