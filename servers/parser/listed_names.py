"""Finds the listed names that no pattern can: those typed apart, and those answered with an everyday word."""

from collections.abc import Collection

from servers.domain.task import concept_key
from servers.english.cues import AROUND_A_NUMBER
from servers.english.names import without_apostrophe
from servers.english.words import FUNCTION_WORDS
from servers.messages.meanings import Concept
from servers.parser.open_ends import Extended
from servers.phoenix.search import Parser

_OPENERS = ("Yes", "No", "Backchannel")


class ListedNames:
    def __init__(self, search: Parser) -> None:
        self._search, grammar = search, search.grammar
        patterns = (pattern for net in grammar.nets.values() for pattern in net.patterns if pattern.value is not None)
        self._listed = {item.name for pattern in patterns for item in pattern.items} - FUNCTION_WORDS
        self._answers = {concept_key(name): net for name, net in grammar.nets.items() if net.answers}

    def respelled(self, words: list[str]) -> list[str]:
        """Spell unknown words as a list does: "wal mart" as "walmart" and an empty word, and "macy's" as "macys"."""
        spelled = list(words)
        for at, word in enumerate(words):
            pair = spelled[at : at + 2]
            is_unknown = not all(map(self._search.knows, pair))
            if (
                is_unknown
                and pair[0]
                and pair[1:]
                and self._is_listed("".join(pair))
                and FUNCTION_WORDS.isdisjoint(pair)
            ):
                spelled[at : at + 2] = "".join(pair), ""
            elif pair[0] and not self._search.knows(word) and self._is_listed(without_apostrophe(word)):
                spelled[at] = without_apostrophe(word)
        return spelled

    def completed(self, found: Extended, words: list[str], spelled: list[str], expected: Collection[str]) -> Extended:
        """Give a joined word's second half to whatever has the first, and take an everyday word as an answer."""
        halves = {at for at, word in enumerate(spelled) if not word}
        waiting = list(found.concepts) if halves else []
        for concept in waiting:
            concept["words"] = _with_halves(concept["words"], halves)
            waiting += concept["children"]
        found = found._replace(covered=_with_halves(found.covered, halves))
        says_more = any(concept["name"] not in _OPENERS for concept in found.concepts)
        return found if says_more else self._answer(found, words, expected)

    def _is_listed(self, word: str) -> bool:
        return word in self._listed or (word not in FUNCTION_WORDS and self._search.has_in_reserve(word))

    def _answer(self, found: Extended, words: list[str], expected: Collection[str]) -> Extended:
        """Take "the library" for Central Library, but only as the whole answer to a question about its list."""
        telling = [at for at, word in enumerate(words) if at not in found.covered and word not in AROUND_A_NUMBER]
        for net in filter(None, map(self._answers.get, map(concept_key, expected))):
            if len(telling) == 1 and (pattern := net.answers.get(words[telling[0]])):
                concept = Concept(name=net.name, value=str(pattern.value), words=telling, children=[])
                if pattern.choices:
                    concept["choices"] = list(pattern.choices)
                return Extended([*found.concepts, concept], sorted({*found.covered, *telling}))
        return found


def _with_halves(places: list[int], halves: set[int]) -> list[int]:
    return sorted({*places, *(at + 1 for at in places if at + 1 in halves)})
