"""The confidence server: selects decoders, combines their hypotheses, and scores the result."""

import math
from dataclasses import replace

from hub.errors import HubbubError
from hub.server import Server, operation
from servers.confidence import selection, voting
from servers.confidence.features import has_rivals, share_denying_otherwise, value_words, within
from servers.confidence.leading import LedComparison
from servers.confidence.model import Model, take_posteriors
from servers.confidence.open_answers import is_a_plain_reply, open_answer
from servers.confidence.opinions import Comparison, is_slight, with_evidence
from servers.confidence.questions import Questions
from servers.domain.files import Domain
from servers.domain.task import WORDS, Task
from servers.language_model.states import SPELL, asking, open_slots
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

# Below these confidences of the whole, a concept and a word, a second opinion may well change the reply.
DOUBT = (0.8, 0.6, 0.3)
# Where callers' wording is not all in a grammar, any word may hide what they meant.
DOUBT_OF_FREE_WORDING = (0.7, 0.7, 0.7)
# A lost "not" turns the meaning round, so it is checked if this share of the n-best list differs about one.
DENIAL_IN_DOUBT = 0.1
# A skipped word below this confidence is more likely a slip of the recognizer than worth a question.
SURELY_SAID = 0.8
# One that won its place from the decoders may be misspelt, but something that they could not hear was said there.
SOMETHING_SAID = 0.3
# Where any words may be the answer, these log odds are added in the neural recognizer's favour.
LEAD = 1.5


class Confidence(Server):
    """Makes one transcript of several recognizers' hypotheses, and says how far to believe it.

    `budget` is the cores that decoding may take before decoders are shed. An utterance is doubtful, and worth a
    second opinion, if it or one of its words or concepts is below `doubt_below`. `whisper` or `recognizer` gives it.
    """

    def __init__(
        self,
        budget: float = math.inf,
        doubt_below: float | None = None,
        domain: str | None = None,
        data: str | None = None,
        whisper: str | None = None,
        recognizer: str | None = None,
    ) -> None:
        if not all(isinstance(value, int | float) for value in (budget, doubt_below or 0)):
            raise HubbubError(f":budget and :doubt_below are numbers, not {budget!r} and {doubt_below!r}")
        self._budget = budget
        self._has_second_opinion = bool(whisper or recognizer)
        self._model = Model()
        found = Domain(domain, data) if domain else None
        task = found.task if found else Task()
        self._questions = Questions(found) if found and task.answers else None
        self._led_task = task if found and found.has_only_examples else None
        usual = DOUBT_OF_FREE_WORDING if self._questions or self._led_task else DOUBT
        self._doubt_below = usual if doubt_below is None else (doubt_below,) * len(usual)
        self._open_slots = open_slots(task)
        asked = {asking(frame.name, slot.name): slot for frame in task.frames.values() for slot in frame.slots.values()}
        self._checks = self._open_slots.keys() - asked.keys()
        self._asking_for_names = {state for state, slot in asked.items() if task.is_spelled(slot)}
        self._asking_for_words = {state for state, slot in asked.items() if slot.child(WORDS)} | self._open_slots.keys()

    @operation()
    def select(
        self, fits: list[NamedFit], behind: dict[str, float] | None = None, dialogue_state: str = "", lean: bool = False
    ) -> Selection:
        """Select the decoders, and say when to ask for a second opinion. A `lean` call gets only what it must have."""
        is_open = dialogue_state in self._open_slots
        # Further decoders add nothing to a second opinion, except in letters and digits, where no wording helps.
        with_reserves = is_open or dialogue_state == SPELL or not self._has_second_opinion
        selected = selection.select(fits, behind or {}, self._budget, with_reserves and not lean)
        if is_open:
            return replace(selected, consult="for the answer")
        if lean or selection.is_crowded(fits, self._budget):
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
        of_whole, of_concept, of_word = self._doubt_below
        is_doubtful = (
            scores.confidence < of_whole
            or any(concept["confidence"] < of_concept for concept in within(scores.concepts))
            or any(word["confidence"] < of_word and not is_slight(word) for word in scores.words)
            or (of_concept > 0 and has_rivals(scores.concepts))
            or (of_word > 0 and share_denying_otherwise(words, nbest or []) >= DENIAL_IN_DOUBT)
            or self._favour(dialogue_state, concepts or []) is not None
        )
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
