"""A grammar's nets as one deterministic automaton, whose states are made as sentences need them.

A state lists, best first, the ways in which a net can go on. A way that is inside another net holds that net's state,
so a move is worked out once for all callers. A call that ends its pattern is spliced into the caller's state instead,
which keeps right recursion as flat as a repeat.
"""

from collections.abc import Iterator

from hub.errors import HubbubError
from servers.phoenix.grammar import Grammar, Item, Net, Pattern

# Both count entries in moves and states. Only nets that embed themselves ambiguously come near the second.
REMEMBERED_SIZE = 400_000
MAX_GROWTH_PER_SENTENCE = 2_000_000
_DEEPEST_CALL = 200

# What became of a way's head in a move. A number from 0 is the head's own way that was spliced in.
FINISHED, INSIDE = -1, -2


class Rest:
    """The items that are left of a pattern. Patterns that end alike share one."""

    __slots__ = ("items", "ways")

    def __init__(self, items: tuple[Item, ...]) -> None:
        self.items = items
        self.ways: list[Way] | None = None


# The word or net to be matched next, and what follows it.
Way = tuple["str | State", Rest]
# The index of the way that a new way came from, and what became of its head.
Origin = tuple[int, int]
# What a word does: the next state, the origin of each of its ways, how the net can end, and whether it would rather.
Move = tuple["State | None", tuple[Origin, ...], Origin | None, bool]
# A move as one parse took it: how many nested states the word is taken inside; the nets that begin on it, each with
# its depth and pattern; and the way that was taken at each depth.
Step = tuple[int, list[tuple[int, Net, Pattern]], tuple[int, ...]]

_STOP: Way = ("", Rest(()))
# What a word does to itself.
_MATCHED: Move = (None, (), (0, FINISHED), True)


class _TooDeepError(Exception):
    """Carries a state whose move has to be worked out first."""


class State:
    """How far some words have got in a net, and the moves from there that are known so far."""

    __slots__ = ("by_head", "moves", "net", "patterns", "steps", "ways")

    def __init__(self, net: Net | None = None) -> None:
        self.net = net  # Only a net's first state has this, and the pattern of each way.
        self.patterns: list[Pattern] = []
        self.ways: tuple[Way, ...] = ()
        self.moves: dict[str, Move] = {}
        # By the word, and the ways taken for the next.
        self.steps: dict[tuple[str, tuple[int, ...]], Step] = {}
        # The ways that wait for each word or first state, however deep inside.
        self.by_head: dict[str | State, list[int]] = {}

    def fill(self, ways: tuple[Way, ...]) -> None:
        """Add ways, after any that it has."""
        first, by_head = len(self.ways), self.by_head
        self.ways += ways
        for index, (head, _) in enumerate(ways, first):
            alone = [index]  # Shared by every head that only this way waits for, which spares the collector.
            for awaited in (head,) if isinstance(head, str) or head.net else head.by_head:
                if (others := by_head.setdefault(awaited, alone)) is alone:
                    continue
                if len(others) == 1:
                    by_head[awaited] = others + alone
                else:
                    others.append(index)


