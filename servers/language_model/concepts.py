"""The concept model: P(words | concepts) from the grammar, times P(concepts | last prompt), summed over parses."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from servers.language_model.adaptation import Text
from servers.language_model.automaton import Automaton, Position
from servers.language_model.classes import Classes, classes_of, plain_words
from servers.language_model.rules import ANOTHER_SLOT, ANY_WORD, END, Choice, Rule, Rules, Symbol
from servers.language_model.spoken import spoken_part
from servers.language_model.states import OPEN
from servers.phoenix.grammar import Grammar

if TYPE_CHECKING:
    from servers.language_model.mixing import Mixture

# The chance of a word that no net covers: in place of a slot, and after another such word.
FILLER, MORE_FILLER = 0.1, 0.4
SLOT_AFTER_FILLER = 0.4
NOTHING_SAID = 0.01
# Of filler words, the shares that are part of a name, that come from adaptation texts, and that are unknown.
FILLER_IN_NAMES, FILLER_IN_TEXTS, FILLER_UNKNOWN = 0.05, 0.45, 0.05
# An unknown word is spelled out at random, in letters, apostrophes and an end.
LETTERS = 28
# Readings further behind the best are dropped, which can only lower a probability.
BEAM, MOST_READINGS = 1e-14, 64
MOST_MOVES = 256
REMEMBERED_PREFIXES = 1_000
_TINY = 1e-200


@dataclass(slots=True)
class _Prefix:
    """Every reading of the words so far. Each one's probability is its value times `exp(log_scale)`."""

    readings: dict[Position, float]
    log_scale: float = 0.0
    longer: dict[str, "_Prefix"] = field(default_factory=dict)


class ConceptModel:
    """Scores word strings, given the concepts that `answers` names for each dialogue state. Any other state is open.

    Adaptation `texts` lend their words to the filler, and their trigram is one more filler, for a whole sentence.
    """

    def __init__(
        self, grammar: Grammar, answers: Mapping[str, Sequence[str]] | None = None, texts: Sequence[Text] = ()
    ) -> None:
        grammar = spoken_part(grammar)
        rules, words, classes = Rules(grammar, answers), plain_words(grammar), classes_of(grammar)
        self._texts = _mixture(words, classes, texts) if texts else None
        self._filler_words = _filler_words(words, classes, self._texts.word_counts if self._texts else {})
        rest = Rule()
        self._starts = {state: self._start(rules, state, rest) for state in (OPEN, *(answers or ()))}
        rest.choices = [Choice(1 - ANOTHER_SLOT, (END,)), *self._slot_or_filler(rules, OPEN, rest, ANOTHER_SLOT)]
        self._automaton = Automaton(self._starts.values(), MOST_MOVES)
        self._prefixes: dict[Rule, _Prefix] = {}
        self._remembered = 0

    def log_probabilities(self, strings: Sequence[Sequence[str]], state: str = OPEN) -> list[float]:
        """Score any words, as finite natural logarithms. Over all strings the probabilities sum to at most one."""
        by_concepts = [self._by_concepts(words, state) for words in strings]
        if not self._texts:
            return by_concepts
        return self._texts.averaged_with(by_concepts, strings)

    def _by_concepts(self, words: Sequence[str], state: str) -> float:
        if self._remembered > REMEMBERED_PREFIXES:
            self._prefixes, self._remembered = {}, 0
        start = self._starts.get(state, self._starts[OPEN])
        prefix = self._prefixes.setdefault(start, _Prefix({((start,), 0): 1.0}))
        for word in words:
            if word not in prefix.longer:
                prefix.longer[word] = self._extend(prefix, word)
                self._remembered += 1
            prefix = prefix.longer[word]
        moves = self._automaton.moves
        ended = sum(p * chance for position, p in prefix.readings.items() for _, chance in moves(position, END))
        return prefix.log_scale + math.log(ended)

    def _start(self, rules: Rules, state: str, rest: Rule) -> Rule:
        return Rule([Choice(NOTHING_SAID, (END,)), *self._slot_or_filler(rules, state, rest, 1 - NOTHING_SAID)])

    def _slot_or_filler(self, rules: Rules, state: str, rest: Rule, share: float) -> list[Choice]:
        """List what may come next. Fillers don't use up the prompt: the answer is still expected after them."""
        slots, after = rules.slot_probabilities(state), Rule()
        after.choices = [
            Choice(MORE_FILLER, (ANY_WORD, after)),
            Choice(1 - MORE_FILLER - SLOT_AFTER_FILLER, (END,)),
            *rules.one_of(slots, [rest], SLOT_AFTER_FILLER),
        ]
        return [Choice(share * FILLER, (ANY_WORD, after)), *rules.one_of(slots, [rest], share * (1 - FILLER))]

    def _extend(self, prefix: _Prefix, word: str) -> _Prefix:
        moves, known = self._automaton.moves, word in self._filler_words
        as_filler = self._filler_words.get(word, 1.0)
        parsed: defaultdict[Position, float] = defaultdict(float)
        skipped: defaultdict[Position, float] = defaultdict(float)
        for position, probability in prefix.readings.items():
            for after, chance in moves(position, word) if known else ():
                parsed[after] += probability * chance
            for after, chance in moves(position, ANY_WORD):
                skipped[after] += probability * chance * as_filler
        fillers = _merged(skipped)
        readings = _merged(parsed) | fillers
        best = max(readings.values())
        kept = [position for position, probability in readings.items() if probability > best * BEAM]
        if len(kept) > MOST_READINGS:
            kept = sorted(kept, key=readings.__getitem__)[-MOST_READINGS:]
        # Any word can follow a filler, so one such reading always stays.
        kept.append(max(fillers, key=fillers.__getitem__))
        spelling = 0.0 if known else math.log(FILLER_UNKNOWN) - (len(word) + 1) * math.log(LETTERS)
        scaled = {position: max(readings[position] / best, _TINY) for position in kept}
        return _Prefix(scaled, prefix.log_scale + math.log(best) + spelling)


def _mixture(words: set[str], classes: Classes, texts: Sequence[Text]) -> "Mixture":
    # It needs NumPy, which a parser that was not adapted can do without.
    from servers.language_model.mixing import Mixture

    return Mixture(words, classes, texts)


def _merged(readings: dict[Position, float]) -> dict[Position, float]:
    """Merge readings that differ only in the concepts behind them into the likeliest of them."""
    if len(readings) < 2:
        return readings
    likeliest: dict[tuple[Symbol, ...], Position] = {}
    merged: defaultdict[Position, float] = defaultdict(float)
    for position in sorted(readings, key=readings.__getitem__, reverse=True):
        merged[likeliest.setdefault(position[0], position)] += readings[position]
    return merged


def _filler_words(plain: set[str], classes: Classes, in_texts: Mapping[str, int]) -> dict[str, float]:
    in_names = {word for members in classes.values() for member in members for word in member} - plain
    counted = {word: count for word, count in in_texts.items() if word not in classes}
    shares = FILLER_IN_NAMES * bool(in_names), FILLER_IN_TEXTS * bool(counted)
    groups = dict.fromkeys(in_names, 1), counted, dict.fromkeys(plain, 1)
    probabilities: defaultdict[str, float] = defaultdict(float)
    for counts, share in zip(groups, (*shares, 1 - FILLER_UNKNOWN - sum(shares)), strict=True):
        total = sum(counts.values())
        for word, count in counts.items():
            probabilities[word] += share * count / total
    return dict(probabilities)
