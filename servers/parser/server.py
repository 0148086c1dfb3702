"""Parses a typed or recognized utterance."""

from typing import TYPE_CHECKING

from hub.server import Server, operation
from hub.wire import Keys
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.domain.spelling import Speller, letters_in
from servers.domain.task import concept_key
from servers.english.context import share_context
from servers.english.normalise import spoken_words
from servers.messages.hypotheses import Word
from servers.messages.meanings import Concept
from servers.parser.open_ends import OpenEnds, Reading
from servers.phoenix import output
from servers.phoenix.search import Parse, check_length
from servers.phoenix.search import Parser as Search

if TYPE_CHECKING:
    from servers.parser.rescorer import Rescorer

_HESITATIONS = ("um", "uh", "actually")


class Parser(Server):
    """`adapted` is a folder that `hubbub adapt` made."""

    def __init__(self, domain: str, adapted: str | None = None, hearing: bool = False, data: str | None = None) -> None:
        self._domain, self._adapted = Domain(domain, data), adapted
        self._search = Search(load_grammar(self._domain))
        self._rescorer = self._make_rescorer() if hearing or adapted else None
        self._speller = Speller(self._search.grammar)
        self._open_ends = OpenEnds(self._search.grammar)
        self._keys = {name: concept_key(name) for name in self._search.grammar.top_level()}

    @operation(gives="tokens parse extract concepts covered coverage complete nbest nbest_parsed")
    def parse(
        self,
        text: str,
        words: list[Word] | None = None,
        expect: list[str] | None = None,
        nbest: list[Keys] | None = None,
    ) -> Keys:
        """Recognized `words` are taken as they are, so that concepts point at the right ones.

        Only they can break off, so only they get `complete`.
        """
        tokens = spoken_words(check_length(text)) if words is None else [word["word"] for word in words]
        parse = self._parse(tokens, expect)
        concepts, covered, dangles = self._read(tokens, parse, expect)
        meant = any(concept["name"] != "Backchannel" for concept in concepts) and not dangles
        return {
            "tokens": tokens,
            "parse": output.full_form(parse),
            "extract": output.extracted_form(parse, self._search),
            "concepts": concepts,
            "covered": covered,
            "coverage": len(covered) / max(1, len(tokens)),
            "complete": None if words is None else meant and self._ends_whole(tokens, parse, expect),
            "nbest": None if nbest is None else self.parse_nbest(nbest, expect)["nbest"],
            "nbest_parsed": None if nbest is None else True,
        }

    def _parse(self, tokens: list[str], expect: list[str] | None) -> Parse:
        wanted = set(map(concept_key, expect or ()))
        return self._search.parse(tokens, [name for name, key in self._keys.items() if key in wanted])

    def _read(self, tokens: list[str], parse: Parse, expect: list[str] | None) -> Reading:
        reading = self._open_ends.read(parse, tokens, expect or ())
        return reading._replace(concepts=self._spelled(tokens, share_context(reading.concepts), expect))

    def _spelled(self, tokens: list[str], concepts: list[Concept], expect: list[str] | None) -> list[Concept]:
        """With spelled letters as the name that they stand for. Unless spelling was asked for, they must be exact."""
        is_asked = "Spelling" in (expect or ())
        if not (is_asked or any(concept["name"] == "Spelling" for concept in concepts)):
            return concepts
        letters = letters_in(tokens)
        if not (entry := self._speller.by_letters("".join(letters.values()), expect or (), exactly=not is_asked)):
            return concepts
        others = [concept for concept in concepts if not letters.keys() & concept["words"]]
        return [*others, Concept(name=entry.net, value=entry.value, words=list(letters), children=[])]

    def _ends_whole(self, tokens: list[str], parse: Parse, expect: list[str] | None) -> bool:
        # People pause between letters and between digits.
        if {"Spelling", "Digits"} & {*(expect or ())}:
            return False
        return tokens[-1] not in _HESITATIONS and not self._search.breaks_off(parse)

    @operation(gives="measures")
    def rescore(self, texts: list[str], dialogue_state: str = "") -> Keys:
        """For each of the recognizer's texts: its concept model score, and how well it parses."""
        self._rescorer = self._rescorer or self._make_rescorer()
        return {"measures": self._rescorer.measures([check_length(text).split() for text in texts], dialogue_state)}

    def _make_rescorer(self) -> "Rescorer":
        # Typed chat should not wait for it.
        from servers.parser.rescorer import Rescorer

        return Rescorer(self._domain, self._search, self._adapted)

    @operation(gives="nbest")
    def parse_nbest(self, nbest: list[Keys], expect: list[str] | None = None) -> Keys:
        """Adds its `concepts` to each of the recognizer's likely texts."""
        texts = [rival["text"].split() for rival in nbest]
        meanings = [self._read(words, self._parse(words, expect), expect).concepts for words in texts]
        return {"nbest": [{**rival, "concepts": concepts} for rival, concepts in zip(nbest, meanings, strict=True)]}
