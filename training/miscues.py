"""Trains the miscue classifier, and scores it on the children who are held out: `python -m training.miscues DATA`."""

import random
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from servers.audio.files import read_audio
from servers.common.acoustics.files import Floats, Indices
from servers.common.acoustics.spectra import WIDE
from servers.reading.miscues.assessor import ear_for, learn
from servers.reading.miscues.classifier import Classifier
from servers.reading.miscues.evidence import Evidence, Measured, evidence_of, goodness_of, measure_words
from servers.reading.miscues.hearing import Lexicon, features_of
from servers.reading.miscues.phones import network_inputs
from servers.reading.miscues.segments import Segment, find_segments
from servers.reading.voice import Voice, childrens_model
from training.children import BAD, GOOD, Reading, readings_in
from training.fitting import Network, regress

HIDDEN, ROUNDS, BATCH, LEARNING_RATE, INPUT_NOISE, FOLDS = (256, 192), 5, 256, 2e-3, 0.5, 3
# A phone's norms start as this many average phones.
NORM_PRIOR = 20
FALSE_ALARMS_MARKED = 0.04
# Wrong words are made here, and are far commoner among the examples than in any reading.
SUBSTITUTION_BIAS = -1.0
STEPS = {
    "the likelihood ratio against a phone loop": ["ratio"],
    "+ each phone's ratio against its norm": ["ratio_of_phones", "worst_ratio"],
    "+ duration, length and the pause before": "duration pace unevenness squeezed pause length broken stumbled".split(),
    "+ the phone network": "goodness worst_goodness frames_goodness shortfall vowels_goodness edits".split(),
    "+ the reader's own norm": ["neighbours", "norm"],
}

Kind = Literal["good", "mispronounced", "substituted"]


class Heard(NamedTuple):
    """`kinds` labels words by index. A reading that `is_swapped` was heard against a text with one word changed."""

    reading: Reading
    features: Floats
    segments: list[Segment]
    kinds: dict[int, Kind]
    is_swapped: bool = False


class Example(NamedTuple):
    """An omitted word has no tries."""

    kind: Kind
    tries: list[Evidence]


def hear_all(readings: Sequence[Reading]) -> Iterator[Heard]:
    voices, lexicon, chance = defaultdict[str, Voice](Voice), Lexicon(), random.Random(5)
    vocabulary = sorted({word for reading in readings for word in reading.words})
    lexicon.ways(vocabulary)
    for reading in readings:
        voice, (samples, rate), words = voices[reading.speaker], read_audio(reading.audio), reading.words
        features, model = features_of(ear_for(rate), samples, voice), voice.model(WIDE)
        segments, scores = find_segments(model, features, lexicon.ways(words)), enumerate(reading.accuracy)
        kinds: dict[int, Kind] = {
            at: "good" if n >= GOOD else "mispronounced" for at, n in scores if not BAD < n < GOOD
        }
        yield Heard(reading, features, segments, kinds)
        if reading.is_faultless:
            at = chance.randrange(len(words))
            other = chance.choice([w for w in vocabulary if w not in words and abs(len(w) - len(words[at])) <= 1])
            swapped = find_segments(model, features, lexicon.ways([*words[:at], other, *words[at + 1 :]]))
            yield Heard(reading, features, swapped, {at: "substituted"}, is_swapped=True)
        learn(voice, rate, model, features, segments)


def is_good(heard: Heard, segment: Segment) -> bool:
    return segment.unit.kind == "word" and heard.kinds.get(segment.unit.word) == "good"


def softmax_error(wanted: Indices, outputs: Floats) -> Floats:
    error = np.exp(outputs - outputs.max(axis=1, keepdims=True))
    error /= error.sum(axis=1, keepdims=True)
    error[np.arange(len(wanted)), wanted] -= 1
    return np.asarray(error)


