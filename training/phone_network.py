"""Aligns the children's readings as an assessment does, and trains the phone network on their frames."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import AcousticModel
from servers.acoustics.scoring import Scorer
from servers.acoustics.spectra import WIDE
from servers.audio.files import read_audio
from servers.reading.miscues.assessor import learn, setup_for
from servers.reading.miscues.inputs import Pronunciations, features_of
from servers.reading.miscues.phone_network import network_inputs
from servers.reading.miscues.segments import Segment, find_segments
from servers.reading.voice_profile import VoiceProfile, childrens_model
from training.children import BAD, GOOD, Reading
from training.fitting import Network

HIDDEN, ROUNDS, BATCH, LEARNING_RATE, INPUT_NOISE = (256, 192), 5, 256, 2e-3, 0.5
# The recordings are nearly half silence, so only one such frame in so many is trained on.
SILENT_STEP = 3

Kind = Literal["good", "mispronounced", "substituted"]
Networks = Mapping[str, Sequence[Floats]]
# The network's inputs, and the phone of each.
Frames = tuple[Floats, Indices]


class Aligned(NamedTuple):
    """A reading with its segments, and `kinds` by word. One that `is_swapped` had one word of its text changed."""

    reading: Reading
    features: Floats
    segments: list[Segment]
    kinds: dict[int, Kind]
    is_swapped: bool = False


def is_good(aligned: Aligned, segment: Segment) -> bool:
    return segment.unit.kind == "word" and aligned.kinds.get(segment.unit.word) == "good"


def _as_printed(
    readings: Sequence[Reading], networks: Networks, pronunciations: Pronunciations
) -> Iterator[tuple[Aligned, AcousticModel]]:
    """Align each reading to its own text, and give it with its reader's model as it then was."""
    voices = defaultdict[str, VoiceProfile](VoiceProfile)
    pronunciations.ways(sorted({word for reading in readings for word in reading.words}))
    for reading in readings:
        voice, (samples, rate) = voices[reading.speaker], read_audio(reading.audio)
        features, model = features_of(setup_for(rate), samples, voice), voice.model(WIDE)
        segments = find_segments(model, networks[reading.speaker], features, pronunciations.ways(reading.words))
        scores = enumerate(reading.accuracy)
        kinds: dict[int, Kind] = {
            at: "good" if n >= GOOD else "mispronounced" for at, n in scores if not BAD < n < GOOD
        }
        yield Aligned(reading, features, segments, kinds), model
        learn(voice, rate, model, features, segments)


def align_all(readings: Sequence[Reading], networks: Networks) -> Iterator[Aligned]:
    """Align each reading, and each faultless one again to a text with one word swapped."""
    pronunciations, chance = Pronunciations(), random.Random(5)
    vocabulary = sorted({word for reading in readings for word in reading.words})
    for aligned, model in _as_printed(readings, networks, pronunciations):
        yield aligned
        if aligned.reading.is_faultless:
            words, network = aligned.reading.words, networks[aligned.reading.speaker]
            at = chance.randrange(len(words))
            other = chance.choice([w for w in vocabulary if w not in words and abs(len(w) - len(words[at])) <= 1])
            ways = pronunciations.ways([*words[:at], other, *words[at + 1 :]])
            segments = find_segments(model, network, aligned.features, ways)
            yield aligned._replace(segments=segments, kinds={at: "substituted"}, is_swapped=True)


def frames_by_child(readings: Sequence[Reading]) -> dict[str, list[Frames]]:
    """Collect the frames of good words and of pauses, as the acoustic model alone finds them."""
    found = defaultdict(list)
    for aligned, model in _as_printed(readings, defaultdict(list), Pronunciations()):
        scorer = Scorer(model, model.plain_senones)
        phone_scores = scorer.scores(aligned.features)[:, scorer.columns(model.plain_senones)].max(axis=2)
        phones, is_used = np.full(len(phone_scores), model.silence), np.arange(len(phone_scores)) % SILENT_STEP == 0
        for segment in aligned.segments:
            is_used[segment.start : segment.end] = False
            is_used[segment.frames], phones[segment.frames] = is_good(aligned, segment), model.phone_of[segment.senones]
        inputs = network_inputs(aligned.features, np.flatnonzero(is_used), phone_scores[is_used])
        found[aligned.reading.speaker].append((inputs.astype(np.float32), phones[is_used]))
    return found


def softmax_error(wanted: Indices, outputs: Floats) -> Floats:
    error = np.exp(outputs - outputs.max(axis=1, keepdims=True))
    error /= error.sum(axis=1, keepdims=True)
    error[np.arange(len(wanted)), wanted] -= 1
    return np.asarray(error)


def train_network(children: Iterable[list[Frames]]) -> list[Floats]:
    inputs, phones = map(np.concatenate, zip(*(frames for child in children for frames in child), strict=True))
    chance = np.random.default_rng(0)
    network = Network((inputs.shape[1], *HIDDEN, len(childrens_model(WIDE).phones)), chance)
    for done in range(ROUNDS):
        for batch in np.array_split(chance.permutation(len(inputs)), len(inputs) // BATCH):
            noisy = inputs[batch] + INPUT_NOISE * chance.standard_normal((len(batch), inputs.shape[1]), np.float32)
            network.step(noisy, partial(softmax_error, phones[batch]), LEARNING_RATE * (1 - done / ROUNDS))
    return network.weights
