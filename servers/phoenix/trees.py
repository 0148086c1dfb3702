"""The tree of a slot, read back from the moves that matched it."""

from collections.abc import Sequence
from typing import NamedTuple

from servers.phoenix.grammar import Net, Pattern
from servers.phoenix.network import FINISHED, INSIDE, State


class Node(NamedTuple):
    """A net matched over tokens `start` to `end`."""

    net: Net
    start: int
    end: int
    children: tuple["Node", ...]
    pattern: Pattern


# How deeply a net's state is nested, the net, its first token, its pattern, and its children so far.
_Unfinished = tuple[int, Net, int, Pattern, list[Node]]
# How many nested states a word is taken inside; then the nets that begin on it: depth, net and pattern.
_Step = tuple[int, list[tuple[int, Net, Pattern]]]


def build_tree(first: State, tokens: Sequence[str], start: int, end: int) -> Node:
    """Build the tree of a slot. The search must have taken the net that begins in `first` over these tokens."""
    unfinished: list[_Unfinished] = []
    for at, (depth, begun) in enumerate(_steps(first, tokens[start:end]), start):
        while unfinished and unfinished[-1][0] > depth:
            _finish(unfinished, at)
        for level, net, pattern in begun:
            unfinished.append((level, net, at, pattern, []))
    while len(unfinished) > 1:
        _finish(unfinished, end)
    _, net, _, pattern, children = unfinished[0]
    return Node(net, start, end, tuple(children), pattern)


def _finish(unfinished: list[_Unfinished], end: int) -> None:
    _, net, start, pattern, children = unfinished.pop()
    unfinished[-1][4].append(Node(net, start, end, tuple(children), pattern))


def _steps(first: State, words: Sequence[str]) -> list[_Step]:
    """Follow the origins from the last word back: the ways taken for one word say which led to them."""
    states = [first]
    for word in words[:-1]:
        after = states[-1].moves[word][0]
        assert after
        states.append(after)
    steps: list[_Step] = []
    later: list[int] = []
    for word in reversed(words):
        head: str | State = states.pop()
        outcome, later_ways = INSIDE if later else FINISHED, iter(later)
        later, begun, inside, depth = [], [], 0, 1
        while not isinstance(head, str):
            _, origins, stop, _ = head.moves[word]
            origin = stop if outcome == FINISHED else origins[next(later_ways) if outcome == INSIDE else outcome]
            assert origin
            index, outcome = origin
            later.append(index)
            if not head.net:
                inside += 1
            elif not head.net.is_macro:
                begun.append((depth, head.net, head.patterns[index]))
            head, rest = head.ways[index]
            # A spliced net is as deep as its caller, and so ends with it.
            if rest.items:
                depth += 1
        steps.append((inside, begun))
    return steps[::-1]
