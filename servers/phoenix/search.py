"""Finds the best sequence of slots in a sentence, skipping the words between them."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from anyascii import anyascii

from hub.errors import HubbubError
from servers.phoenix.grammar import Grammar, is_concept
from servers.phoenix.network import Networks
from servers.phoenix.trees import Node, build_tree
from servers.phoenix.viterbi import Viterbi

MAX_WORDS = 1000
MAX_CHARACTERS = 20_000
_LONGEST_OPENING = 20
_IGNORED = re.compile(r"#[^#]*#|[()\[\]:;?!]")


class Slot(NamedTuple):
    frame: str
    tree: Node


class Parse(NamedTuple):
    """The slots of a sentence. `tokens` are its known words, between <s> and </s>, and `places` their indices in it."""

    slots: list[Slot]
    tokens: list[str]
    places: list[int]


def check_length(text: str) -> str:
    if len(text) > MAX_CHARACTERS:
        raise HubbubError(f"a line of {len(text)} characters is over the limit of {MAX_CHARACTERS}")
    return text


def phoenix_words(text: str) -> list[str]:
    """Split text into words as the original parser does, which keeps full stops and digits."""
    line = _IGNORED.sub("", anyascii(text).lower()).replace(",", " ").replace("\\", " ")
    return [word for word in line.split() if word[0] != "+" and word[-1] != "-"]


def _tokens_at(places: Collection[int], known: list[int]) -> Collection[int]:
    return {token for token, at in enumerate(known, 1) if at in places} if places else ()


class Parser:
    """Parses sentences by one grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._networks = Networks(grammar)
        self._viterbi = Viterbi(self._networks, grammar.frames)
        self.vocabulary = {
            item.name for net in grammar.nets.values() for p in net.patterns for item in p.items if not item.is_call
        }
        self.vocabulary -= {"<s>", "</s>"}
        self._reserves = grammar.reserves()
        self._has_open_ends = any(pattern.is_open for net in grammar.nets.values() for pattern in net.patterns)
        self._leaves: dict[str, bool] = {}

    def knows(self, word: str) -> bool:
        return word in self.vocabulary or self.has_in_reserve(word)

    def has_in_reserve(self, word: str) -> bool:
        return any(reserve.has_word(word) for reserve in self._reserves)

    def is_leaf(self, name: str) -> bool:
        """Whether the grammar lets this net reach no concept."""
        if name not in self._leaves:
            below = self.grammar.reachable(self.grammar.nets[name].calls()).values()
            self._leaves[name] = not any(is_concept(net.name) and not net.is_macro for net in below)
        return self._leaves[name]

    def parse(
        self,
        words: Sequence[str],
        expected: Collection[str] = (),
        joined: Collection[int] = (),
        apart: Collection[int] = (),
    ) -> Parse:
        """Find the best parse.

        It has most words, then fewest cuts before the words at `joined`, then fewest slots, then most nets in
        `expected`, then fewest frames, then the earliest end. No slot runs on into a word at `apart`.
        """
        if len(words) > MAX_WORDS:
            raise HubbubError(f"a line of {len(words)} words is over the limit of {MAX_WORDS}")
        knows = self.knows if self._reserves else self.vocabulary.__contains__
        known = [at for at, word in enumerate(words) if knows(word)]
        tokens = ["<s>", *[words[at] for at in known], "</s>"]
        if self._has_open_ends and words:
            # An unknown word may be a name, and what stands beside it is then not the whole sentence.
            for end in (0, -1):
                if not knows(words[end]):
                    tokens[end] = ""
        joints, walls = _tokens_at(joined, known), _tokens_at(apart, known)
        slots = [
            Slot(frame, build_tree(self._networks, net, tokens, start, end))
            for frame, net, start, end in self._viterbi.best_spans(tokens, expected, joints, walls)
        ]
        return Parse(slots, tokens, [-1, *known, len(words)])

    def breaks_off(self, parse: Parse) -> bool:
        """Whether the words stop short: after the last slot, or inside a net that would explain skipped words."""
        words = parse.tokens[:-1]
        if not parse.slots or parse.slots[-1].tree.end < len(words):
            return True
        covered = {at for slot in parse.slots for at in range(slot.tree.start, slot.tree.end)}
        last_skipped = max((at for at in range(1, len(words)) if at not in covered), default=0)
        starts = range(max(1, len(words) - _LONGEST_OPENING), last_skipped + 1)
        return any(self._viterbi.could_go_on(words[start:]) for start in starts)
