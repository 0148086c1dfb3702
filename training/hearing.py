"""The children's readings as the assessment hears them, and the phone network that is trained on their frames."""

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
from servers.reading.miscues.hearing import Lexicon, features_of
from servers.reading.miscues.phones import network_inputs
from servers.reading.miscues.segments import Segment, find_segments
from servers.reading.voice import Voice, childrens_model
from training.children import BAD, GOOD, Reading
from training.fitting import Network

HIDDEN, ROUNDS, BATCH, LEARNING_RATE, INPUT_NOISE = (256, 192), 5, 256, 2e-3, 0.5
# The recordings are nearly half silence, so only one such frame in so many is trained on.
SILENT_STEP = 3

Kind = Literal["good", "mispronounced", "substituted"]
Networks = Mapping[str, Sequence[Floats]]
# The network's inputs, and the phone of each.
Frames = tuple[Floats, Indices]


class Heard(NamedTuple):
    """`kinds` labels words by index. A reading that `is_swapped` was heard against a text with one word changed."""

    reading: Reading
    features: Floats
    segments: list[Segment]
    kinds: dict[int, Kind]
    is_swapped: bool = False


def is_good(heard: Heard, segment: Segment) -> bool:
    return segment.unit.kind == "word" and heard.kinds.get(segment.unit.word) == "good"


def _as_printed(
    readings: Sequence[Reading], networks: Networks, lexicon: Lexicon
) -> Iterator[tuple[Heard, AcousticModel]]:
    """Each with its reader's model as it then was."""
    voices = defaultdict[str, Voice](Voice)
    lexicon.ways(sorted({word for reading in readings for word in reading.words}))
    for reading in readings:
        voice, (samples, rate) = voices[reading.speaker], read_audio(reading.audio)
        features, model = features_of(setup_for(rate), samples, voice), voice.model(WIDE)
        segments = find_segments(model, networks[reading.speaker], features, lexicon.ways(reading.words))
        scores = enumerate(reading.accuracy)
        kinds: dict[int, Kind] = {
            at: "good" if n >= GOOD else "mispronounced" for at, n in scores if not BAD < n < GOOD
        }
        yield Heard(reading, features, segments, kinds), model
        learn(voice, rate, model, features, segments)


def hear_all(readings: Sequence[Reading], networks: Networks) -> Iterator[Heard]:
    """A faultless reading is also heard against a text with one word swapped."""
    lexicon, chance = Lexicon(), random.Random(5)
    vocabulary = sorted({word for reading in readings for word in reading.words})
    for heard, model in _as_printed(readings, networks, lexicon):
        yield heard
        if heard.reading.is_faultless:
            words, network = heard.reading.words, networks[heard.reading.speaker]
            at = chance.randrange(len(words))
            other = chance.choice([w for w in vocabulary if w not in words and abs(len(w) - len(words[at])) <= 1])
            ways = lexicon.ways([*words[:at], other, *words[at + 1 :]])
            segments = find_segments(model, network, heard.features, ways)
            yield heard._replace(segments=segments, kinds={at: "substituted"}, is_swapped=True)


def frames_by_child(readings: Sequence[Reading]) -> dict[str, list[Frames]]:
    """Of good words and of pauses, as the acoustic model alone finds them."""
    found = defaultdict(list)
    for heard, model in _as_printed(readings, defaultdict(list), Lexicon()):
        scorer = Scorer(model, model.plain_senones)
        rivals = scorer.scores(heard.features)[:, scorer.columns(model.plain_senones)].max(axis=2)
        phones, is_used = np.full(len(rivals), model.silence), np.arange(len(rivals)) % SILENT_STEP == 0
        for segment in heard.segments:
            is_used[segment.start : segment.end] = False
            is_used[segment.frames], phones[segment.frames] = is_good(heard, segment), model.phone_of[segment.senones]
        inputs = network_inputs(heard.features, np.flatnonzero(is_used), rivals[is_used])
        found[heard.reading.speaker].append((inputs.astype(np.float32), phones[is_used]))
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
