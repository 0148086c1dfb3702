"""The first stage: finds where each word was tried, a window of sound and of text at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from servers.acoustics.alignment import Trellis
from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import STATES, AcousticModel
from servers.acoustics.network import Network
from servers.acoustics.scoring import Scorer
from servers.english.lexicon.dictionary import Phones
from servers.reading.miscues.lattice import ASIDE_DOUBT, ASIDE_FRAME, ASIDE_PHONE, SKIPPING, Lattice, Unit
from servers.reading.miscues.other_speech import BENEFIT_OF_DOUBT, Fit, worths
from servers.reading.miscues.phone_network import doubts

# In frames. The end of a window may cut a word, so it is heard again with the next.
WINDOW, HEARD_AGAIN = 1500, 200
WORDS_BEHIND, WORDS_AHEAD = 12, 70
LEAST_SPEECH = 100
# Unless a window is worth this much as reading, the reader is sought further on, where it must be this much better.
SURE = 300.0
WINDOWS_SOUGHT, SOUGHT_EVERY = 8, 8


@dataclass
class Segment:
    """Where one unit was said: frames `start` to `end`. The arrays are by frame, less any pause inside a word.

    `phones` numbers the phones in order. `scores` are against the best phone of the frame, and `phone_scores` has
    every competing phone's on that scale.
    """

    unit: Unit
    start: int
    end: int
    frames: Indices
    senones: Indices
    phones: Indices
    scores: Floats
    phone_scores: Floats

    @property
    def fit(self) -> Fit:
        return Fit(self.unit, len(self.scores), float(self.scores.sum()))


def find_segments(
    model: AcousticModel, phone_network: Sequence[Floats], features: Floats, ways: Sequence[Sequence[Phones]]
) -> list[Segment]:
    found: list[Segment] = []
    at = due = unsure = 0
    while len(features) - at >= STATES:
        window, is_last = slice(at, at + WINDOW), len(features) - at <= WINDOW
        segments = _search(model, phone_network, features, window, ways, due, is_last)
        worth = _worth(segments, due)
        unsure = 0 if worth > SURE or sum(len(one.frames) for one in segments) < LEAST_SPEECH else unsure + 1
        if unsure % SOUGHT_EVERY in (1, 2):
            elsewhere = range(due + WORDS_AHEAD - WORDS_BEHIND, len(ways), WORDS_AHEAD - WORDS_BEHIND)
            for place in elsewhere[:WINDOWS_SOUGHT]:
                other = _search(model, phone_network, features, window, ways, place, is_last)
                if (better := _worth(other, place)) > max(worth, -SURE / 2) + SURE:
                    segments, worth, unsure = other, better, 0
                    break
        at = len(features) if is_last else _cut(segments, window.stop - HEARD_AGAIN, window.start)
        segments = [segment for segment in segments if segment.start < at]
        found += segments
        if worth > -BENEFIT_OF_DOUBT:
            due = next((s.unit.word + 1 for s in reversed(segments) if s.unit.kind == "word"), due)
    return found


def _worth(segments: Sequence[Segment], due: int) -> float:
    return sum(worths([segment.fit for segment in segments], due))


def _cut(segments: list[Segment], latest: int, earliest: int) -> int:
    """Choose where the next window starts: at a frame in no segment, unless one fills most of the window."""
    across = next((segment for segment in segments if segment.start < latest < segment.end), None)
    if not across:
        return latest
    return across.start if across.start > earliest + HEARD_AGAIN else across.end


def _search(
    model: AcousticModel,
    phone_network: Sequence[Floats],
    features: Floats,
    window: slice,
    ways: Sequence[Sequence[Phones]],
    due: int,
    is_last: bool,
) -> list[Segment]:
    lattice = Lattice(ways, range(max(0, due - WORDS_BEHIND), min(len(ways), due + WORDS_AHEAD)), due)
    network = Network(model, lattice.arcs, lattice.sounds.__getitem__)
    scorer = Scorer(model, network.senones)
    heard, plain = scorer.scores(features[window]), scorer.columns(model.plain_senones)
    phone_scores = heard[:, plain].max(axis=2)
    # The acoustic model alone would rather hear a nearby word than this one in an accent, which the network knows.
    doubted = doubts(phone_network, features, window.start + np.arange(len(heard)), phone_scores)
    aside = model.phones[ASIDE_PHONE]
    heard[:, plain[aside]], doubted[:, aside] = -ASIDE_FRAME, ASIDE_DOUBT
    columns = scorer.columns(network.senones)
    trellis = Trellis(network, heard - doubted[:, scorer.phones], columns)
    # Stopping short costs as one skip does, or a badly read last word would be taken for an aside. If it cost more,
    # a leap to the text's last words would be free.
    stops = {0: due} | {lattice.node(word): word for word in range(lattice.span.start, lattice.span.stop + 1)}
    endings = {trellis.best_ending(node): SKIPPING * (is_last and word < len(ways)) for node, word in stops.items()}
    states, phones = trellis.path(max(endings, key=lambda phone: trellis.final[phone] - endings[phone]))
    scores = heard[np.arange(len(phones)), columns[states, phones]]
    numbers = np.cumsum((np.diff(phones, prepend=-1) != 0) | (np.diff(states, prepend=0) < 0))
    senones, segments = network.senones[states, phones], []
    for unit, at in _stretches(network, lattice, phones, numbers):
        frames = at + window.start
        own = np.unique(numbers[at], return_inverse=True)[1]
        segments.append(
            Segment(unit, int(frames[0]), int(frames[-1]) + 1, frames, senones[at], own, scores[at], phone_scores[at])
        )
    return segments


def _stretches(network: Network, lattice: Lattice, phones: Indices, numbers: Indices) -> list[tuple[Unit, Indices]]:
    """Each unit with its frames. A word's syllables come as one."""
    is_first = np.diff(numbers, prepend=0) != 0
    follows_an_end = np.append(True, np.isin(phones[:-1], network.exits))
    parts: list[tuple[Unit, Indices]] = []
    for start, end in pairwise([*np.flatnonzero(is_first & follows_an_end), len(phones)]):
        if not (name := network.words[network.owner[phones[start]]][0]):
            continue
        unit, frames = lattice.units[name], np.arange(start, end)
        if unit.part > 1:
            parts[-1] = unit, np.concatenate([parts[-1][1], frames])
        else:
            parts.append((unit, frames))
    return parts
