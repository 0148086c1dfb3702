"""A grammar, as read: nets of patterns, and the frames that group the top-level nets."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hub.errors import Place, SourceError

MAX_NET_DEPTH = 100


class Item(NamedTuple):
    """A lower-case word, or the key of a net to call."""

    name: str
    is_call: bool = False
    optional: bool = False
    repeats: bool = False


class Pattern(NamedTuple):
    items: tuple[Item, ...]
    place: Place
    weight: float | None = None
    value: str | None = None  # The canonical value of an entry in a word list.
    is_open: bool = False  # It ends in `...`, and so takes the skipped words after it.
    choices: tuple[str, ...] = ()  # The values of all the entries that these words fit, if there are several.


class Reserve(ABC):
    """The entries of a list that is too long to hold. They are plain words, and are fetched as sentences need them."""

    digest: str
    is_heard: bool

    @abstractmethod
    def has_word(self, word: str) -> bool: ...

    @abstractmethod
    def beginning_with(self, word: str) -> list[Pattern]: ...

    @abstractmethod
    def pattern_of(self, words: Sequence[str]) -> Pattern | None: ...

    @abstractmethod
    def wordings(self, only_heard: bool = False) -> Iterator[str]:
        """List the ways in which the entries are said."""


@dataclass(eq=False)
class Net:
    """A named set of patterns. A macro is kept as a net that leaves no node in the tree."""

    name: str
    place: Place
    patterns: list[Pattern] = field(default_factory=list)
    is_macro: bool = False
    is_list: bool = False
    # Everyday words that name a list's entry, but only as the whole answer to a question about it.
    answers: dict[str, Pattern] = field(default_factory=dict)
    # With this, `patterns` has only a sample of the list.
    reserve: Reserve | None = None

    def calls(self) -> Iterator[str]:
        if not self.is_list:
            yield from (item.name for pattern in self.patterns for item in pattern.items if item.is_call)

    def first_calls(self, nullable: set[str]) -> Iterator[tuple[str, Place]]:
        """The calls that can come before any word."""
        for pattern in () if self.is_list else self.patterns:
            for item in pattern.items:
                if item.is_call:
                    yield item.name, pattern.place
                if not (item.optional or (item.is_call and item.name in nullable)):
                    break


def is_concept(name: str) -> bool:
    return name[0].isupper()


@dataclass
class Grammar:
    nets: dict[str, Net] = field(default_factory=dict)
    frames: dict[str, list[str]] = field(default_factory=dict)
    # How often a top-level net is said, beside one of the same size; 1 if absent.
    likelihoods: dict[str, float] = field(default_factory=dict)
    # The concepts whose words a slot's type works out, so that they can take any number.
    resolved: set[str] = field(default_factory=set)
    # Mistakes that the original compiler only warns of: the pattern at fault never matches.
    warnings: list[SourceError] = field(default_factory=list)
    # Given a list, the readers put each bad line's error in it and carry on. Otherwise they raise the first.
    problems: list[SourceError] | None = None

    def report(self, error: SourceError) -> None:
        if self.problems is None:
            raise error
        self.problems.append(error)

    def reserves(self) -> list[Reserve]:
        return [net.reserve for net in self.nets.values() if net.reserve]

    def top_level(self) -> list[str]:
        return list(dict.fromkeys(name for names in self.frames.values() for name in names))

    def reachable(self, roots: Iterable[str]) -> dict[str, Net]:
        """The defined nets among `roots` and all that they call."""
        found: dict[str, Net] = {}
        waiting = list(roots)
        while waiting:
            name = waiting.pop()
            if name not in found and (net := self.nets.get(name)):
                found[name] = net
                waiting += net.calls()
        return found

    def nullable(self) -> set[str]:
        """The nets that can match no words."""
        ready: list[str] = []
        # For each net, the patterns that wait to hear that it can: their net, and all that they still wait for.
        waiting: dict[str, list[tuple[str, set[str]]]] = {}
        for name, net in self.nets.items():
            for pattern in () if net.is_list else net.patterns:
                if all(item.optional or item.is_call for item in pattern.items):
                    needed = {item.name for item in pattern.items if not item.optional}
                    for callee in needed:
                        waiting.setdefault(callee, []).append((name, needed))
                    if not needed:
                        ready.append(name)
        for callee in ready:
            for name, needed in waiting.pop(callee, ()):
                needed.remove(callee)
                if not needed:
                    ready.append(name)
        return set(ready)

    def left_recursion(self, nullable: set[str]) -> list[tuple[str, str, Place]]:
        """The (caller, callee, place) of calls without which no net can begin with itself."""
        found: list[tuple[str, str, Place]] = []
        finished: set[str] = set()

        def visit(name: str, within: tuple[str, ...]) -> None:
            for callee, place in self.nets[name].first_calls(nullable):
                if callee in within:
                    found.append((name, callee, place))
                elif len(within) >= MAX_NET_DEPTH:
                    raise SourceError(place, f"nets nest deeper than the limit of {MAX_NET_DEPTH}")
                elif callee in self.nets and callee not in finished:
                    visit(callee, (*within, callee))
            finished.add(name)

        for name in self.nets:
            if name not in finished:
                visit(name, (name,))
        return found

    def depths(self) -> dict[str, int]:
        """How many nets deep each net goes, itself included. A call back to a net that is under way adds nothing."""
        depths: dict[str, int] = {}
        waiting = [(name, False) for name in reversed(self.nets)]
        while waiting:
            name, has_callees_done = waiting.pop()
            if has_callees_done:
                depths[name] = 1 + max((depths.get(callee, 0) for callee in self.nets[name].calls()), default=0)
            elif name in self.nets and name not in depths:
                depths[name] = 0
                waiting += [(name, True), *((callee, False) for callee in self.nets[name].calls())]
        return depths

    def add_list(self, name: str, place: Place, entries: Iterable[tuple[Iterable[str], str]]) -> None:
        """Fill a net with (words, value) entries. Patterns already there come first."""
        net = self.nets.setdefault(name, Net(name, place))
        net.patterns += [Pattern(items, place, None, value) for words, value in entries if (items := _items(words))]
        net.is_list = not any(item.is_call or item.optional or item.repeats for p in net.patterns for item in p.items)


def _items(words: Iterable[str]) -> tuple[Item, ...]:
    return tuple(map(Item, words))
