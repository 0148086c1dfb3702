"""The word level of the search: which sentences, phrases and words were recorded, and where."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from servers.english.lexicon.dictionary import VOWELS, Phones, unstressed
from servers.english.lexicon.phone_features import PAUSE
from servers.english.lexicon.stressed import Lexicon
from servers.english.prosody import FORMS_BEFORE_VOWELS, FULL_FORMS
from servers.synthesizer.units.corpus import Corpus
from servers.synthesizer.units.sentence import Tune, Word

# A shorter run that is not a whole phrase is only preferred, since its neighbours may matter more.
LEAST_WORDS = 3


class Plan(NamedTuple):
    """What to say. For each half-phone: its unit in a recorded passage or -1, and its units in takes of its word."""

    words: list[Word]
    fixed: NDArray[np.intp]
    takes: list[NDArray[np.intp]]


def as_text(words: Iterable[Word]) -> NDArray[np.uint8]:
    lines = [f"{word.text} {word.tune:d} {' '.join(word.phones)}\n" for word in words]
    return np.frombuffer("".join(lines).encode(), np.uint8)


class Passages:
    def __init__(self, corpus: Corpus, lexicon: Lexicon) -> None:
        lines = map(str.split, corpus.text.tobytes().decode().splitlines())
        self._words = [Word(text, Tune(int(tune)), tuple(phones)) for text, tune, *phones in lines]
        self._firsts = np.array([0, *accumulate(2 * len(word.phones) for word in self._words)])
        self._misfits = np.append(0, np.cumsum(corpus.units["misfit"]))[self._firsts]
        self._lexicon, self._by_pause = lexicon, corpus.contexts["near"] == PAUSE
        self._places: defaultdict[str, list[int]] = defaultdict(list)
        for place, word in enumerate(self._words):
            ways = lexicon.overrides.get(word.text)
            if not ways or unstressed(word.phones) in map(unstressed, ways):
                self._places[word.text].append(place)

    def plan(self, words: Sequence[Word]) -> Plan:
        found = self._cover(words)
        said = list(words)
        for at in reversed(range(len(words))):
            phones = self._words[found[at]].phones if at in found else self._pronounce(words[at], said[at + 1 : at + 2])
            said[at] = words[at]._replace(phones=phones)
        fixed, takes = [], []
        for at, word in enumerate(said):
            halves = range(2 * len(word.phones))
            own = [self._firsts[found[at]] + half if at in found else -1 for half in halves]
            # A passage's outer halves are left to the search, which can then join in the middle of a phone.
            for end, step, pauses in ((0, -1, not at or words[at - 1].tune), (-1, 1, word.tune)):
                if (
                    at in found
                    and found.get(at + step) != found[at] + step
                    and not (pauses and self._by_pause[own[end]])
                ):
                    own[end] = -1
            alike = [place for place in self._places.get(word.text, ()) if self._words[place].phones == word.phones]
            fixed += own
            takes += [self._firsts[alike] + half for half in halves]
        return Plan(said, np.array(fixed, np.intp), takes)

    def _cover(self, words: Sequence[Word]) -> dict[int, int]:
        """Find where words were recorded in a row. The longest and best aligned passages go first."""
        runs = []
        later: dict[int, int] = {}
        for at, word in reversed(list(enumerate(words))):
            places = (place for place in self._places.get(word.text, ()) if self._words[place].tune == word.tune)
            later = {place: later.get(place + 1, 0) + 1 for place in places}
            for place, length in later.items():
                opens = (not at or words[at - 1].tune) and (not place or self._words[place - 1].tune)
                is_whole = bool(opens and words[at + length - 1].tune)
                if length >= LEAST_WORDS or is_whole:
                    runs.append(
                        (-length, not is_whole, self._misfits[place + length] - self._misfits[place], at, place)
                    )
        found: dict[int, int] = {}
        for shortness, _, _, at, place in sorted(runs):
            if found.keys().isdisjoint(range(at, at - shortness)):
                found |= {at + step: place + step for step in range(-shortness)}
        return found

    def _pronounce(self, word: Word, following: list[Word]) -> Phones:
        """Pronounce a word as the speaker most often did, unless its place calls for a fuller form."""
        if word.text not in self._lexicon.overrides:
            if word.tune and word.text in FULL_FORMS:
                return FULL_FORMS[word.text]
            next_sounds = unstressed(following[0].phones[:1]) if following else ()
            if word.text in FORMS_BEFORE_VOWELS and VOWELS.intersection(next_sounds):
                return FORMS_BEFORE_VOWELS[word.text]
        habits = Counter(self._words[place].phones for place in self._places.get(word.text, ()))
        return habits.most_common(1)[0][0] if habits else self._lexicon.ways(word.text)[0]
