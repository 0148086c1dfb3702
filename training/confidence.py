"""Trains the confidence model on what the system itself hears: `python -m training.confidence DATA`."""

import json
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice, tee
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hub.wire import Keys
from servers.confidence import features
from servers.confidence.features import Features, meaning_of, within
from servers.confidence.model import MODEL_FILE, Model
from servers.confidence.voting import shared_words
from servers.messages.hypotheses import Scores, Word
from servers.messages.meanings import Concept
from servers.parser.server import Parser
from training.fitting import Examples, regress
from training.listening import listening
from training.measures import area_under_curve, calibration_error
from training.turns import (
    CENSUS,
    Turn,
    census_turns,
    in_the_wild,
    read_turns,
    reply_turns,
    travel_turns,
)

# As under load, when the gender's decoder is the only one.
ONE_DECODER = "SERVER: independent\nRUN: never\nSERVER: telephone\nRUN: never\n"
# Where Whisper runs, it is asked about every turn.
EVERY_OPINION = "SERVER: confidence\nINIT: :doubt_below 2\nPROGRAM: second_opinion\nRULE: --> fetch_opinion\n"
SOURCE = (
    "AN4 (CMU), the Free Spoken Digit Dataset, speechocean762, Rhasspy's Kathleen, and ATIS and CLINC150 said by flite"
)


class RecognizedTurn(NamedTuple):
    """The hub's token for a turn, beside what was really `said`. A second opinion is in it, but not yet weighed."""

    token: Keys
    said: list[str]
    domain: str | None
    state: str
    is_on_topic: bool


def hear_all(
    domain: str | None, turns: Iterator[Turn], sentences: Path | None = None, whisper: str | None = None
) -> list[RecognizedTurn]:
    heard = []
    for start, (script, own) in enumerate(zip(("", ONE_DECODER), tee(turns), strict=True)):
        with listening(domain, sentences, script + EVERY_OPINION, whisper=whisper) as hear:
            for samples, rate, said, state, is_on_topic in islice(own, start, None, 2):
                heard.append(RecognizedTurn(hear(samples, rate, state), said, domain, state, is_on_topic))
    return [turn for turn in heard if turn.token.get("words") and "nbest" in turn.token]


@cache
def parser_of(domain: str) -> Parser:
    return Parser(domain)


def meanings(turn: RecognizedTurn) -> set[tuple[str, ...]]:
    """Give what was really meant. Speech off the topic means nothing, whatever words it has."""
    if not (turn.domain and turn.is_on_topic):
        return set()
    return set(
        map(
            meaning_of,
            within(parser_of(turn.domain).parse(" ".join(turn.said), dialogue_state=turn.state).concepts),
        )
    )


def examples(turn: RecognizedTurn, model: Model, level: str) -> Examples:
    """Label one level's features as right or wrong. `model` scores the levels before it."""
    token = turn.token
    covered, nbest, evidence = token.get("covered"), token["nbest"], token["evidence"]
    if level == "word":
        return labelled_words(turn, token["words"], features.of_words(token["words"], covered, evidence))
    scores = model.score(token["words"], token.get("concepts", []), covered, nbest, evidence)
    if level == "concept":
        return labelled_concepts(turn, scores, lambda concept: features.of_concept(concept, scores.words, nbest))
    return [(features.of_utterance(scores.words, scores.concepts, covered, evidence), is_right(turn, scores))]


def right_words(turn: RecognizedTurn, words: Sequence[Word]) -> set[int]:
    return set(shared_words([word["word"] for word in words], turn.said))


def labelled_words(turn: RecognizedTurn, words: Sequence[Word], found: Sequence[Features]) -> Examples:
    right = right_words(turn, words)
    return [(own, at in right) for at, own in enumerate(found)]


def labelled_concepts(turn: RecognizedTurn, scores: Scores, describe: Callable[[Concept], Features]) -> Examples:
    meant = meanings(turn)
    return [(describe(concept), meaning_of(concept) in meant) for concept in within(scores.concepts)]


def is_right(turn: RecognizedTurn, scores: Scores) -> bool:
    """An utterance is right if half its concepts are, or with none, half its words."""
    if not scores.concepts:
        return turn.is_on_topic and 2 * len(right_words(turn, scores.words)) >= max(len(turn.said), len(scores.words))
    meant = meanings(turn)
    return 2 * sum(meaning_of(concept) in meant for concept in scores.concepts) >= len(scores.concepts)


@dataclass
class Trainer:
    """Trains some `levels` of the shipped model, in order, on what `examples` gives. The other levels stay."""

    levels: Sequence[str]
    examples: Callable[[RecognizedTurn, Model, str], Examples]

    def run(self, settings: dict[str, list[RecognizedTurn]]) -> None:
        """Report on each setting with that left out, and then train on all."""
        for name, own in settings.items():
            self.report(
                name, own, self.train([turn for other in settings if other != name for turn in settings[other]])
            )
        weights = self.train([turn for turns in settings.values() for turn in turns])
        MODEL_FILE.write_text(json.dumps({"version": 1, "source": SOURCE, "weights": weights}, indent=1) + "\n")

    def train(self, turns: Sequence[RecognizedTurn]) -> dict[str, Features]:
        weights: dict[str, Features] = json.loads(MODEL_FILE.read_bytes())["weights"]
        weights |= {level: {"bias": 0.0} for level in self.levels}
        for level in self.levels:
            weights[level] = regress([one for turn in turns for one in self.examples(turn, Model(weights), level)])
        return weights

    def report(self, name: str, turns: Sequence[RecognizedTurn], weights: dict[str, Features]) -> None:
        model = Model(weights)
        for level in self.levels:
            if found := [one for turn in turns for one in self.examples(turn, model, level)]:
                chances, right = [model.chance(level, own) for own, _ in found], [ok for _, ok in found]
                area, error = area_under_curve(chances, right), calibration_error(chances, right)
                figures = f"{np.mean(right):.0%} right, AUC {area:.3f}, calibration error {error:.3f}"
                print(f"{name}, left out: {len(found)} {level}s, {figures}")


def gather(data: Path, whisper: str | None = None) -> dict[str, list[RecognizedTurn]]:
    return {
        "census": hear_all(CENSUS, in_the_wild(census_turns(data), data), whisper=whisper),
        "travel": hear_all("travel", in_the_wild(travel_turns(data), data), whisper=whisper),
        "replies": hear_all("travel", in_the_wild(reply_turns(data), data), whisper=whisper),
    }


def main(data: Path) -> None:
    with tempfile.NamedTemporaryFile(suffix=".txt") as file:
        reading = hear_all(None, in_the_wild(read_turns(data, Path(file.name)), data), sentences=Path(file.name))
    Trainer(("word", "concept", "utterance"), examples).run(gather(data) | {"reading": reading})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
