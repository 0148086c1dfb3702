"""The confidence server: selects decoders, combines their hypotheses, and scores the result."""

import os
from dataclasses import replace

from hub.errors import HubbubError
from hub.server import Server, operation
from servers.confidence import selection, voting
from servers.confidence.features import within
from servers.confidence.model import Model, take_posteriors
from servers.confidence.open_answers import open_answer
from servers.confidence.opinions import reconsider
from servers.domain.files import Domain
from servers.language_model.states import open_slots
from servers.messages.hypotheses import (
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


class Confidence(Server):
    """Makes one transcript of several recognizers' hypotheses, and says how far to believe it.

    `budget` is the cores that decoding may take before decoders are shed. An utterance is doubtful, and worth a
    second opinion, if it or one of its concepts is below `doubt_below`.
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
        self._open_slots = open_slots(Domain(domain, data).task) if domain else {}

    @operation()
    def select(
        self, fits: list[NamedFit], behind: dict[str, float] | None = None, dialogue_state: str = ""
    ) -> Selection:
        selected = selection.select(fits, behind or {}, self._budget)
        return replace(selected, consult="always") if dialogue_state in self._open_slots else selected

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
    ) -> Scores:
        """Give each word and concept, and the whole, its confidence. `covered` are the words that were parsed."""
        if nbest and evidence and words:
            scores = self._model.score(words, concepts or [], covered, nbest, evidence)
        else:
            scores = take_posteriors(words, concepts or [], covered)
        if unknown:
            scores = replace(scores, unknown=[at for at in unknown if scores.words[at]["confidence"] >= SURELY_SAID])
        least = min([scores.confidence, *(concept["confidence"] for concept in within(scores.concepts))])
        return replace(scores, doubtful=True) if least < self._doubt_below else scores

    @operation()
    def reconsider(
        self,
        words: list[Word],
        opinions: list[NamedHypothesis],
        nbest: list[NBestEntry] | None = None,
        dialogue_state: str = "",
    ) -> Revision | None:
        """Weigh a second opinion against the transcript's `words`. Gives nothing if those stand."""
        # A script's own engine is declared after the shipped one.
        opinion = opinions[-1]
        slot = self._open_slots.get(dialogue_state)
        better = (slot and open_answer(slot, words, nbest or [], opinion)) or reconsider(words, opinion.words)
        return Revision(text_of(better), better, opinion.server) if better else None
