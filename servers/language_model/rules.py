"""A Phoenix grammar as a stochastic context-free grammar: what the sampler, the concept model and the FSG share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple, TypeAlias

from servers.language_model.classes import class_token, is_class, members_of
from servers.language_model.openings import Openings
from servers.language_model.shares import OPTIONAL_SAID, Shares
from servers.language_model.states import OPEN
from servers.phoenix.grammar import Grammar, Item, is_concept

START, END, ANY_WORD, SLOT_END = "<s>", "</s>", "<any>", "</slot>"
REPEATED = 0.4
ANOTHER_SLOT = 0.3
# A choice that would say a concept a second time keeps this much of its weight.
SAID_AGAIN = 0.02
# The bit of `said` that any word sets. The others stand for concepts.
BEGUN = 1

Symbol: TypeAlias = "Rule | str"


class Choice(NamedTuple):
    probability: float
    symbols: tuple[Symbol, ...]
    always_says: int = 0

    def weight(self, said: int) -> float:
        """Over its rule's total weight, this is its probability once the concepts in `said` have been said."""
        return self.probability * SAID_AGAIN if self.always_says & said else self.probability


@dataclass(eq=False, repr=False)
class Rule:
    """A choice of symbols. `says` is the bit of an outermost concept, and `always_says` those that all choices say."""

    choices: list[Choice] = field(default_factory=list)
    says: int = 0
    always_says: int = 0
    needs_a_word: bool = False

    @cached_property
    def avoids(self) -> int:
        """The concepts that weigh against some choice once they are said."""
        return reduce(or_, (choice.always_says for choice in self.choices), 0)

    def total_weight(self, said: int) -> float:
        return sum(choice.weight(said) for choice in self.choices) if said & self.avoids else 1.0


class Rules:
    """Makes a grammar's rules on demand.

    `answers` names the concepts that answer each dialogue state. `names_as_classes` makes each class one word.
    """

    def __init__(
        self, grammar: Grammar, answers: Mapping[str, Sequence[str]] | None = None, names_as_classes: bool = False
    ) -> None:
        self._names_as_classes = names_as_classes
        self._grammar, self._shares = grammar, Shares(grammar)
        self._openings = Openings(grammar, self._shares, answers or {})
        self._rules: dict[tuple[str, bool], Rule] = {}
        self._nullable = grammar.nullable()
        self._bits: dict[str, int] = {}

    def slot_probabilities(self, state: str = OPEN) -> dict[str, float]:
        """Give each top-level net's probability of coming first in a reply."""
        return self._openings.probabilities(state)

    def one_of(self, slots: Mapping[str, float], then: Iterable[Symbol] = (), share: float = 1.0) -> list[Choice]:
        """A choice for each top-level net, which together have the probability `share`."""
        rules = {name: self.net(name) for name in slots}
        for name in self._nullable & rules.keys():
            rules[name] = Rule([Choice(1.0, (rules[name],))], always_says=rules[name].always_says, needs_a_word=True)
        return [Choice(slots[name] * share, (rule, *then), rule.always_says) for name, rule in rules.items()]

    def sentence(self, first: str) -> Rule:
        """The top-level net `first`, then perhaps others, then the end."""
        return Rule(self.one_of({first: 1.0}, [self._rest]))

    @cached_property
    def _rest(self) -> Rule:
        rest = Rule()
        rest.choices = [Choice(1 - ANOTHER_SLOT, (END,)), *self.one_of(self.slot_probabilities(), [rest], ANOTHER_SLOT)]
        return rest

    def net(self, name: str, nested: bool = False) -> Rule:
        """Give a net's rule. `nested` is within a concept, where repeats are not counted: a range has two ends."""
        if (name, nested) in self._rules:
            return self._rules[name, nested]
        net, rule = self._grammar.nets[name], Rule()
        self._rules[name, nested] = rule
        if not nested and is_concept(name) and not net.is_macro:
            rule.says = rule.always_says = self._bits.setdefault(name, BEGUN << (len(self._bits) + 1))
            rule.choices = [Choice(1.0, (self.net(name, nested=True),))]
        elif is_class(net):
            names = [(class_token(net),)] if self._names_as_classes else members_of(net)
            rule.choices, rule.needs_a_word = [Choice(1 / len(names), name) for name in names], True
        elif net.patterns:
            always = -1
            for pattern, probability in zip(net.patterns, self._shares.of_patterns(name), strict=True):
                symbols = tuple(self._item(item, nested) for item in pattern.items)
                rule.choices.append(Choice(probability, symbols, _always_says(symbols)))
                always &= rule.choices[-1].always_says
            rule.always_says = always
        return rule

    def _item(self, item: Item, nested: bool) -> Symbol:
        symbol = self.net(item.name, nested) if item.is_call else item.name
        if not (item.optional or item.repeats):
            return symbol
        # Equal items share a rule, so that patterns with the same ending share their states in an FSG.
        key = f"{item}", nested
        if key not in self._rules:
            symbols: tuple[Symbol, ...] = (symbol,)
            # Repeating what can be empty would loop without a word said, so that is said once.
            if item.repeats and not (item.is_call and item.name in self._nullable):
                symbols = (symbol, again := Rule())
                again.choices = [Choice(REPEATED, symbols), Choice(1 - REPEATED, ())]
            ways = [Choice(OPTIONAL_SAID, symbols), Choice(1 - OPTIONAL_SAID, ())]
            self._rules[key] = Rule(ways) if item.optional else Rule([Choice(1.0, symbols)])
        return self._rules[key]


def _always_says(symbols: Iterable[Symbol]) -> int:
    return reduce(or_, (symbol.always_says for symbol in symbols if isinstance(symbol, Rule)), 0)
