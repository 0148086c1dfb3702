"""The parsers on the hub: gives the meaning of a typed or recognized utterance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hub.server import Server, operation
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.context import UNFINISHED_AFTER, WITHIN_A_NUMBER
from servers.english.phrasing import pauses_in, typed_words
from servers.english.words import FUNCTION_WORDS
from servers.english.written_moments import with_colons
from servers.english.written_numbers import fractions_in_words
from servers.language_model import states
from servers.messages.hypotheses import Word
from servers.messages.meanings import Meaning, NBestEntry, ParsedNBest, ParseScores
from servers.parser.base import Question
from servers.parser.carriers import carrier_words
from servers.parser.merging import ConceptReading, concepts_of, covered_by, merge
from servers.parser.open_values import OpenValueParser
from servers.parser.phoenix import GRAMMAR, Analysis
from servers.parser.plugins import load_parsers
from servers.phoenix import output
from servers.phoenix.search import Parser as Search
from servers.phoenix.search import check_length
from servers.slots.built_in import DIGITS

if TYPE_CHECKING:
    from servers.parser.learned import LearnedParser
    from servers.parser.rescorer import Rescorer

_UNASKED = Question()


class Parser(Server):
    """Runs the task's own parsers and Phoenix on each utterance. `adapted` is a folder that `hubbub adapt` made."""

    def __init__(self, domain: str, adapted: str | None = None, hearing: bool = False, data: str | None = None) -> None:
        self._domain = Domain(domain, data)
        self._adapted = adapted
        grammar = load_grammar(self._domain)
        self._phoenix = OpenValueParser(grammar, self._domain.task)
        self._learned = self._make_learned() if self._domain.examples.sentences else None
        self._grammar = grammar
        self._carriers = carrier_words(grammar)
        self._inquiries = None
        if self._domain.answers:
            from servers.parser.inquiries import Inquiries  # A domain with no Answers: loads none of it.

            self._inquiries = Inquiries(self._domain, self._carriers)
        self._plugins = load_parsers(self._domain, grammar)
        self.search, self.has_several = self._phoenix.search, bool(self._plugins or self._learned)
        frames = self._domain.task.frames.values()
        self._open = {kind.concept for kind in self._domain.task.types() if kind.is_open}
        self._rescorer = self._make_rescorer() if hearing or adapted else None
        self._with_decimals = {(f.name, slot.name) for f in frames for slot in f.slots.values() if slot.decimals}
        self._has_times = bool(self._learned) and any(kind.has_spans for kind in self._domain.task.types())
        self._asked_in = {
            state(frame.name, slot): (frame.name, slot)
            for frame in self._domain.task.frames.values()
            for slot in frame.slots
            for state in (states.asking, states.clarifying)
        }

    @operation()
    def parse(
        self,
        text: str,
        words: list[Word] | None = None,
        expect: list[str] | None = None,
        nbest: list[NBestEntry] | None = None,
        dialogue_state: str = "",
    ) -> Meaning:
        """Find the concepts in an utterance, and in each sentence of its n-best list if it has one."""
        # Recognized words are taken as they are, so that concepts point at the right ones.
        question = self._question(expect, dialogue_state)
        written = text if words is None else "".join(word.get("written", "") for word in words)
        if words is None:
            # Where a fraction is asked for, "3/4" is no date.
            has_fractions = (question.frame, question.slot) in self._with_decimals
            text = fractions_in_words(check_length(text)) if has_fractions else check_length(text)
            is_a_time = "Time" in question.expected or (self._has_times and not self._with_decimals)
            text = with_colons(text) if is_a_time else text
            tokens, breaks = typed_words(text)
        else:
            tokens, breaks = [word["word"] for word in words], pauses_in(words)
        # A comma parts two numbers, but a speaker may pause in the middle of one.
        analysis = self._phoenix.analyse(tokens, question, breaks if words is None else (), written)
        readings = self._merged(tokens, question, analysis, written)
        covered = covered_by(readings)
        inquiry = None
        if self._inquiries:
            inquiry = self._inquiries.find(tokens, breaks if words is None else [], question, analysis, readings)
        ending = (None, None) if words is None else self._ending(tokens, readings, analysis, question)
        return Meaning(
            tokens=tokens,
            parse=output.full_form(analysis.parse),
            extract=output.extracted_form(analysis.parse, self._phoenix.search),
            concepts=concepts_of(readings),
            covered=covered,
            coverage=len(covered) / max(1, len(tokens)),
            unknown=sorted({at for at, word in enumerate(tokens) if word not in self._carriers}.difference(covered)),
            breaks=breaks,
            complete=ending[0],
            may_be_complete=ending[1],
            nbest=None if nbest is None else [self._with_concepts(entry, question) for entry in nbest],
            nbest_parsed=None if nbest is None else True,
            inquiry=inquiry,
        )

    @operation()
    def parse_nbest(
        self, nbest: list[NBestEntry], expect: list[str] | None = None, dialogue_state: str = ""
    ) -> ParsedNBest:
        """Find the concepts in each sentence of an n-best list."""
        question = self._question(expect, dialogue_state)
        return ParsedNBest([self._with_concepts(entry, question) for entry in nbest])

    @operation()
    def rescore(self, texts: list[str], dialogue_state: str = "") -> ParseScores:
        """Score each of the recognizer's sentences by how well it fits the grammar."""
        self._rescorer = self._rescorer or self._make_rescorer()
        return ParseScores(self._rescorer.scores([check_length(text).split() for text in texts], dialogue_state))

    def read(self, words: list[str], question: Question = _UNASKED) -> Sequence[ConceptReading]:
        """Give the merged readings of all the parsers."""
        return self._merged(words, question, self._phoenix.analyse(words, question))

    def _question(self, expect: list[str] | None, dialogue_state: str) -> Question:
        frame, slot = self._asked_in.get(dialogue_state, (None, None))
        return Question(frame, slot, tuple(expect or ()))

    def _merged(
        self, words: list[str], question: Question, analysis: Analysis, written: str = ""
    ) -> Sequence[ConceptReading]:
        """Phoenix's readings go last, so that they lose ties."""
        learned = [self._learned.read(words, question, analysis, written)] if self._learned and words else []
        return merge([*(plugin.read(words, question) for plugin in self._plugins), *learned, analysis.readings])

    def _with_concepts(self, entry: NBestEntry, question: Question) -> NBestEntry:
        return {**entry, "concepts": concepts_of(self.read(entry["text"].split(), question))}

    def _ending(
        self, words: list[str], readings: Sequence[ConceptReading], analysis: Analysis, question: Question
    ) -> tuple[bool, bool]:
        """Tell end-pointing whether the words are complete, and whether they at least may be."""
        if all(concept["name"] == "Backchannel" for concept in concepts_of(readings)):
            return False, False
        # People pause between letters and between digits.
        slow = {"Spelling", DIGITS.concept, *(self._open if question.slot else ())}
        if slow & {*question.expected} or words[-1] in UNFINISHED_AFTER:
            return False, False
        is_learned = any(one.parser != GRAMMAR and one.concept and len(words) - 1 in one.positions for one in readings)
        if is_learned or not self._phoenix.breaks_off(analysis):
            return words[-1] not in WITHIN_A_NUMBER, True
        return False, words[-1] not in FUNCTION_WORDS

    def _make_learned(self) -> "LearnedParser":
        # A domain with no examples should not wait for NumPy.
        from servers.parser.learned import LearnedParser

        return LearnedParser(self._domain, self._phoenix)

    def _make_rescorer(self) -> "Rescorer":
        # Typed chat should not wait for it.
        from servers.parser.rescorer import Rescorer

        # It scores what the decoders listen for, which includes the nets of open types and the examples' phrases.
        search = Search(self._grammar) if self._open or self._learned else self._phoenix.search
        return Rescorer(self._domain, search, self._adapted)
