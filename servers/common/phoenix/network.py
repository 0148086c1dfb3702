"""Recursive transition networks, one per net, made deterministic as sentences need their states."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from servers.common.phoenix.grammar import Grammar, Item, Net

# A pattern's index, and how many of its items are behind us.
Position = tuple[int, int]


class Node(NamedTuple):
    """A net matched over tokens `start` to `end`."""

    net: Net
    start: int
    end: int
    children: tuple["Node", ...]
    pattern: int


class State:
    __slots__ = ("calls", "final", "moves", "words")

    def __init__(self) -> None:
        self.words: dict[str, list[Position]] = {}
        self.calls: dict[str, list[Position]] = {}
        self.final: int | None = None  # The first pattern that can end here.
        self.moves: dict[str, tuple[State | None, list[tuple[Network, State]]]] = {}


class Network:
    def __init__(self, net: Net, networks: "Networks") -> None:
        self.net = net
        self._networks = networks
        self._states: dict[tuple[Position, ...], State] = {}
        self.start = self._state((index, 0) for index in range(len(net.patterns)))

    def moves(self, state: State, word: str) -> tuple[State | None, list[tuple["Network", State]]]:
        """The state after `word`, and each net that can begin with `word` with the state after it."""
        networks, starters = self._networks.by_name, self._networks.starting_with(word)
        by_word = self._state(state.words[word]) if word in state.words else None
        by_call = [(networks[name], self._state(after)) for name, after in state.calls.items() if name in starters]
        state.moves[word] = by_word, by_call
        return by_word, by_call

    def _state(self, positions: Iterable[Position]) -> State:
        key = tuple(sorted(set(positions)))
        if key not in self._states:
            state = self._states[key] = State()
            for pattern, done in key:
                self._add_arcs(state, pattern, done, self.net.patterns[pattern].items)
        return self._states[key]

    def _add_arcs(self, state: State, pattern: int, done: int, items: tuple[Item, ...]) -> None:
        again = done > 0 and items[done - 1].repeats
        for at in range(done - again, len(items)):
            item = items[at]
            (state.calls if item.is_call else state.words).setdefault(item.name, []).append((pattern, at + 1))
            if not (at < done or item.optional or (item.is_call and item.name in self._networks.nullable)):
                return
        if state.final is None:
            state.final = pattern


class Networks:
    """Every net that a grammar's frames reach."""

    def __init__(self, grammar: Grammar) -> None:
        self.nullable = grammar.nullable()
        nets = grammar.reachable(grammar.top_level())
        self.by_name = {name: Network(net, self) for name, net in nets.items()}
        self.recursive = [self.by_name[name] for name, net in nets.items() if name in grammar.reachable(net.calls())]
        self._begun_by_word: dict[str, list[str]] = {}
        self._begun_by_net: dict[str, list[str]] = {}
        for name, network in self.by_name.items():
            for word in network.start.words:
                self._begun_by_word.setdefault(word, []).append(name)
            for callee in network.start.calls:
                self._begun_by_net.setdefault(callee, []).append(name)
        self._starters: dict[str, frozenset[str]] = {}

    def starting_with(self, word: str) -> frozenset[str]:
        if word not in self._starters:
            found: set[str] = set()
            waiting = list(self._begun_by_word.get(word, ()))
            while waiting:
                if (name := waiting.pop()) not in found:
                    found.add(name)
                    waiting += self._begun_by_net.get(name, ())
            self._starters[word] = frozenset(found)
        return self._starters[word]


def could_go_on(networks: Networks, name: str, tokens: Sequence[str]) -> bool:
    """Whether `tokens` are the beginning of something longer that the net matches."""
    chart = Chart(networks, tokens)
    unfinished: dict[tuple[Network, int], bool] = {}

    def is_open(network: Network, start: int) -> bool:
        if (network, start) not in unfinished:
            unfinished[network, start] = False
            places = [(network.start, start)]
            for state, at in places:
                if at == len(tokens):
                    unfinished[network, start] |= bool(state.words or state.calls)
                    continue
                by_word, by_call = state.moves.get(tokens[at]) or network.moves(state, tokens[at])
                following = [(by_word, at + 1)] if by_word else []
                for callee, after in by_call:
                    unfinished[network, start] |= is_open(callee, at)
                    following += [(after, end) for end in chart.match(callee, at)]
                places += [place for place in following if place not in places]
        return unfinished[network, start]

    return is_open(networks.by_name[name], 0)


class Chart:
    """The matches of nets in one sentence, each worked out once."""

    def __init__(self, networks: Networks, tokens: Sequence[str]) -> None:
        self._tokens = tokens
        self._matches: dict[tuple[Network, int], dict[int, Node]] = {}
        # From the right, so that recursion finds its tail ready and the stack stays shallow.
        for start in reversed(range(len(tokens))):
            for network in networks.recursive:
                self.match(network, start)

    def match(self, network: Network, start: int) -> dict[int, Node]:
        """One tree for each end, from the earliest pattern that gets there."""
        if (known := self._matches.get((network, start))) is not None:
            return known
        self._matches[network, start] = {}  # What a left-recursive call sees.
        tokens, ends = self._tokens, dict[int, Node]()
        paths: list[tuple[State, int, tuple[Node, ...]]] = [(network.start, start, ())]
        seen = set()
        for state, at, children in paths:
            if (state, at) in seen:
                continue
            seen.add((state, at))
            if state.final is not None and at > start and (at not in ends or state.final < ends[at].pattern):
                ends[at] = Node(network.net, start, at, children, state.final)
            if at == len(tokens):
                continue
            by_word, by_call = state.moves.get(tokens[at]) or network.moves(state, tokens[at])
            if by_word:
                paths.append((by_word, at + 1, children))
            for callee, after in by_call:
                for end, node in self.match(callee, at).items():
                    paths.append((after, end, children + (node.children if callee.net.is_macro else (node,))))
        self._matches[network, start] = ends
        return ends
