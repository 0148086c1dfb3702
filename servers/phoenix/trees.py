"""The tree of a slot, read back from the moves that matched it."""

from collections.abc import Sequence
from typing import NamedTuple

from servers.phoenix.grammar import Net, Pattern
from servers.phoenix.network import FINISHED, INSIDE, Networks, State, Step


class Node(NamedTuple):
    """A net matched over tokens `start` to `end`."""

    net: Net
    start: int
    end: int
    children: tuple["Node", ...]
    pattern: Pattern


# How deeply a net's state is nested, the net, its first token, its pattern, and its children so far.
_Unfinished = tuple[int, Net, int, Pattern, list[Node]]


def build_tree(networks: Networks, name: str, tokens: Sequence[str], start: int, end: int) -> Node:
    """Build the tree of a slot. The search must have taken the net of this name over these tokens."""
    unfinished: list[_Unfinished] = []
    steps = _steps(networks, networks.starts[name], tokens[start:end])
    for at in range(start, end + 1):
        depth, begun, _ = steps.pop()
        while unfinished and unfinished[-1][0] > depth:
            _, net, first, pattern, children = unfinished.pop()
            # Twice as quick as calling the class.
            node = tuple.__new__(Node, (net, first, at, tuple(children), pattern))
            if unfinished:
                unfinished[-1][4].append(node)
        for level, net, pattern in begun:
            unfinished.append((level, net, at, pattern, []))
    return node


def _steps(networks: Networks, state: State, words: Sequence[str]) -> list[Step]:
    """Give each word's step, the last first: the ways taken for one word say which led to them."""
    states = [state]
    for word in words[:-1]:
        after = states[-1].moves[word][0]
        assert after
        states.append(after)
    # After the last word, every net is left.
    steps: list[Step] = [(0, [], ())]
    for word in reversed(words):
        state, key = states.pop(), (word, steps[-1][2])
        if not (step := state.steps.get(key)):
            step = state.steps[key] = _step(state, *key)
            networks.grow(1 + len(step[2]))
        steps.append(step)
    return steps


def _step(head: str | State, word: str, later: tuple[int, ...]) -> Step:
    outcome, later_ways = INSIDE if later else FINISHED, iter(later)
    taken, begun, inside, depth = [], [], 0, 1
    while not isinstance(head, str):
        _, origins, stop, _ = head.moves[word]
        origin = stop if outcome == FINISHED else origins[next(later_ways) if outcome == INSIDE else outcome]
        assert origin
        index, outcome = origin
        taken.append(index)
        if not head.net:
            inside += 1
        elif not head.net.is_macro:
            begun.append((depth, head.net, head.patterns[index]))
        head, rest = head.ways[index]
        # A spliced net is as deep as its caller, and so ends with it.
        if rest.items:
            depth += 1
    return inside, begun, tuple(taken)
