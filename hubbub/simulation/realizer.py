"""Puts what a caller means into the grammar's words."""

import random
from collections.abc import Mapping, Sequence
from itertools import chain

from hubbub.simulation.phrasing import Phraser, Piece, words_of
from hubbub.simulation.vocabulary import Vocabulary, Words
from servers.domain.examples.nets import PHRASES, without_phrases
from servers.domain.task import Frame, Slot, Subject, Task
from servers.english.normalise import spoken_words
from servers.messages.acts import Value
from servers.phoenix.grammar import is_concept

TRIES = 12
QUALIFIED = 0.25


class Realizer:
    """Words commands and values. It gives no piece for what the grammar has no way to say."""

    def __init__(self, phraser: Phraser, vocabulary: Vocabulary, task: Task) -> None:
        self._phraser, self.vocabulary = phraser, vocabulary
        grammar = phraser.grammar
        # A grammar allows any frame's noun in "the first one", and in its sentences. The wrong frame's would be a lie.
        self._nouns = {frame: self._nouns_for(frame) for frame in task.frames.values() if not frame.find}
        secrets = (word for slot in task.slots() if slot.is_pin for word in spoken_words(slot.names[0]))
        self._all_nouns = set(secrets).union(*self._nouns.values())
        sentences = (name for name in without_phrases(grammar).top_level() if not is_concept(name))
        self._sentences = {name: grammar.reachable([name]) for name in sentences}
        self._phrases = {s: f"{PHRASES}{f.name}.{s.name}" for f in task.frames.values() for s in f.slots.values()}

    def command(
        self, name: str, chance: random.Random, about: Subject | None = None, alone: bool = False
    ) -> list[Piece]:
        """Word one of the universal concepts, which names the slot or frame that it is `about`."""
        holes = {"Slot_Name": Piece(tuple(spoken_words(about.names[0])), "Slot_Name")} if about else {}
        for _ in range(TRIES if name in self._phraser.grammar.nets else 0):
            pieces = self._phraser.draw(name, chance, holes, alone)
            if pieces and (holes["Slot_Name"] in pieces if about else self._is_neutral(words_of(pieces))):
                return [Piece(words_of(pieces), name)]
        return []

    def meaning(self, concept: str, value: str, chance: random.Random) -> list[Piece]:
        ways = list(filter(self._is_neutral, self.vocabulary.wordings(concept).get(value, ())))
        return [Piece(chance.choice(ways), concept)] if ways else []

    def naming(self, frame: Frame, chance: random.Random) -> list[Piece]:
        net = self._phraser.concept(frame.name)
        if not net and PHRASES + frame.name in self._phraser.grammar.nets:
            return [Piece(words_of(self._phraser.draw(PHRASES + frame.name, chance) or []), frame.name)]
        words = words_of(self._phraser.draw(net, chance, {}) or []) if net else ()
        return [Piece(words, net)] if net and words else []

    def bare(self, slot: Slot, values: Mapping[str, Value], chance: random.Random) -> list[Piece]:
        """Word a value alone, which does not say what slot it is for."""
        wanted, after = values[slot.name], values.get(slot.after.slot) if slot.after else None
        names = [*(child.name for child in slot.children if child.fills), slot.name]
        heard = (name for name in names if slot.type.is_resolved or self.vocabulary.wordings(name))
        name = next((name for name in names if name in wanted["parts"]), None) or next(heard, names[0])
        value = wanted["value"] if slot.type.is_resolved else wanted["parts"].get(name, wanted["value"])
        words = self.vocabulary.words(name, slot.type, value, chance, after and after["value"])
        return [Piece(words, self._phraser.concept(name) or name, slot)] if words else []

    def marked(self, slot: Slot, values: Mapping[str, Value], chance: random.Random) -> list[Piece]:
        """Word a value within the slot's own concept."""
        net, bare = self._phraser.concept(slot.name), self.bare(slot, values, chance)
        if bare and self._phrases[slot] in self._phraser.grammar.nets and net in (None, bare[0].concept):
            # A long one is likely to speak of other things too.
            drawn = (self._phraser.draw(self._phrases[slot], chance, {bare[0].concept: bare[0]}) for _ in range(3))
            return [Piece(words_of(min((way or bare for way in drawn), key=len)), net or slot.name, slot)]
        if not net or not bare or bare[0].concept == net:
            return bare if net else []
        holes = {bare[0].concept: bare[0]}
        if chance.random() < QUALIFIED:
            holes |= self._qualifiers(slot, values[slot.name], chance)
        for _ in range(TRIES):
            if bare[0] in (pieces := self._phraser.draw(net, chance, holes) or []):
                return [Piece(words_of(pieces), net, slot)]
        if not slot.type.is_quantity:
            return []
        ways = self.vocabulary.wordings(net, slot.type).get(values[slot.name]["value"])
        return [Piece(chance.choice(ways), net, slot)] if ways else []

    def value(self, slot: Slot, value: Value, is_bare: bool, chance: random.Random) -> list[Piece]:
        """Word a value that is not the goal's: marked, unless it `is_bare` or the grammar has no way."""
        marked = [] if is_bare else self.marked(slot, {slot.name: value}, chance)
        return marked or self.bare(slot, {slot.name: value}, chance)

    def sentence(
        self, frame: Frame, pieces: Sequence[Piece], chance: random.Random, optional: Sequence[Piece] = ()
    ) -> list[Piece]:
        """Put as many pieces as fit into one of the grammar's sentences, and the rest after it."""
        holes = {piece.concept: piece for piece in reversed([*pieces, *optional])}
        nets = [net for net, reached in self._sentences.items() if any(piece.concept in reached for piece in pieces)]
        drawn = [self._phraser.draw(chance.choice(nets), chance, holes) or [] for _ in range(TRIES if nets else 0)]
        drawn = [way for way in drawn if all(piece.concept or self._is_neutral(piece.words, frame) for piece in way)]
        best = max([[], *drawn], key=lambda sentence: sum(piece in sentence for piece in pieces))
        return [*best, *(piece for piece in pieces if piece not in best)]

    def _nouns_for(self, frame: Frame) -> set[str]:
        said = [*map(spoken_words, frame.names), *chain(*self.vocabulary.wordings(frame.name).values())]
        return {words[-1] + ending for words in said if words for ending in ("", "s")}

    def _is_neutral(self, words: Words, frame: Frame | None = None) -> bool:
        return self._all_nouns.intersection(words) <= (self._nouns[frame] if frame else set())

    def _qualifiers(self, slot: Slot, wanted: Value, chance: random.Random) -> dict[str, Piece]:
        """Word what the row behind a value has for the children that only qualify it."""
        found = {}
        for net in filter(None, (self._phraser.concept(child.name) for child in slot.children if not child.fills)):
            ways: list[Words] = []
            for cell in [*wanted.get("row", {}).values(), *str(wanted.get("row", {}).get("label")).split(", ")[1:]]:
                ways = ways or self.vocabulary.wordings(net).get(cell, [])
            if ways:
                found[net] = Piece(chance.choice(ways), net)
        return found
