"""What a caller's words for somewhere mean: a name, a kind, an address, a crossing or a street, or near misses."""

from collections import defaultdict
from functools import lru_cache
from itertools import dropwhile
from typing import NamedTuple

from rapidfuzz import fuzz, process
from sqlalchemy import Connection

from hubbub.toolkit import spoken_words

from .geometry import metres
from .graph import RoadGraph
from .house_numbers import read_said
from .kinds import KINDS
from .places import Place, read_places
from .street_names import key_of, key_words
from .streets import Streets
from .vocabulary import names_of, plural

MOST_GUESSES, LEAST_LIKENESS, GUESS_MARGIN = 3, 62, 10
# A name that is this like all of the words is a better reading than a shorter name among them.
MISSPELLING_LIKENESS = 86
MOST_WORDS = 24
_OPENERS = frozenset("a an the some any my our nearest closest nearby local good nice another other next".split())
_COMPASS_LETTERS = frozenset("nsew")
_VERBS = frozenset("buy eat find get go have need reach visit want".split())
_LINKS = frozenset(
    "and around at avoid avoiding by can close for from here i if in is it me near nearby now of on or place "
    "please right shop so store that to today tonight using via where which with within without you".split()
)


class Meaning(NamedTuple):
    """One thing that a caller may have meant. Its `words` find the same places again."""

    label: str
    words: str
    places: list[Place]
    is_guess: bool = False


