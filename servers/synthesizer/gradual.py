"""A phrase of the neural voice that is rendered part by part, so that it can be heard before all of it is made."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import soxr

from servers.acoustics import pcm
from servers.messages.speech import PhraseSound
from servers.synthesizer.speech import BLOCK, RATE, Speech, audible, faded, ready_to_join

if TYPE_CHECKING:
    from servers.synthesizer.piper_model import Encoded


class GradualPhrase:
    """The parts of one phrase, each made when it is first asked for. `keep` is given the whole, if it gets that far.

    Its level is not known until its end, so it is played at the `gain` that suits the voice.
    """

    def __init__(
        self, tokens: Sequence[str], encode: Callable[[], "Encoded"], gain: float, keep: Callable[[Speech], object]
    ) -> None:
        self._lock = threading.Lock()
        self._parts: list[PhraseSound] = []
        self._begin = partial(_parts, tokens, encode, gain, keep)
        self._to_come = self._begin()

    def part(self, number: int) -> PhraseSound:
        """Give a part, counting from 1. Past the last there is only a moment's silence."""
        with self._lock:
            try:
                self._parts += islice(self._to_come, max(0, number - len(self._parts)))
            except Exception:
                self._parts, self._to_come = [], self._begin()
                raise
            if number <= len(self._parts):
                return self._parts[number - 1]
            return PhraseSound(pcm.to_bytes(pcm.silence(0.01, RATE)), RATE, self._parts[-1].ends)


def _parts(
    tokens: Sequence[str], encode: Callable[[], "Encoded"], gain: float, keep: Callable[[Speech], object]
) -> Iterator[PhraseSound]:
    encoded = encode()
    resampler = soxr.ResampleStream(encoded.rate, RATE, 1)
    sound, first, given = pcm.silence(0, RATE), 0, 0
    for samples, is_last in encoded.stretches():
        sound = np.concatenate([sound, resampler.resample_chunk(samples, is_last)])
        start, end = audible(sound)
        first = first if given else start
        length = end / RATE if is_last else encoded.seconds
        ends = [round(max(0.0, min(at, length) - first / RATE), 3) for at in (*encoded.starts[1:], length)]
        if is_last:
            keep(ready_to_join(tokens, sound, encoded.starts))
            part = faded(sound[first : max(end, first + given + BLOCK)] * gain, BLOCK)[given:]
        else:
            part = faded(sound[first:] * gain, BLOCK)[given:-BLOCK]
        given += len(part)
        yield PhraseSound(pcm.to_bytes(part), RATE, ends, more=not is_last or None)