def train_network(heard: Sequence[Heard]) -> list[Floats]:
    model, chance = childrens_model(WIDE), np.random.default_rng(0)
    good = [(one.features, segment) for one in heard for segment in one.segments if is_good(one, segment)]
    inputs = np.concatenate([network_inputs(features, s.frames, s.rivals) for features, s in good]).astype(np.float32)
    phones = np.concatenate([model.phone_of[segment.senones] for _, segment in good])
    network = Network((inputs.shape[1], *HIDDEN, len(model.phones)), chance)
    for done in range(ROUNDS):
        for batch in np.array_split(chance.permutation(len(inputs)), len(inputs) // BATCH):
            noisy = inputs[batch] + INPUT_NOISE * chance.standard_normal((len(batch), inputs.shape[1]), np.float32)
            network.step(noisy, partial(softmax_error, phones[batch]), LEARNING_RATE * (1 - done / ROUNDS))
    return network.weights


def phone_norms(good: Sequence[Measured]) -> Floats:
    phones, measures = np.concatenate([m.phones for m in good]), np.concatenate([m.measures for m in good])
    norms = np.zeros((2, len(childrens_model(WIDE).phones), measures.shape[1]), np.float32)
    for phone in range(norms.shape[1]):
        own = measures[phones == phone]
        norms[0, phone] = mean = (own.sum(axis=0) + NORM_PRIOR * measures.mean(axis=0)) / (len(own) + NORM_PRIOR)
        squares = ((own - mean) ** 2).sum(axis=0) + NORM_PRIOR * measures.var(axis=0)
        norms[1, phone] = np.sqrt(squares / (len(own) + NORM_PRIOR))
    return norms


def examples_of(heard: Sequence[Heard], measured: Sequence[dict[int, Measured]], norms: Floats) -> Iterator[Example]:
    voices = defaultdict[str, Voice](Voice)
    for one, words in zip(heard, measured, strict=True):
        norm = voices[one.reading.speaker].norm(WIDE, [] if one.is_swapped else goodness_of(words, norms))
        evidence = evidence_of(one.segments, words, norms, norm)
        for word, kind in one.kinds.items():
            yield Example(kind, [own for at, own in evidence.items() if one.segments[at].unit.word == word])


def fit(examples: Sequence[Example], names: Collection[str], network: list[Floats], norms: Floats) -> Classifier:
    single = [({name: tries[0][name] for name in names}, kind) for kind, tries in examples if len(tries) == 1]
    kinds = "mispronounced", "substituted"
    fitted = (regress([(own, kind == bad) for own, kind in single if kind in ("good", bad)]) for bad in kinds)
    slopes = np.array([list(weights.values()) for weights in fitted], np.float32)
    slopes[1, -1] += SUBSTITUTION_BIAS
    classifier = Classifier(network, norms, list(names), slopes, 0.5)
    return classifier._replace(
        threshold=float(np.quantile(chances(classifier, examples, "good"), 1 - FALSE_ALARMS_MARKED))
    )


def chances(classifier: Classifier, examples: Sequence[Example], kind: Kind) -> Floats:
    return np.array([min(map(classifier.chance, tries), default=1.0) for own, tries in examples if own == kind])


def main(data: Path) -> None:
    everything, model = list(hear_all(readings_in(data))), childrens_model(WIDE)
    train, test = ([one for one in everything if one.reading.is_held_out == side] for side in (False, True))
    speakers = sorted({one.reading.speaker for one in train})
    # The regressions have to see the network as it is on children whom it has not heard.
    folds = [train_network([h for h in train if h.reading.speaker not in speakers[at::FOLDS]]) for at in range(FOLDS)]
    unheard = {speaker: folds[at % FOLDS] for at, speaker in enumerate(speakers)}
    measured = [measure_words(model, unheard[one.reading.speaker], one.features, one.segments) for one in train]
    pairs = zip(train, measured, strict=True)
    norms = phone_norms([own for one, words in pairs for at, own in words.items() if is_good(one, one.segments[at])])
    network, examples = train_network(train), list(examples_of(train, measured, norms))
    held_out = list(examples_of(test, [measure_words(model, network, h.features, h.segments) for h in test], norms))
    print("Held out:", {kind: sum(one.kind == kind for one in held_out) for kind in dict(held_out)})
    names: list[str] = []
    for step, more in STEPS.items():
        classifier = fit(examples, names := [*names, *more], network, norms)
        limit = np.quantile(good := chances(classifier, held_out, "good"), 0.95)
        mispronounced, wrong = (
            chances(classifier, held_out, "mispronounced"),
            chances(classifier, held_out, "substituted"),
        )
        found = f"{np.mean(mispronounced > limit):.0%} mispronounced and {np.mean(wrong > limit):.0%} wrong words found"
        print(f"{step}: {found}; {np.mean(good > classifier.threshold):.1%} of good words marked")
    classifier.save()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
