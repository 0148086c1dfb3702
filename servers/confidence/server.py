"""The confidence server on the hub."""

from typing import Any

from hub.server import Server, operation
from hub.wire import Keys
from servers.common.messages import Concept, Word
from servers.confidence.scores import best_hypothesis, score_concepts, score_utterance


class Confidence(Server):
    @operation(gives="text words decoder")
    def choose(self, hypotheses: list[dict[str, Any]]) -> Keys:
        best = best_hypothesis(hypotheses)
        return {"text": " ".join(w["word"] for w in best["words"]), "words": best["words"], "decoder": best["server"]}

    @operation(gives="words concepts confidence")
    def score(self, words: list[Word], concepts: list[Concept] | None = None, covered: list[int] | None = None) -> Keys:
        scored = [{**word, "confidence": round(word.get("posterior", 1.0), 3)} for word in words]
        confidence = score_utterance(words, covered)
        return {"words": scored, "concepts": score_concepts(concepts or [], words), "confidence": confidence}
