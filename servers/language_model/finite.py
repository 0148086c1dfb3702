"""Compiles a stochastic grammar to a small deterministic automaton, for a decoder to search."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from servers.language_model.automaton import Automaton, Position
from servers.language_model.rules import BEGUN, END, SLOT_END, Rule, Rules
from servers.language_model.states import OPEN

# Before equal nodes are merged, and after. A class counts once for each of its members.
MOST_ARCS_EXPLORED, MOST_ARCS = 60_000, 3_000
MOST_PENDING = 40
# An arc takes a move for each reading of the words so far, and an ambiguous grammar has thousands of those.
MOST_MOVES_EXPLORED = 500_000
# Probabilities whose logarithms are this close are taken as equal.
TOLERANCE = 0.1

# For each word, the node that it leads to and its probability.
Node = dict[str, tuple[int, float]]
# Where END and SLOT_END lead.
FINAL = -1


class Machine(NamedTuple):
    """A finite automaton. A reply begins at its state's node in `starts`, and each further slot at `again`."""

    nodes: list[Node]
    starts: dict[str, int]
    again: int


def compile_grammar(rules: Rules, states: list[str], class_sizes: Mapping[str, int]) -> Machine | None:
    """Compile the rules, or give None if the automaton would be too large or none matches the grammar."""
    roots = [Rule(rules.one_of(rules.slot_probabilities(state), [SLOT_END])) for state in (OPEN, *states)]
    firsts: list[Position] = [((root,), 0 if number else BEGUN) for number, root in enumerate(roots)]
    if not (nodes := _explore(Automaton(roots, MOST_ARCS), firsts, class_sizes)):
        return None
    numbers = _equal_nodes(nodes)
    merged = {
        numbers[at]: {word: (numbers[to], probability) for word, (to, probability) in node.items()}
        for at, node in enumerate(nodes)
    }
    starts = {state: numbers[at] for at, state in enumerate(states, 1)}
    machine = Machine([merged[number] for number in range(len(merged))], starts, numbers[0])
    sizes = (sum(_size(machine.nodes[at], class_sizes) for at in reachable(machine, state)) for state in states)
    return machine if max(sizes) <= MOST_ARCS else None


def reachable(machine: Machine, state: str) -> list[int]:
    """The nodes that a state uses, its start first."""
    found = list(dict.fromkeys([machine.starts[state], machine.again]))
    seen = {FINAL, *found}
    for at in found:
        for to, _ in machine.nodes[at].values():
            if to not in seen:
                seen.add(to)
                found.append(to)
    return found


def _explore(automaton: Automaton, firsts: list[Position], class_sizes: Mapping[str, int]) -> list[Node] | None:
    """The subset construction: a node is all the readings of the words so far, with their shares."""
    subsets = [{first: 1.0} for first in firsts]
    numbers: dict[frozenset[tuple[Position, int]], int] = {}
    nodes: list[Node] = []
    arcs = moves = 0
    for subset in subsets:
        successors: defaultdict[str, defaultdict[Position, float]] = defaultdict(lambda: defaultdict(float))
        for word, position, probability in _moves_from(subset, automaton):
            successors[word][position] += probability
            moves += 1
            if moves > MOST_MOVES_EXPLORED or automaton.has_dropped_moves:
                return None
        node: Node = {}
        for word, after in sorted(successors.items()):
            total, to = sum(after.values()), FINAL
            if word not in (END, SLOT_END):
                shares = {position: probability / total for position, probability in after.items()}
                key = frozenset((position, _rounded(share)) for position, share in shares.items())
                if (to := numbers.setdefault(key, len(subsets))) == len(subsets):
                    subsets.append(shares)
            node[word] = to, total
        nodes.append(node)
        if (arcs := arcs + _size(node, class_sizes)) > MOST_ARCS_EXPLORED or _is_endless(subset):
            return None
    return nodes


def _is_endless(subset: dict[Position, float]) -> bool:
    """Notice a net that calls itself in the middle, and so piles up words still to be said."""
    return len(subset) > MOST_ARCS or any(len(rest) > MOST_PENDING for rest, _ in subset)


def _moves_from(subset: dict[Position, float], automaton: Automaton) -> Iterator[tuple[str, Position, float]]:
    for position, share in subset.items():
        for word in automaton.next_words(position):
            for (rest, said), probability in automaton.moves(position, word):
                yield word, (rest, said & automaton.what_matters(rest)), share * probability


def _equal_nodes(nodes: list[Node]) -> list[int]:
    """A number for each node, shared by those with the same future. One more, at the end, stands for FINAL."""
    numbers = [0] * len(nodes) + [FINAL]
    labels = [[(word, _rounded(probability), to) for word, (to, probability) in node.items()] for node in nodes]
    while True:
        groups: dict[object, int] = {}
        futures = (tuple((word, weight, numbers[to]) for word, weight, to in arcs) for arcs in labels)
        refined = [groups.setdefault(future, len(groups)) for future in futures] + [FINAL]
        if refined == numbers:
            return numbers
        numbers = refined


def _rounded(probability: float) -> int:
    """Round a probability for comparing. All that is negligible is equal, so shares that dwindle in a loop settle."""
    return round(math.log(max(probability, 1e-6)) / TOLERANCE)


def _size(node: Node, class_sizes: Mapping[str, int]) -> int:
    return sum(class_sizes.get(word, 1) for word in node)
