"""Finds the best sequence of slots in a sentence, skipping the words between them."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from anyascii import anyascii

from hub.errors import HubbubError
from servers.common.phoenix.grammar import Grammar, is_concept
from servers.common.phoenix.network import Chart, Network, Networks, Node, could_go_on

MAX_WORDS = 1000
MAX_CHARACTERS = 20_000
_LONGEST_OPENING = 20


class Slot(NamedTuple):
    frame: str
    tree: Node


class Parse(NamedTuple):
    """`tokens` are the words that the grammar knows, between <s> and </s>; `places` their indices in the input."""

    slots: list[Slot]
    tokens: list[str]
    places: list[int]


class _Path(NamedTuple):
    frame_changes: int
    slot: Slot | None
    before: "_Path | None"


# Words covered, minus the slots used, slots that were expected.
_Score = tuple[int, int, int]


def check_length(text: str) -> str:
    if len(text) > MAX_CHARACTERS:
        raise HubbubError(f"a line of {len(text)} characters is over the limit of {MAX_CHARACTERS}")
    return text


def phoenix_words(text: str) -> list[str]:
    """The original parser's clean-up, which keeps full stops and digits."""
    line = re.sub(r"#[^#]*#|[()\[\]:;?!]", "", anyascii(text).lower())
    return [word for word in re.split(r"[\s,\\]+", line) if word and word[0] != "+" and word[-1] != "-"]


class Parser:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._networks = Networks(grammar)
        self._vocabulary = {
            item.name for net in grammar.nets.values() for p in net.patterns for item in p.items if not item.is_call
        }
        self._frames = {
            name: [frame for frame, names in grammar.frames.items() if name in names] for name in grammar.top_level()
        }
        self._slots_by_word: dict[str, list[Network]] = {}
        self._leaves: dict[str, bool] = {}

    def is_leaf(self, name: str) -> bool:
        """Whether the grammar lets this net reach no concept."""
        if name not in self._leaves:
            below = self.grammar.reachable(self.grammar.nets[name].calls()).values()
            self._leaves[name] = not any(is_concept(net.name) and not net.is_macro for net in below)
        return self._leaves[name]

    def parse(self, words: Sequence[str], expected: Collection[str] = ()) -> Parse:
        """Most words, then fewest slots, then most nets in `expected`, then fewest frames, then the earliest end."""
        if len(words) > MAX_WORDS:
            raise HubbubError(f"a line of {len(words)} words is over the limit of {MAX_WORDS}")
        known = [at for at, word in enumerate(words) if word in self._vocabulary]
        tokens = ["<s>", *(words[at] for at in known), "</s>"]
        path: _Path | None = self._search(tokens, expected)
        slots = []
        while path and path.slot:
            slots.append(path.slot)
            path = path.before
        return Parse(slots[::-1], tokens, [-1, *known, len(words)])

    def breaks_off(self, parse: Parse) -> bool:
        """Whether the words stop short: after the last slot, or inside a net that would explain skipped words."""
        words = parse.tokens[:-1]
        if not parse.slots or parse.slots[-1].tree.end < len(words):
            return True
        covered = {at for slot in parse.slots for at in range(slot.tree.start, slot.tree.end)}
        last_skipped = max((at for at in range(1, len(words)) if at not in covered), default=0)
        return any(
            could_go_on(self._networks, network.net.name, words[start:])
            for start in range(max(1, len(words) - _LONGEST_OPENING), last_skipped + 1)
            for network in self._slots_starting_with(words[start])
        )

    def _search(self, tokens: list[str], expected: Collection[str]) -> _Path:
        chart = Chart(self._networks, tokens)
        # Only paths that tie on the best score can win later; one is kept for each last frame.
        scores: list[_Score] = [(0, 0, 0)] * (len(tokens) + 1)
        paths: list[dict[str, _Path]] = [{"": _Path(0, None, None)}] + [{} for _ in tokens]
        for start, token in enumerate(tokens):
            (covered, slots, hits), here = scores[start], paths[start]
            best = min(here.values(), key=_frame_changes)
            for network in self._slots_starting_with(token):
                name = network.net.name
                for end, tree in chart.match(network, start).items():
                    score = covered + end - start, slots - 1, hits + (name in expected)
                    if score > scores[end]:
                        scores[end], paths[end] = score, {}
                    if score == scores[end]:
                        for frame in self._frames[name]:
                            _extend(paths[end], Slot(frame, tree), here.get(frame), best)
            self._skip_word(start, scores, paths)
        return min(paths[-1].values(), key=_frame_changes)

    @staticmethod
    def _skip_word(at: int, scores: list[_Score], paths: list[dict[str, _Path]]) -> None:
        if scores[at] > scores[at + 1] or not paths[at + 1]:
            scores[at + 1], paths[at + 1] = scores[at], paths[at]
        elif scores[at] == scores[at + 1]:
            merged = dict(paths[at])
            for frame, path in paths[at + 1].items():
                if frame not in merged or path.frame_changes < merged[frame].frame_changes:
                    merged[frame] = path
            paths[at + 1] = merged

    def _slots_starting_with(self, word: str) -> list[Network]:
        """Of two slots over the same words Phoenix prefers the one listed later, so that is tried first."""
        if word not in self._slots_by_word:
            starters = self._networks.starting_with(word)
            self._slots_by_word[word] = [self._networks.by_name[n] for n in reversed(self._frames) if n in starters]
        return self._slots_by_word[word]


def _frame_changes(path: _Path) -> int:
    return path.frame_changes


def _extend(paths: dict[str, _Path], slot: Slot, in_same_frame: _Path | None, best: _Path) -> None:
    if in_same_frame and in_same_frame.frame_changes <= best.frame_changes + 1:
        path = _Path(in_same_frame.frame_changes, slot, in_same_frame)
    else:
        path = _Path(best.frame_changes + 1, slot, best)
    if slot.frame not in paths or path.frame_changes < paths[slot.frame].frame_changes:
        paths[slot.frame] = path
