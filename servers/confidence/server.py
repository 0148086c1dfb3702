"""The selector and the confidence model on the hub."""

import os

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.confidence import selection, voting
from servers.confidence.features import within
from servers.confidence.model import Model, take_posteriors
from servers.confidence.opinions import reconsider
from servers.messages.hypotheses import Word
from servers.messages.meanings import Concept

# The rest is for the audio server, the voice, and the bursts of work as utterances end.
SHARE_OF_CORES = 0.15


class Confidence(Server):
    """`budget` is the cores that decoding may take before decoders are shed.

    An utterance is `doubtful`, and worth a second opinion, if it or one of its concepts is below `doubt_below`.
    """

    def __init__(self, budget: float | None = None, doubt_below: float = 0.7) -> None:
        if not all(isinstance(value, int | float) for value in (budget or 0, doubt_below)):
            raise HubbubError(f":budget and :doubt_below are numbers, not {budget!r} and {doubt_below!r}")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._budget = SHARE_OF_CORES * cores if budget is None else budget
        self._doubt_below, self._model = doubt_below, Model()

    @operation(gives="decoders leader behind")
    def select(self, fits: list[Keys], behind: dict[str, float] | None = None) -> Keys:
        decoders, behind = selection.select(fits, behind or {}, self._budget)
        return {"decoders": decoders, "leader": decoders[0], "behind": behind}

    @operation(gives="texts sentences heard_by")
    def pool(self, hypotheses: list[Keys]) -> Keys:
        pooled = voting.pool(hypotheses)
        return {
            "texts": list(pooled),
            "sentences": list(pooled.values()),
            "heard_by": [h["server"] for h in hypotheses],
        }

    @operation(gives="text words decoder nbest evidence background")
    def choose(
        self,
        hypotheses: list[Keys],
        texts: list[str],
        alignments: list[Keys] | None = None,
        measures: list[Keys] | None = None,
    ) -> Keys:
        choice = voting.choose(hypotheses, texts, alignments or [], measures or [])
        return {"text": _text(choice.words), **choice._asdict()}

    @operation(gives="words concepts confidence doubtful")
    def score(
        self,
        words: list[Word],
        concepts: list[Concept] | None = None,
        covered: list[int] | None = None,
        nbest: list[Keys] | None = None,
        evidence: dict[str, float] | None = None,
    ) -> Keys:
        if nbest and evidence and words:
            scored = self._model.score(words, concepts or [], covered, nbest, evidence)
        else:
            scored = take_posteriors(words, concepts or [], covered)
        least = min([scored.confidence, *(concept["confidence"] for concept in within(scored.concepts))])
        return {**scored._asdict(), "doubtful": least < self._doubt_below or None}

    @operation(gives="text words decoder overruled")
    def reconsider(self, words: list[Word], opinions: list[Keys]) -> Keys:
        """Gives nothing if the first opinion stands."""
        if (better := reconsider(words, opinions[0]["words"])) is None:
            return {}
        return {"text": _text(better), "words": better, "decoder": opinions[0]["server"], "overruled": True}


def _text(words: list[Word]) -> str:
    return " ".join(word["word"] for word in words)
