"""Sound with the times of its words, and how stretches of it are made to follow one another."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.messages.speech import PhraseSound

RATE = 16000
LEVEL = 0.1
BLOCK = RATE // 100


class TimedWord(NamedTuple):
    """A word as spoken, with any closing mark, and its times in seconds."""

    token: str
    start: float
    end: float

    def later(self, seconds: float) -> "TimedWord":
        return TimedWord(self.token, self.start + seconds, self.end + seconds)


# An IPA symbol, or "" for a pause, with the second at which it starts.
TimedPhones = Sequence[tuple[str, float]]


class Speech(NamedTuple):
    """Sound at `RATE`. Its words' times are `estimated` if the voice gave none. Stored speech has no `phones`."""

    samples: Samples
    words: list[TimedWord]
    estimated: bool = False
    phones: TimedPhones = ()

    @property
    def seconds(self) -> float:
        return len(self.samples) / RATE

    def then_pause(self, seconds: float) -> "Speech":
        return Speech(np.concatenate([self.samples, pcm.silence(seconds, RATE)]), self.words, phones=self.phones)

    def as_message(self) -> PhraseSound:
        return PhraseSound(pcm.to_bytes(self.samples), RATE, [round(word.end, 3) for word in self.words])


class Marked(NamedTuple):
    """Sound at `RATE`, with the second at which each word or part begins. `phones` is empty if the voice gave none."""

    samples: Samples
    marks: list[float]
    phones: TimedPhones


def is_marked(token: str) -> bool:
    return token.endswith((".", ",", "?", "!"))


def in_a_row(parts: Iterable[Speech]) -> Speech:
    sounds = [pcm.silence(0, RATE)]
    words: list[TimedWord] = []
    phones: list[tuple[str, float]] = []
    at = 0.0
    for part in parts:
        sounds.append(part.samples)
        words += [word.later(at) for word in part.words]
        phones += [(phone, start + at) for phone, start in part.phones]
        at += part.seconds
    return Speech(np.concatenate(sounds), words, phones=phones)


def ready_to_join(tokens: Sequence[str], samples: Samples, starts: Sequence[float], phones: TimedPhones = ()) -> Speech:
    """Trim off silence, set the common level, and fade the ends so that a join makes no click."""
    levels = pcm.block_levels(samples, BLOCK)
    if not len(levels) or not levels.max():
        return Speech(pcm.silence(0.1, RATE), [TimedWord(token, 0, 0) for token in tokens])
    loud = np.flatnonzero(levels > levels.max() / 100) * BLOCK
    first, end = audible(samples)
    samples, gain = samples[first:end], gain_for(samples)
    bounds = np.clip([*(round(start * RATE) - first for start in starts), len(samples)], 0, len(samples)).tolist()
    loud_ends = loud - first + BLOCK
    words: list[TimedWord] = []
    for token, start, following in zip(tokens, bounds, bounds[1:], strict=False):
        # A pause belongs to neither of the words beside it.
        own = loud_ends[(loud_ends > start) & (loud_ends < following + BLOCK)]
        if words and is_marked(words[-1].token) and len(own):
            start = max(start, int(own[0]) - 2 * BLOCK)
        words.append(TimedWord(token, start / RATE, min(int(own[-1]) if len(own) else following, following) / RATE))
    seconds = len(samples) / RATE
    trimmed = [(phone, min(max(start - first / RATE, 0.0), seconds)) for phone, start in phones]
    return Speech(faded(samples * gain, BLOCK), words, phones=[*trimmed, ("", seconds)] if phones else ())


def audible(samples: Samples) -> tuple[int, int]:
    """Find where the sound begins and ends, with a little room on each side."""
    levels = pcm.block_levels(samples, BLOCK)
    loud = np.flatnonzero(levels > levels.max(initial=0) / 100) * BLOCK
    return (max(0, int(loud[0]) - 2 * BLOCK), int(loud[-1]) + 4 * BLOCK) if len(loud) else (0, len(samples))


def gain_for(samples: Samples) -> float:
    """Give the gain that brings speech to the common level."""
    levels = pcm.block_levels(samples, BLOCK)
    if not levels.any():
        return 1.0
    speech_level = np.sqrt(np.mean(levels[levels > levels.max() / 10] ** 2))
    return float(min(LEVEL / speech_level, 0.95 / np.abs(samples).max()))


def faded(samples: Samples, length: int) -> Samples:
    ramp = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) / length
    return np.asarray(samples * np.minimum(ramp, 1), np.float32)
