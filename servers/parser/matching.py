"""Asks whether some words are, as a whole, a value of one net."""

from dataclasses import replace
from functools import cache

from servers.messages.meanings import Concept
from servers.phoenix import output, search
from servers.phoenix.grammar import Grammar


class NetMatcher:
    def __init__(self, grammar: Grammar) -> None:
        self._search_of = cache(lambda net: search.Parser(replace(grammar, frames={net: [net]})))

    def concept(self, words: list[str], net: str) -> Concept | None:
        """Give the concept that the net makes of all the words. Its positions count from the first of them."""
        parse = self._search_of(net).parse(words)
        is_whole = len(parse.slots) == 1 and not output.skipped_words(parse)
        return output.concepts(parse)[0] if is_whole else None
