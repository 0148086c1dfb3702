"""A slot as a field of the model's JSON: how it is described, and which values it accepts."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from servers.domain.grammar import concept_nets
from servers.domain.task import WORDS, Slot, concept_key
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.parser.matching import NetMatcher
from servers.phoenix.grammar import Grammar, Item

MOST_CHOICES = 50
MOST_LETTERS = 80
# A net with more wordings than this, or with longer ones, is not listed.
_MOST_WORDINGS = 1000
_MOST_STEPS = 30


class Field:
    """One slot for the model to fill. It `is_usable` only if a type, a list or a net can check its values."""

    def __init__(self, slot: Slot, grammar: Grammar, matcher: NetMatcher) -> None:
        self._slot, self._grammar, self._matcher = slot, grammar, matcher
        nets = concept_nets(grammar)
        fillers = [child.name for child in slot.children if child.fills and child.name != WORDS]
        # Dialled digits stand for a name, and are not one.
        fillers = [name for name in fillers if not (slot.dial and name == "Digits")]
        # For each net that hears a value, the name under which the slot takes it.
        self._nets = {nets[key]: name for name in (*fillers, slot.name) if (key := concept_key(name)) in nets}
        if slot.type.is_resolved:
            self._nets = {slot.type.concept: [*fillers, slot.name][0]}
        self._choices = {} if slot.type.is_resolved else self._listed()
        self.is_usable = bool(self._nets) and not (slot.open_type and slot.open_type.is_whole_turn)

    @property
    def schema(self) -> dict[str, Any]:
        return {"enum": [*self._choices, None]} if self._choices else {"type": ["string", "null"]}

    @property
    def description(self) -> str:
        slot = self._slot
        parts = [f"{slot.name}: the {slot.names[0]}."]
        if self._choices:
            parts.append(f"One of: {', '.join(self._choices)}.")
        elif examples := slot.examples or slot.type.examples:
            parts.append(f"In words, such as: {'; '.join(examples)}.")
        return " ".join(parts)

    def accepted(self, value: object, said: Sequence[str]) -> Concept | None:
        """Give the slot's concept for a value of the model's, if that passes as a caller's would."""
        text = str(value) if type(value) in (str, int, float) else ""
        if not (0 < len(text) <= MOST_LETTERS and text.isprintable()):
            return None
        if kind := self._slot.open_type:
            # Such a type takes nearly any letters, so they have to be the caller's.
            are_said = all(run in "".join(said) for run in re.findall(r"[^\W\d_]+", text.lower()))
            is_a_value = are_said and "problem" not in kind.read(text)
            return Concept(name=self._slot.name, value=text, words=[], children=[]) if is_a_value else None
        return self._choices.get(text) or self._matched(spoken_words(text))

    def _matched(self, words: list[str]) -> Concept | None:
        for net, name in self._nets.items() if words else ():
            if found := self._matcher.concept(words, net):
                inner: Concept = {**found, "name": name}
                if name == self._slot.name:
                    return inner
                return Concept(name=self._slot.name, value=inner["value"], words=[], children=[inner])
        return None

    def _listed(self) -> dict[str, Concept]:
        """Give the concept of each value, if there are few."""
        every = (words for net in self._nets for words in _wordings(self._grammar, (Item(net, is_call=True),)))
        wordings = list(islice(every, _MOST_WORDINGS + 1))
        if len(wordings) > _MOST_WORDINGS or None in wordings:
            return {}
        spoken = ([word for word in words if word not in ("<s>", "</s>")] for words in wordings if words)
        concepts = [found for found in map(self._matched, spoken) if found]
        # Words that fit several entries name none of them.
        plain = (c for c in concepts if not any("choices" in part for part in (c, *c["children"])))
        choices = {self._gist(concept): concept for concept in plain}
        return choices if len(choices) <= MOST_CHOICES else {}

    def _gist(self, concept: Concept) -> str:
        """Give a value without the words of its role: Denver, for "to Denver"."""
        inner = (child for child in concept["children"] if self._slot.takes(child["name"]))
        return next(inner, concept)["value"]


def _wordings(grammar: Grammar, items: tuple[Item, ...], steps: int = 0) -> Iterator[tuple[str, ...] | None]:
    """List what some items of a pattern match, with no repeats. None stands for a wording that goes on too long."""
    if not items or steps > _MOST_STEPS:
        yield None if items else ()
        return
    first, rest = items[0], items[1:]
    if first.optional:
        yield from _wordings(grammar, rest, steps + 1)
    if not first.is_call:
        yield from (None if tail is None else (first.name, *tail) for tail in _wordings(grammar, rest, steps + 1))
    elif net := grammar.nets.get(first.name):
        if net.reserve:
            yield None
        for pattern in net.patterns:
            yield from _wordings(grammar, pattern.items + rest, steps + 1)
