"""Trains the confidence model's weighing of a second opinion: `python -m training.opinions DATA`."""

import sys
from pathlib import Path

from hub.wire import Keys
from servers.confidence import features
from servers.confidence.model import Model
from servers.confidence.opinions import Comparison, with_evidence
from servers.confidence.stretches import Stretch
from servers.english.recognition import WHISPER_MODEL
from servers.messages.hypotheses import QUIET, AlignedSentence, NamedHypothesis, NamedRescoring, text_of
from training.confidence import (
    RecognizedTurn,
    Trainer,
    gather,
    hear_all,
    is_right,
    labelled_concepts,
    labelled_words,
    parser_of,
    right_words,
)
from training.fitting import Examples
from training.turns import CUSTOMERS, in_the_wild, name_turns, unforeseen_turns

LEVELS = ("dispute", "checked_word", "checked_concept", "checked_utterance")
# Acting on speech that is about something else is worse than asking again.
OFF_TOPIC_WEIGHT = 3


def compare(token: Keys, model: Model) -> Comparison | None:
    if not any(opinion["words"] for opinion in token.get("opinions", ())):
        return None
    scores = model.score(
        token["words"], token.get("concepts", []), token.get("covered"), token["nbest"], token["evidence"]
    )
    opinion = NamedHypothesis(token["opinions"][0]["words"])
    details = [AlignedSentence(**one) for alignment in token.get("alignments", ()) for one in alignment["details"]]
    second = with_evidence(opinion, [NamedRescoring([], details, QUIET)])
    return Comparison(scores.words, second, features.value_words(scores.concepts))


def examples(turn: RecognizedTurn, model: Model, level: str) -> Examples:
    comparison = compare(turn.token, model)
    if not comparison:
        return []
    if level == "dispute":
        disputed = [(number, stretch) for number, stretch in enumerate(comparison.stretches) if stretch.distance]
        return [(comparison.of_dispute(at), _should_yield(turn, comparison, stretch)) for at, stretch in disputed]
    if level == "checked_word":
        chosen = list(comparison.chosen(model))
        return labelled_words(turn, [word for word, _, _ in chosen], [found for _, _, found in chosen])
    if not (words := comparison.decide(model)):
        return []
    parsed = parser_of(turn.domain).parse(text_of(words), words, dialogue_state=turn.state) if turn.domain else None
    concepts, covered, unknown = (parsed.concepts, parsed.covered, parsed.unknown) if parsed else ([], None, [])
    scores = model.score_checked(words, concepts, covered, unknown)
    topic = features.of_topic(words, concepts, covered, unknown)
    if level == "checked_concept":
        return labelled_concepts(turn, scores, lambda concept: features.of_its_words(concept, scores.words) | topic)
    example = features.of_its_parts(scores.words, scores.concepts) | topic, is_right(turn, scores)
    return [example] * (OFF_TOPIC_WEIGHT if concepts and not turn.is_on_topic else 1)


def _should_yield(turn: RecognizedTurn, comparison: Comparison, stretch: Stretch) -> bool:
    """Tell whether the second opinion should have a stretch. If both are wrong it should, as its words do less harm."""
    ours = len(right_words(turn, comparison.first).intersection(stretch.ours))
    theirs = len(right_words(turn, comparison.second).intersection(stretch.theirs))
    return theirs > ours or (theirs == ours and ours < len(stretch.ours))


def main(data: Path) -> None:
    settings = gather(data, WHISPER_MODEL)
    settings["unforeseen"] = hear_all("travel", in_the_wild(unforeseen_turns(data), data), whisper=WHISPER_MODEL)
    settings["names"] = hear_all(str(CUSTOMERS), in_the_wild(name_turns(), data), whisper=WHISPER_MODEL)
    Trainer(LEVELS, examples).run(settings)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
