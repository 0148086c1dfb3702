"""Trains the miscue classifier, and scores it on the children who are held out: `python -m training.miscues DATA`."""

import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from servers.acoustics.files import Floats
from servers.acoustics.spectra import WIDE
from servers.reading.miscues.classifier import Classifier
from servers.reading.miscues.evidence import Evidence, Measured, evidence_of, goodness_of, measure_words, was_said
from servers.reading.voice_profile import VoiceProfile, childrens_model
from training.children import readings_in
from training.fitting import regress
from training.phone_network import Aligned, Kind, align_all, frames_by_child, is_good, train_network

FOLDS = 3
# A phone's norms start as this many average phones.
NORM_PRIOR = 20
# About as many words are then marked as the experts fault, which keeps words correct per minute fair.
FALSE_ALARMS_MARKED = 0.03
# Wrong words are made here, and are far commoner among the examples than in any reading.
SUBSTITUTION_BIAS = -1.0
STEPS = {
    "the likelihood ratio against a phone loop": ["ratio"],
    "+ each phone's ratio against its norm": ["ratio_of_phones", "worst_ratio"],
    "+ duration, length and the pause before": "duration pace unevenness squeezed pause length broken stumbled".split(),
    "+ the phone network": "goodness worst_goodness frames_goodness shortfall vowels_goodness edits".split(),
    "+ the reader's own norm": ["neighbours", "norm"],
}


class Example(NamedTuple):
    """A labelled word, with the evidence on each try at it. An omitted one has none."""

    kind: Kind
    tries: list[Evidence]


def phone_norms(good: Sequence[Measured]) -> Floats:
    phones, measures = np.concatenate([m.phones for m in good]), np.concatenate([m.measures for m in good])
    norms = np.zeros((2, len(childrens_model(WIDE).phones), measures.shape[1]), np.float32)
    for phone in range(norms.shape[1]):
        own = measures[phones == phone]
        norms[0, phone] = mean = (own.sum(axis=0) + NORM_PRIOR * measures.mean(axis=0)) / (len(own) + NORM_PRIOR)
        squares = ((own - mean) ** 2).sum(axis=0) + NORM_PRIOR * measures.var(axis=0)
        norms[1, phone] = np.sqrt(squares / (len(own) + NORM_PRIOR))
    return norms


def examples_of(
    aligned: Sequence[Aligned], measured: Sequence[dict[int, Measured]], norms: Floats
) -> Iterator[Example]:
    voices = defaultdict[str, VoiceProfile](VoiceProfile)
    for one, words in zip(aligned, measured, strict=True):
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
    said = (filter(was_said, tries) for own, tries in examples if own == kind)
    return np.array([min(map(classifier.chance, tries), default=1.0) for tries in said])


def main(data: Path) -> None:
    readings, model = readings_in(data), childrens_model(WIDE)
    frames = frames_by_child([reading for reading in readings if not reading.is_held_out])
    speakers, network = sorted(frames), train_network(frames.values())
    # The search and the regressions have to see the network as it is on children whom it has not heard.
    folds = [train_network(frames[one] for one in speakers if one not in speakers[at::FOLDS]) for at in range(FOLDS)]
    unheard = defaultdict(lambda: network, {speaker: folds[at % FOLDS] for at, speaker in enumerate(speakers)})
    everything = list(align_all(readings, unheard))
    train, test = ([one for one in everything if one.reading.is_held_out == side] for side in (False, True))
    measured = [measure_words(model, unheard[one.reading.speaker], one.features, one.segments) for one in train]
    pairs = zip(train, measured, strict=True)
    norms = phone_norms([own for one, words in pairs for at, own in words.items() if is_good(one, one.segments[at])])
    examples = list(examples_of(train, measured, norms))
    held_out = list(examples_of(test, [measure_words(model, network, h.features, h.segments) for h in test], norms))
    print("Held out:", {kind: sum(one.kind == kind for one in held_out) for kind in dict(held_out)})
    names: list[str] = []
    for step, more in STEPS.items():
        names += more
        classifier = fit(examples, names, network, norms)
        good = chances(classifier, held_out, "good")
        mispronounced = chances(classifier, held_out, "mispronounced")
        wrong = chances(classifier, held_out, "substituted")
        limit = np.quantile(good, 0.95)
        found = f"{np.mean(mispronounced > limit):.0%} mispronounced and {np.mean(wrong > limit):.0%} wrong words found"
        print(f"{step}: {found}; {np.mean(good > classifier.threshold):.1%} of good words marked")
    classifier.save()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
