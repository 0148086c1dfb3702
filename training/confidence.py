"""Trains the confidence model on what the system itself hears: `python -m training.confidence DATA`."""

import json
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import islice, tee
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from hub.wire import Keys
from servers.confidence import features
from servers.confidence.features import Features, meaning_of, within
from servers.confidence.model import MODEL_FILE, Model
from servers.confidence.voting import shared_words
from servers.parser.server import Parser
from training.fitting import Examples, regress
from training.listening import listening
from training.measures import area_under_curve, calibration_error
from training.turns import CENSUS, Turn, census_turns, in_the_wild, read_turns, reply_turns, travel_turns

LEVELS = ("word", "concept", "utterance")
# As under load, when the gender's decoder is the only one.
ONE_DECODER = "SERVER: independent\nRUN: never\nSERVER: telephone\nRUN: never\n"
SOURCE = "AN4 (CMU), the Free Spoken Digit Dataset, speechocean762, Rhasspy's Kathleen, and ATIS said by flite"


class RecognizedTurn(NamedTuple):
    """The hub's token for a turn, beside what was really `said` and the `meanings` of that."""

    token: Keys
    said: list[str]
    meanings: set[tuple[str, ...]]


def hear_all(domain: str | None, turns: Iterator[Turn], sentences: Path | None = None) -> list[RecognizedTurn]:
    parser, heard = Parser(domain) if domain else None, []
    for start, (script, own) in enumerate(zip(("", ONE_DECODER), tee(turns), strict=True)):
        with listening(domain, sentences, script) as hear:
            for samples, rate, said, state in islice(own, start, None, 2):
                concepts = parser.parse(" ".join(said)).concepts if parser else []
                heard.append(RecognizedTurn(hear(samples, rate, state), said, set(map(meaning_of, within(concepts)))))
    return [turn for turn in heard if turn.token.get("words") and "nbest" in turn.token]


def examples(turn: RecognizedTurn, model: Model | None, level: str) -> Examples:
    """Label one level's features as right or wrong. `model` scores the levels below.

    An utterance is right if half its concepts are, or with none, half its words.
    """
    token, words = turn.token, [word["word"] for word in turn.token["words"]]
    covered, nbest, evidence = token.get("covered"), token["nbest"], token["evidence"]
    if not model:
        right = shared_words(words, turn.said)
        return [(found, at in right) for at, found in enumerate(features.of_words(token["words"], covered, evidence))]
    scores = model.score(token["words"], token.get("concepts", []), covered, nbest, evidence)
    scored, concepts = scores.words, scores.concepts
    if level == "concept":
        return [(features.of_concept(c, scored, nbest), meaning_of(c) in turn.meanings) for c in within(concepts)]
    meant = [meaning_of(concept) in turn.meanings for concept in concepts]
    is_right = 2 * sum(meant) >= len(meant) if meant else 2 * Levenshtein.distance(turn.said, words) <= len(turn.said)
    return [(features.of_utterance(scored, concepts, covered, evidence), is_right)]


def level_examples(turns: Sequence[RecognizedTurn], weights: dict[str, Features], level: str) -> Examples:
    return [found for turn in turns for found in examples(turn, None if level == "word" else Model(weights), level)]


def train(turns: Sequence[RecognizedTurn]) -> dict[str, Features]:
    weights = {level: {"bias": 0.0} for level in LEVELS}
    for level in LEVELS:
        weights[level] = regress(level_examples(turns, weights, level))
    return weights


def report(name: str, turns: Sequence[RecognizedTurn], weights: dict[str, Features]) -> None:
    for level in LEVELS:
        if found := level_examples(turns, weights, level):
            chances, right = [Model(weights).chance(level, own) for own, _ in found], [ok for _, ok in found]
            figures = (
                f"AUC {area_under_curve(chances, right):.3f}, calibration error {calibration_error(chances, right):.3f}"
            )
            print(f"{name}, left out: {len(found)} {level}s, {np.mean(right):.0%} right, {figures}")


def gather(data: Path) -> dict[str, list[RecognizedTurn]]:
    with tempfile.NamedTemporaryFile(suffix=".txt") as sentences:
        return {
            "census": hear_all(CENSUS, in_the_wild(census_turns(data), data)),
            "travel": hear_all("travel", in_the_wild(travel_turns(data), data)),
            "replies": hear_all("travel", in_the_wild(reply_turns(data), data)),
            "reading": hear_all(None, in_the_wild(read_turns(data, Path(sentences.name)), data), Path(sentences.name)),
        }


def main(settings: dict[str, list[RecognizedTurn]]) -> None:
    for name, own in settings.items():
        report(name, own, train([turn for other, turns in settings.items() if other != name for turn in turns]))
    weights = train([turn for turns in settings.values() for turn in turns])
    MODEL_FILE.write_text(json.dumps({"version": 1, "source": SOURCE, "weights": weights}, indent=1) + "\n")


if __name__ == "__main__":
    main(gather(Path(sys.argv[1])))