class Networks:
    """Every net that a grammar's frames reach."""

    def __init__(self, grammar: Grammar) -> None:
        self._nullable = grammar.nullable()
        self._rests: dict[tuple[Item, ...], Rest] = {}
        self._states: dict[tuple[Way, ...], State] = {}
        self._heads: dict[str, set[str | State]] = {}
        self._size, self._limit = 0, MAX_GROWTH_PER_SENTENCE
        self.starts = {name: State(net) for name, net in grammar.reachable(grammar.top_level()).items()}
        self._begun_by: dict[str | State, list[State]] = {}
        loops = {(caller, self.starts.get(callee)) for caller, callee, _ in grammar.left_recursion(self._nullable)}
        for name, start in self.starts.items():
            ways = []
            for pattern in grammar.nets[name].patterns:
                for way in self._ways(pattern.items):
                    if way is not _STOP and (name, way[0]) not in loops:
                        ways.append(way)
                        start.patterns.append(pattern)
            start.fill(tuple(ways))
            for head in start.by_head:
                self._begun_by.setdefault(head, []).append(start)
        # The first state of each net with a reserve, and how many of its ways were not fetched from that.
        self._reserves = [(s, s.net.reserve, len(s.ways)) for s in self.starts.values() if s.net and s.net.reserve]

    def make_room(self) -> bool:
        """Forget the states if they have grown too many, and tell whether they had. Call it before each sentence."""
        full = self._size > REMEMBERED_SIZE
        if full:
            for state in (*self.starts.values(), *self._states.values()):
                state.moves.clear()
                state.steps.clear()
            for start, _, own in self._reserves:
                ways, start.ways, start.by_head = start.ways[:own], (), {}
                del start.patterns[own:]
                start.fill(ways)
            self._states, self._heads, self._size = {}, {}, 0
        self._limit = self._size + MAX_GROWTH_PER_SENTENCE
        return full

    def grow(self, entries: int) -> None:
        self._size += entries
        if self._size > self._limit:
            raise HubbubError("the grammar's recursion gives these words too many readings")

    def heads(self, word: str) -> set[str | State]:
        """The word, and the first state of each net that can begin with it."""
        if word not in self._heads:
            waiting: list[str | State] = [word, *self._fetch(word)]
            found = self._heads[word] = set(waiting)
            for head in waiting:
                for start in self._begun_by.get(head, ()):
                    if start not in found:
                        found.add(start)
                        waiting.append(start)
            self.grow(len(found))
        return self._heads[word]

    def _fetch(self, word: str) -> Iterator[State]:
        """Give first states the entries in reserve that begin with a word. No move has been made on it yet."""
        for start, reserve, _ in self._reserves:
            if patterns := reserve.beginning_with(word):
                start.patterns += patterns
                start.fill(tuple((word, Rest(pattern.items[1:])) for pattern in patterns))
                self.grow(len(patterns))
                yield start

    def move(self, state: State, word: str, heads: set[str | State]) -> Move:
        """Work out what a word does to a state. States can nest deeper than Python's calls, so it may take stages."""
        waiting = [state]
        while waiting:
            try:
                move = self._advance(waiting[-1], word, heads, _DEEPEST_CALL)
                waiting.pop()
            except _TooDeepError as error:
                waiting += error.args
        return move

    def _advance(self, state: State, word: str, heads: set[str | State], room: int) -> Move:
        if not room:
            raise _TooDeepError(state)
        found: dict[Way, Origin] = {}
        ways, shared = state.ways, state.by_head.keys() & heads
        live = state.by_head[shared.pop()]
        for other in shared:
            live = sorted({*live, *state.by_head[other]})
        for index in live:
            head, rest = ways[index]
            if isinstance(head, str):
                inner, _, stop, stops_first = _MATCHED
            else:
                inner, _, stop, stops_first = head.moves.get(word) or self._advance(head, word, heads, room - 1)
            following, finished = (rest.ways or self._follow(rest)) if stop else (), (index, FINISHED)
            if stops_first:
                for way in following:
                    found.setdefault(way, finished)
            if inner and rest.items:
                found.setdefault((inner, rest), (index, INSIDE))
            elif inner:
                for number, way in enumerate(inner.ways):
                    found.setdefault(way, (index, number))
            if not stops_first:
                for way in following:
                    found.setdefault(way, finished)
        last = next(reversed(found), None)
        stop, after = found.pop(_STOP, None), None
        if found and not (after := self._states.get(ways := tuple(found))):
            after = self._states[ways] = State()
            after.fill(ways)
            self._size += len(after.by_head)
        self.grow(len(found) + 1)
        move = state.moves[word] = after, tuple(found.values()), stop, bool(stop) and last is not _STOP
        return move

    def _follow(self, rest: Rest) -> list[Way]:
        rest.ways = self._ways(rest.items)
        return rest.ways

    def _ways(self, items: tuple[Item, ...]) -> list[Way]:
        """List the ways into a pattern, as the original does: optional words and nets first, optional macros last."""
        early: list[Way] = []
        late: list[Way] = []
        for at, item in enumerate(items):
            if head := self.starts.get(item.name) if item.is_call else item.name:
                left = (item._replace(optional=True), *items[at + 1 :]) if item.repeats else items[at + 1 :]
                rest = self._rests.get(left) or self._rests.setdefault(left, Rest(left))
                if item.optional and not item.repeats and isinstance(head, State) and head.net and head.net.is_macro:
                    late.insert(0, (head, rest))
                else:
                    early.append((head, rest))
            if not (item.optional or (item.is_call and item.name in self._nullable)):
                return early + late
        return [*early, _STOP, *late]
