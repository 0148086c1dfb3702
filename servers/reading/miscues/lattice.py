"""All the ways of reading some words aloud: whole or by syllables, with false starts, repeats, skips and asides."""

from collections.abc import Sequence
from itertools import count
from typing import Literal, NamedTuple

from servers.acoustics.network import Arc
from servers.english.lexicon.dictionary import VOWELS, Phones
from servers.english.lexicon.syllables import syllables_of

# Costs, in log likelihood. Each has to outweigh what a mispronounced word would gain by being called something else.
BY_SYLLABLES, FALSE_START, ASIDE = 15.0, 110.0, 70.0
GOING_BACK, EACH_WORD_BACK, FURTHEST_BACK = 120.0, 5.0, 8
SKIPPING, EACH_WORD_SKIPPED, FURTHEST_SKIP = 70.0, 10.0, 6
# After a pause the reader may be at any of the words, as when a line is skipped.
LEAPING = 180.0
# An aside is any sound at all. It stands on a phone that no word has, whose scores are made constants: the
# acoustic model's, and the phone network's.
ASIDE_PHONE, ASIDE_FRAME, ASIDE_DOUBT = "+SPN+", 4.5, 3.0


class Unit(NamedTuple):
    """What an arc stands for. A word read by syllables has a `part` for each."""

    kind: Literal["word", "false_start", "aside"]
    word: int
    part: int = 0


class Lattice:
    """The arcs for a `span` of words. Node 0 expects the word `due`, then one stands before each word and after all."""

    def __init__(self, ways: Sequence[Sequence[Phones]], span: range, due: int) -> None:
        self.span, self._due = span, due
        self.arcs: list[Arc] = []
        self.units: dict[str, Unit] = {}
        self.sounds: dict[str, Sequence[Phones]] = {}
        self._inner_nodes = count(len(span) + 2)
        self._leap = next(self._inner_nodes)
        self.arcs += [Arc(self.node(word), self._leap, "", -LEAPING) for word in range(span.start, span.stop + 1)]
        for word in span:
            self._add_word(word, ways[word])
        for word in range(span.start, span.stop + 1):
            self._add(Unit("aside", word), [(ASIDE_PHONE,)], self._ways_in(word, near=True), self.node(word), ASIDE)

    def node(self, word: int) -> int:
        return word - self.span.start + 1

    def _add_word(self, word: int, ways: Sequence[Phones]) -> None:
        starts, here, after = self._ways_in(word), self.node(word), self.node(word + 1)
        self._add(Unit("word", word), ways, starts, after)
        syllables = syllables_of(ways[0])
        openings = [sum(syllables[:length], ()) for length in range(1, len(syllables))]
        vowel = next((at for at, phone in enumerate(ways[0]) if phone in VOWELS), 0)
        if 0 < vowel < len(syllables[0]) - 1:
            openings.append(ways[0][: vowel + 1])
        if openings:
            self._add(Unit("false_start", word), openings, self._ways_in(word, near=True), here, FALSE_START)
        starts = self._ways_in(word, near=True)
        for part, syllable in enumerate(syllables if len(syllables) > 1 else (), 1):
            end = after if part == len(syllables) else next(self._inner_nodes)
            self._add(Unit("word", word, part), [syllable], starts, end, BY_SYLLABLES * (part == 1))
            starts = {end: 0.0}

    def _ways_in(self, word: int, near: bool = False) -> dict[int, float]:
        """The cost of coming from each node. If `near`, only with no jump."""
        if near:
            return {self.node(word): 0.0} | ({0: 0.0} if word == self._due else {})
        others = range(max(self.span.start, word - FURTHEST_SKIP), min(self.span.stop, word + FURTHEST_BACK) + 1)
        return {self.node(due): _jump_cost(due, word) for due in others} | {
            0: _jump_cost(self._due, word),
            self._leap: 0.0,
        }

    def _add(self, unit: Unit, ways: Sequence[Phones], starts: dict[int, float], end: int, cost: float = 0) -> None:
        name = " ".join(map(str, unit))
        self.units[name], self.sounds[name] = unit, ways
        self.arcs += [Arc(start, end, name, -cost - own) for start, own in starts.items()]


def _jump_cost(due: int, word: int) -> float:
    if word == due:
        return 0.0
    if word < due:
        return min(GOING_BACK + EACH_WORD_BACK * (due - word - 1), LEAPING)
    return min(SKIPPING + EACH_WORD_SKIPPED * (word - due - 1), LEAPING)
