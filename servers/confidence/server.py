"""The confidence server: selects decoders, combines their hypotheses, and scores the result."""

import os
from dataclasses import replace

from hub.errors import HubbubError
from hub.server import Server, operation
from servers.confidence import selection, voting
from servers.confidence.features import value_words, within
from servers.confidence.leading import LedComparison
from servers.confidence.model import Model, take_posteriors
from servers.confidence.open_answers import is_a_plain_reply, open_answer
from servers.confidence.opinions import Comparison, is_slight, with_evidence
from servers.confidence.questions import Questions
from servers.domain.files import Domain
from servers.domain.task import WORDS, Task
from servers.language_model.states import asking, open_slots
from servers.messages.hypotheses import (
    NEURAL,
    Evidence,
    NamedFit,
    NamedHypothesis,
    NamedRescoring,
    Pool,
    Revision,
    Scores,
    Selection,
    Transcript,
    Word,
    text_of,
)
from servers.messages.meanings import Concept, NBestEntry, ParseScore

# The rest is for the audio server, the voice, and the bursts of work as utterances end.
SHARE_OF_CORES = 0.15
# A skipped word below this confidence is more likely a slip of the recognizer than worth a question.
SURELY_SAID = 0.8
# One that won its place from the decoders may be misspelt, but something that they could not hear was said there.
SOMETHING_SAID = 0.3
# Where any words may be the answer, these log odds are added in the neural recognizer's favour.
LEAD = 1.5


class Confidence(Server):
    """Makes one transcript of several recognizers' hypotheses, and says how far to believe it.

    `budget` is the cores that decoding may take before decoders are shed. An utterance is doubtful, and worth a
    second opinion, if it or one of its words or concepts is below `doubt_below`.
    """

    def __init__(
        self, budget: float | None = None, doubt_below: float = 0.7, domain: str | None = None, data: str | None = None
    ) -> None:
        if not all(isinstance(value, int | float) for value in (budget or 0, doubt_below)):
            raise HubbubError(f":budget and :doubt_below are numbers, not {budget!r} and {doubt_below!r}")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._budget = SHARE_OF_CORES * cores if budget is None else budget
        self._doubt_below = doubt_below
        self._model = Model()
        found = Domain(domain, data) if domain else None
        task = found.task if found else Task()
        self._questions = Questions(found) if found and task.answers else None
        self._led_task = task if found and found.has_only_examples else None
        self._open_slots = open_slots(task)
        asked = {asking(frame.name, slot.name): slot for frame in task.frames.values() for slot in frame.slots.values()}
        self._checks = self._open_slots.keys() - asked.keys()
        self._asking_for_names = {state for state, slot in asked.items() if task.is_spelled(slot)}
        self._asking_for_words = {state for state, slot in asked.items() if slot.child(WORDS)} | self._open_slots.keys()

    @operation()
    def select(
        self, fits: list[NamedFit], behind: dict[str, float] | None = None, dialogue_state: str = ""
    ) -> Selection:
        selected = selection.select(fits, behind or {}, self._budget)
        if dialogue_state in self._open_slots:
            return replace(selected, consult="for the answer")
        if selection.is_crowded(fits, self._budget):
            return replace(selected, consult="never")
        return replace(selected, consult="for a question") if self._questions else selected

    @operation()
    def pool(self, hypotheses: list[NamedHypothesis]) -> Pool:
        return voting.pool(hypotheses)

    @operation()
    def choose(
        self,
        hypotheses: list[NamedHypothesis],
        texts: list[str],
        alignments: list[NamedRescoring] | None = None,
        measures: list[ParseScore] | None = None,
    ) -> Transcript:
        return voting.choose(hypotheses, texts, alignments or [], measures or [])

    @operation()
    def score(
        self,
        words: list[Word],
        concepts: list[Concept] | None = None,
        covered: list[int] | None = None,
        nbest: list[NBestEntry] | None = None,
        evidence: Evidence | None = None,
        unknown: list[int] | None = None,
        dialogue_state: str = "",
    ) -> Scores:
        """Give each word and concept, and the whole, its confidence. `covered` are the words that were parsed."""
        if words and "heard_by" in words[0]:
            scores = self._model.score_checked(words, concepts or [], covered, unknown or [])
        elif nbest and evidence and words and "evidence" in words[0]:
            scores = self._model.score(words, concepts or [], covered, nbest, evidence)
        else:
            scores = take_posteriors(words, concepts or [], covered)
        if unknown:
            scores = replace(scores, unknown=[at for at in unknown if _was_said(scores.words[at])])
        # Doubt between "a" and "an" is not worth the wait for a second opinion.
        telling = [word for word in scores.words if not is_slight(word)]
        least = min([scores.confidence, *(part["confidence"] for part in (*telling, *within(scores.concepts)))])
        is_doubtful = least < self._doubt_below or self._favour(dialogue_state, concepts or []) is not None
        return replace(scores, doubtful=True) if is_doubtful else scores

    @operation()
    def reconsider(
        self,
        words: list[Word],
        opinions: list[NamedHypothesis],
        alignments: list[NamedRescoring] | None = None,
        concepts: list[Concept] | None = None,
        nbest: list[NBestEntry] | None = None,
        dialogue_state: str = "",
    ) -> Revision | None:
        """Weigh a second opinion against the transcript's `words`. Gives nothing if it tells nothing."""
        # A script's own engine is declared after the shipped one.
        opinion = opinions[-1]
        slot = self._open_slots.get(dialogue_state)
        if dialogue_state in self._checks and is_a_plain_reply(words, concepts or [], opinion):
            return None
        if slot and (answer := open_answer(slot, words, nbest or [], opinion)):
            return Revision(text_of(answer), answer, opinion.server, overruled=True)
        if not (opinion.words and words):
            return None
        second = with_evidence(opinion, alignments or [])
        if self._led_task:
            comparison: Comparison = LedComparison(words, second, concepts or [], self._led_task)
        else:
            comparison = Comparison(words, second, value_words(concepts or []))
        if self._questions and self._questions.is_one(comparison):
            return Revision(text_of(opinion.words), opinion.words, opinion.server, overruled=True)
        favour = self._favour(dialogue_state, concepts or [])
        checked = comparison.decide(self._model, favour)
        if text_of(checked) != text_of(words):
            return Revision(text_of(checked), checked, opinion.server, overruled=True)
        # A value that it could not make out is neither borne out nor put in doubt.
        is_silent = favour is None and any(map(comparison.is_groping, comparison.stretches))
        return None if is_silent else Revision(text_of(checked), checked)

    def _favour(self, state: str, concepts: list[Concept]) -> float | None:
        """Give the log odds for a second opinion where one is always wanted, however sure the decoders are."""
        if state in self._asking_for_words:
            return LEAD
        # They can be sure of a listed name when one like it was said, and a bare name has nothing else to go by.
        return 0.0 if state in self._asking_for_names and len(concepts) <= 1 else None


def _was_said(word: Word) -> bool:
    return word["confidence"] >= (SOMETHING_SAID if word.get("heard_by") == NEURAL else SURELY_SAID)
