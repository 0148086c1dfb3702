"""A graph of words, spelled out as triphones with their contexts across words and a pause allowed between any two."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from servers.acoustics.files import Indices
from servers.acoustics.model import ALONE, FIRST, INSIDE, LAST, AcousticModel
from servers.english.lexicon.dictionary import Phones

PAUSE_COST = 6.0
START = 0

Pronounce = Callable[[str], Sequence[Phones]]
# Phones that may come just before one, each with the log weight of going on from it.
Sources = list[tuple[int, float]]


class Arc(NamedTuple):
    """A word between two nodes, or a pause if the word is empty."""

    start: int
    end: int
    word: str
    weight: float = 0.0


class Network:
    """A search network. Paths begin at node 0, in the phone `START`. Arcs with the same word and end share phones.

    Each phone has three `senones`, an `owner` among `words`, a `cost`, and a `source`. That is a phone or, counting on
    after the phones, a junction: the best of some `members` with their `weights`. `ends` has the phones that finish at
    each node, `exits` all those that finish a word or a pause, and `entries` the sources of each word.
    """

    def __init__(self, model: AcousticModel, arcs: Sequence[Arc], pronounce: Pronounce) -> None:
        self._model, self._silence = model, model.silence
        self._ways = {
            word: [[model.phones[phone] for phone in way] for way in pronounce(word)]
            for word in {arc.word for arc in arcs} - {""}
        }
        self._phones: list[tuple[int, int, tuple[int, ...]]] = []
        self._sources: list[Sources] = []
        self.words: list[tuple[str, int]] = []
        self.entries: list[Sources] = []
        self.ends: defaultdict[int, list[int]] = defaultdict(list)
        # By node and next phone, then by last phone, the phones that arrive.
        self._arrivals: defaultdict[tuple[int, int], defaultdict[int, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )
        self._build(arcs)
        self._pack()
        del self._phones, self._sources, self._arrivals

    def _build(self, arcs: Sequence[Arc]) -> None:
        silence = self._silence
        starts: defaultdict[tuple[str, int], list[Arc]] = defaultdict(list, {("", 0): []})
        firsts: defaultdict[int, set[int]] = defaultdict(lambda: {silence})
        lasts: defaultdict[int, set[int]] = defaultdict(lambda: {silence})
        for arc in arcs:
            starts[arc.word, arc.end].append(arc)
            starts.setdefault(("", arc.end), [])
            firsts[arc.start].update(way[0] for way in self._ways.get(arc.word, ()))
            lasts[arc.end].update(way[-1] for way in self._ways.get(arc.word, ()))
        self.words = list(starts)
        self._arrive(0, firsts[0], silence, self._add(silence, 0, (0, 0, 0), []))
        openings = [
            self._add_word(owner, {phone for arc in leading for phone in lasts[arc.start]}, firsts[end])
            for owner, ((_, end), leading) in enumerate(starts.items())
        ]
        for ((word, end), leading), opening in zip(starts.items(), openings, strict=True):
            ways_in = leading if word else [*leading, Arc(end, end, "", -PAUSE_COST)]
            self.entries.append([])
            for sources, before, first in opening:
                found = [(at, arc.weight) for arc in ways_in for at in self._arriving(arc.start, before, first)]
                sources += found
                self.entries[-1] += found

    def _arriving(self, node: int, before: int | None, first: int) -> Iterable[int]:
        return self.ends[node] if before is None else self._arrivals[node, first].get(before, ())

    def _add_word(self, owner: int, befores: set[int], afters: set[int]) -> list[tuple[Sources, int | None, int]]:
        """Add a word's phones. Gives the lists that await its sources, each with the phones on both sides."""
        (word, end), silence = self.words[owner], self._silence
        if not word:
            senones, sources = tuple(self._model.plain_senones[silence]), Sources()
            self._arrive(end, afters, silence, self._add(silence, owner, senones, sources))
            return [(sources, None, silence)]
        opening: list[tuple[Sources, int | None, int]] = []

        def open_with(phone: int, after: int, place: int) -> list[int]:
            variants: dict[tuple[int, ...], Sources] = {}
            for before in sorted(befores):
                opening.append(
                    (variants.setdefault(self._model.senones(phone, before, after, place), []), before, phone)
                )
            return [self._add(phone, owner, senones, sources) for senones, sources in variants.items()]

        for way in self._ways[word]:
            if len(way) == 1:
                for after in sorted(afters):
                    for phone in open_with(way[0], after, ALONE):
                        self._arrive(end, [after], way[0], phone)
                continue
            sources = [(phone, 0.0) for phone in open_with(way[0], way[1], FIRST)]
            for before, phone, after in zip(way, way[1:], way[2:], strict=False):
                sources = [(self._add(phone, owner, self._model.senones(phone, before, after, INSIDE), sources), 0.0)]
            closings: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
            for after in sorted(afters):
                closings[self._model.senones(way[-1], way[-2], after, LAST)].append(after)
            for senones, alike in closings.items():
                self._arrive(end, alike, way[-1], self._add(way[-1], owner, senones, sources))
        return opening

    def _add(self, phone: int, owner: int, senones: tuple[int, ...], sources: Sources) -> int:
        self._phones.append((phone, owner, senones))
        self._sources.append(sources)
        return len(self._phones) - 1

    def _arrive(self, node: int, afters: Iterable[int], last: int, phone: int) -> None:
        for after in afters:
            self._arrivals[node, after][last].append(phone)
            if after == self._silence:
                self.ends[node].append(phone)

    def _pack(self) -> None:
        phones, owners, senones = zip(*self._phones, strict=True)
        self.owner, self.senones = np.array(owners), np.array(senones).T.copy()
        junctions: dict[tuple[tuple[int, float], ...], int] = {((START, -np.inf),): 0}
        picked = []
        for sources in self._sources:
            # Weights are taken from the first, so that words with the same sources share a junction.
            weight = sources[0][1] if sources else 0.0
            junction = tuple((at, own - weight) for at, own in sources) or ((START, -np.inf),)
            single = len(sources) == 1
            picked.append(
                (sources[0][0] if single else len(phones) + junctions.setdefault(junction, len(junctions)), weight)
            )
        self.source: Indices = np.array([source for source, _ in picked])
        self.cost = self._model.passing[list(phones)] + np.array([weight for _, weight in picked], np.float32)
        self.members: Indices = np.array([at for junction in junctions for at, _ in junction])
        self.weights = np.array([weight for junction in junctions for _, weight in junction], np.float32)
        self.junction_starts: Indices = np.cumsum([0, *map(len, junctions)])
        self.exits: Indices = np.unique(
            [at for by_last in self._arrivals.values() for ats in by_last.values() for at in ats]
        )
