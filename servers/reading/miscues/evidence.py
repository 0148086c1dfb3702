"""The second stage's evidence on each try at a word."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import STATES, AcousticModel
from servers.english.lexicon.dictionary import VOWELS
from servers.reading.miscues.phone_network import free_phones, log_chances, network_inputs
from servers.reading.miscues.segments import Segment

Evidence = dict[str, float]
# A reader's norm starts as this many average words.
NORM_PRIOR = 10
NEIGHBOURS, PACE_NEIGHBOURS = 4, 8
# A word was not said if it is this many times quicker than the words around it, and fits no better than this a frame.
TOO_QUICK, POOR_FIT = 3.0, -3.0
# Less is enough where the phone network, listening freely, hears none of its two or more phones.
QUICK, LOOSE_FIT = 2.0, -1.5


class Measured(NamedTuple):
    """A try's phones, and for each its likelihood ratio a frame, its network's score, and its log duration."""

    phones: Indices
    measures: Floats
    is_vowel: Indices
    edits: int


def measure_words(
    model: AcousticModel, network: Sequence[Floats], features: Floats, segments: Sequence[Segment]
) -> dict[int, Measured]:
    """Measure each segment that is a word, by its index."""
    return {at: _measure(model, network, features, one) for at, one in enumerate(segments) if one.unit.kind == "word"}


def _measure(model: AcousticModel, network: Sequence[Floats], features: Floats, segment: Segment) -> Measured:
    due, counts = model.phone_of[segment.senones], np.bincount(segment.phones)
    chances = log_chances(network, network_inputs(features, segment.frames, segment.phone_scores))
    goodness = np.maximum(chances[np.arange(len(due)), due], -10)
    by_phone = [np.bincount(segment.phones, values) / counts for values in (segment.scores, goodness)]
    phones, names = due[np.cumsum(counts) - 1], list(model.phones)
    heard = [phone for phone in free_phones(chances) if phone != model.silence]
    measures = np.column_stack([*by_phone, np.log(counts)]).astype(np.float32)
    is_vowel = np.array([names[phone] in VOWELS for phone in phones])
    return Measured(phones, measures, is_vowel, Levenshtein.distance(phones.tolist(), heard))


def _standard_scores(measured: Measured, norms: Floats) -> Floats:
    """Standardize measures by `norms`: each phone's means, then its deviations, among children who read it rightly."""
    return np.asarray((measured.measures - norms[0, measured.phones]) / norms[1, measured.phones])


def goodness_of(tries: dict[int, Measured], norms: Floats) -> list[float]:
    return [float(_standard_scores(measured, norms)[:, 1].mean()) for measured in tries.values()]


def was_said(evidence: Evidence) -> bool:
    """Tell a real try from a skipped word that the search squeezed in, for less than a skip costs."""
    is_unheard = evidence["edits"] >= 1 and evidence["length"] > 0
    haste, fit = (QUICK, LOOSE_FIT) if is_unheard else (TOO_QUICK, POOR_FIT)
    return evidence["haste"] <= haste or evidence["ratio"] > fit


def evidence_of(
    segments: Sequence[Segment], tries: dict[int, Measured], norms: Floats, norm: tuple[float, float]
) -> dict[int, Evidence]:
    """Gather the evidence on each try. `norm` is the sum and count of the reader's words' goodness."""
    standard = {at: _standard_scores(measured, norms) for at, measured in tries.items()}
    goodness, found = goodness_of(tries, norms), {}
    paces = [len(segments[at].frames) / len(measured.phones) for at, measured in tries.items()]
    for place, (at, measured) in enumerate(tries.items()):
        segment, (ratios, scores, lengths) = segments[at], standard[at].T
        others = goodness[max(0, place - NEIGHBOURS) : place] + goodness[place + 1 : place + NEIGHBOURS + 1]
        beside = [other for other in segments[max(0, at - 1) : at + 2] if other.unit.kind != "word"]
        frames = np.exp(measured.measures[:, 2])
        found[at] = {
            "ratio": float(segment.scores.mean()),
            "ratio_of_phones": ratios.mean(),
            "worst_ratio": ratios.min(),
            "goodness": scores.mean(),
            "worst_goodness": scores.min(),
            "frames_goodness": frames @ measured.measures[:, 1] / frames.sum(),
            "shortfall": np.log1p(-np.minimum(scores, 0).sum()),
            "vowels_goodness": scores[measured.is_vowel].min() if measured.is_vowel.any() else 0,
            "edits": min(measured.edits / len(scores), 2),
            "duration": np.log(segment.end - segment.start),
            "pace": lengths.mean(),
            "haste": np.median(paces[max(0, place - PACE_NEIGHBOURS) : place + PACE_NEIGHBOURS + 1]) / paces[place],
            "unevenness": lengths.std(),
            "squeezed": np.mean(frames < STATES + 0.5),
            "pause": np.log1p((segment.start - segments[at - 1].end) / 10) if at else 0,
            "length": np.log(len(scores)),
            "broken": segment.unit.part > 0,
            "stumbled": bool(beside),
            "neighbours": sum(others) / (len(others) + 1),
            "norm": norm[0] / (norm[1] + NORM_PRIOR),
        }
    return {at: {name: float(value) for name, value in own.items()} for at, own in found.items()}