class Finder:
    def __init__(self, database: Connection, graph: RoadGraph) -> None:
        self._graph, self._streets = graph, Streets(database, graph.segments)
        places = read_places(database)
        of_kind, own, branded, others = (defaultdict[str, list[Place]](list) for _ in range(4))
        for place in places:
            for kind in place.kinds:
                of_kind[kind].append(place)
            own[place.name].append(place)
            branded[place.brand].append(place)
            for name in set(names_of(place)) - {place.name}:
                others[name].append(place)
        self._kinds = {
            key_of(form): Meaning(name, name, of_kind[name])
            for name, kind in KINDS.items()
            for said in (name, *kind.said, *kind.typed)
            for form in (said, plural(said))
        }
        # A place's own name wins over another's nickname, and a chain has its branches whatever they are called.
        self._names = _by_key(others) | _by_key(own)
        for key, chain in _by_key(branded).items():
            known = self._names.setdefault(key, chain).places
            known += [place for place in chain.places if place not in known]
        labels = [name.label for name in self._names.values()] + [name for (name,) in self._streets.by_key.values()]
        self._labels = list(dict.fromkeys(labels))
        self._texts = [" ".join(key_words(label)) for label in self._labels]
        self.find = lru_cache(256)(self._find)

    def street_of(self, place: Place) -> str:
        if place.street:
            return place.street
        snap = self._graph.snapper.snap(place.point, among=self._graph.snapper.named)
        return self._graph.segments[snap.segment].road.name if snap else ""

    def cross_street_of(self, place: Place) -> str:
        snapper = self._graph.snapper
        snap = snapper.snap(place.point, among=snapper.named & (snapper.names != self.street_of(place)))
        return self._graph.segments[snap.segment].road.name if snap else ""

    def _find(self, text: str) -> list[Meaning]:
        """Give one meaning if the words are clear, and otherwise those to choose from."""
        words = spoken_words(text)[:MOST_WORDS]
        core = list(dropwhile(_OPENERS.__contains__, words)) or words
        if meaning := self._exactly(words) or self._exactly(core) or self._narrowed(core):
            return [meaning] if meaning.places else self._partly(core)
        if pair := next(self._streets.pairs(core), None):
            return self._as_guesses(list(pair))
        if streets := self._streets.whole(core, bare=True):
            return [_of_places(core, streets)]
        if partly := self._partly(core):
            return partly
        likeness, alike = self._alike(core)
        if likeness < MISSPELLING_LIKENESS and (meaning := self._within(core)):
            return [meaning] if meaning.places else []
        return self._as_guesses(alike or self._of_the_kind(core))

    def _exactly(self, words: list[str]) -> Meaning | None:
        key = key_of(" ".join(words))
        kind, name = self._kinds.get(key), self._names.get(key)
        # A lone "Subway" is a name, and a "Post Office" is only one of its kind.
        if kind and (not name or any(kind.label in place.kinds for place in name.places)):
            return kind
        if name and not (name.places[0].rank > 1 and key in self._streets.by_key):
            return name
        places = self._streets.whole(words) or self._streets.addresses(words) or self._streets.crossings(words)
        return _of_places(words, places) if places else None

    def _narrowed(self, words: list[str]) -> Meaning | None:
        """Find a place by where it is, as in "the bank on Main Street" and "a bank near the station"."""
        for at, word in enumerate(words):
            if word not in ("on", "at", "near", "by", "in", "to") or not (wide := self._exactly(words[:at])):
                continue
            streets, landmark = self._streets.named(words[at + 1 :]), self._exactly(words[at + 1 :])
            places = [place for place in wide.places if self.street_of(place) in streets] if streets else []
            if not places and landmark and landmark.places and wide.places:
                marks = [mark.point for mark in landmark.places[:20]]
                places = [min(wide.places, key=lambda place: min(metres(place.point, mark) for mark in marks))]
            if places:
                where = landmark.label if landmark else streets[0]
                return Meaning(f"{wide.label} {'near' if word == 'to' else word} {where}", " ".join(words), places)
        return None

    def _partly(self, words: list[str]) -> list[Meaning]:
        """Find the names that have all of the words, as "Hopkins Hospital" is in "Johns Hopkins Hospital"."""
        said = set(key_words(" ".join(words)))
        if not said - _LINKS - _OPENERS:
            return []
        fitting = [at for at, text in enumerate(self._texts) if said.issubset(text.split())]
        fitting.sort(key=lambda at: len(self._texts[at]))
        found = [meaning for at in fitting[:5] if (meaning := self._exactly(spoken_words(self._labels[at])))]
        # One word from within a long name may well be meant for something else.
        whole = self._texts[fitting[0]].split() if len(found) == 1 else []
        is_slight = len(said) * 2 < len(whole) and whole[-1] not in said
        return [meaning._replace(is_guess=is_slight) for meaning in found]

    def _within(self, words: list[str]) -> Meaning | None:
        """Find the longest known thing among the words. A kind or a street may be only part of an unknown name."""
        for count in range(len(words) - 1, 0, -1):
            for start in range(len(words) - count + 1):
                part, before, after = words[start : start + count], words[:start], words[start + count :]
                if set(part) <= _LINKS | _OPENERS or not (meaning := self._exactly(part) or self._narrowed(part)):
                    continue
                is_name = self._names.get(key_of(" ".join(part))) is meaning
                starts_apart = not before or before[-1] in _LINKS | _OPENERS | _VERBS
                is_apart = starts_apart and (not after or after[0] in _LINKS)
                # In "Nowhere Street and Main Street" the unknown half matters.
                is_half = before[-1:] == ["and"] and before[-2:-1] not in ([], ["go"], ["ahead"])
                if is_name or is_apart:
                    return meaning._replace(is_guess=is_half or not (is_apart or meaning.places[0].rank == 0))
        return None

    def _alike(self, words: list[str]) -> tuple[float, list[str]]:
        """Give the best likeness, and the closest names. A house number is kept, for a street that is misspelled."""
        ends = [at for at in range(1, len(words)) if words[at - 1] not in _COMPASS_LETTERS]
        digits = max((at for at in ends if read_said(words[:at])), default=0)
        scores: dict[str, float] = {}
        for start in {0, digits}:
            text = " ".join(key_words(" ".join(words[start:])))
            for _, _, at in process.extract(text, self._texts, scorer=fuzz.WRatio, limit=30):
                label, other = self._labels[at], self._texts[at]
                score = max(fuzz.ratio(text, other), fuzz.token_sort_ratio(text, other) - 3)
                if 4 < len(text) < len(other):
                    score = max(score, min(fuzz.partial_ratio(text, other) - 18, MISSPELLING_LIKENESS - 1))
                if not start:
                    scores[label] = score
                elif key_of(label) in self._streets.by_key:
                    scores[" ".join([*words[:start], label])] = score
        best = max(scores.values(), default=0)
        close = [label for label in scores if scores[label] >= max(LEAST_LIKENESS, best - GUESS_MARGIN)]
        return best, sorted(close, key=lambda label: -scores[label])[:MOST_GUESSES]

    def _of_the_kind(self, words: list[str]) -> list[str]:
        """List the banks with the closest names, for an unknown "Zenith Bank"."""
        kind = self._kinds.get(key_of(" ".join(words[-2:]))) or self._kinds.get(key_of(" ".join(words[-1:])))
        names = {place.name for place in kind.places if place.name} if kind else set()
        return sorted(names, key=lambda name: (-fuzz.ratio(" ".join(words), name.lower()), name))[:MOST_GUESSES]

    def _as_guesses(self, labels: list[str]) -> list[Meaning]:
        meanings = (self._exactly(spoken_words(label)) for label in labels)
        return [meaning._replace(is_guess=True) for meaning in meanings if meaning and meaning.places]


def _of_places(words: list[str], places: list[Place]) -> Meaning:
    is_one = len({place.name for place in places}) == 1
    return Meaning(places[0].name if is_one else " ".join(words).title(), " ".join(words), places)


def _by_key(by_name: dict[str, list[Place]]) -> dict[str, Meaning]:
    """Index places by their names' keys. Of namesakes, a shop or the like hides a building or a district."""
    found: dict[str, Meaning] = {}
    for name, places in by_name.items():
        if key := key_of(name):
            found.setdefault(key, Meaning(name, name, [])).places.extend(places)
    for meaning in found.values():
        best = min(place.rank for place in meaning.places)
        meaning.places[:] = [place for place in meaning.places if place.rank == best]
    return found
