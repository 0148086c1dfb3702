"""What the audio server says by itself when the rest of the system is late or gone. It keeps the sound in memory."""

from collections.abc import Callable

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.live.timing import Timing
from servers.audio.transports.base import BLOCK_SECONDS

WAIT, FAILURE = 0, 1
TEXTS = ("Sorry, one moment.", "Sorry, something went wrong.")
# So that hanging up does not cut off the last word.
_PAUSE_SECONDS = 0.3
# Two soft notes, which are neither a key's tones nor like an answering machine's beep.
_CHIME_HERTZ, _NOTE_SECONDS, _CHIME_LEVEL = (440, 554), 0.12, 0.08


class Apologies:
    """Holds the sound of each apology. `fetch` asks for one, by its index and text."""

    def __init__(self, texts: list[str] | None, fetch: Callable[[int, str], None]) -> None:
        if texts is not None and not (isinstance(texts, list) and [type(text) for text in texts] == [str, str]):
            raise HubbubError(f':apologies takes two texts, such as ( "{TEXTS[WAIT]}" "{TEXTS[FAILURE]}" )')
        self._texts, self._fetch = texts or TEXTS, fetch
        self._sounds: dict[tuple[int, int], Samples] = {}

    def fetch_missing(self) -> None:
        for index, text in enumerate(self._texts):
            if text and (index, pcm.WIDEBAND) not in self._sounds:
                self._fetch(index, text)

    def add(self, index: int, samples: Samples, rate: int) -> None:
        for wanted in (pcm.NARROWBAND, pcm.WIDEBAND) if len(samples) else ():
            parts = pcm.resample(samples, rate, wanted), pcm.silence(_PAUSE_SECONDS, wanted)
            self._sounds[index, wanted] = np.concatenate(parts)

    def sound(self, index: int, rate: int) -> Samples:
        """Give an apology's sound, which is empty until the voice has rendered it."""
        return self._sounds.get((index, rate), pcm.silence(0, rate))


def _chime(rate: int) -> Samples:
    times = np.arange(round(_NOTE_SECONDS * rate)) / rate
    envelope = _CHIME_LEVEL * np.sin(np.pi * times / _NOTE_SECONDS)
    return np.concatenate([envelope * np.sin(2 * np.pi * hertz * times) for hertz in _CHIME_HERTZ]).astype(np.float32)


class Interlude:
    """Plays apologies on one line, and a chime in the silences around them."""

    def __init__(self, apologies: Apologies, rate: int, timing: Timing) -> None:
        self._apologies, self._rate, self._timing = apologies, rate, timing
        self._block = round(BLOCK_SECONDS * rate)
        self._unplayed = pcm.silence(0, rate)
        self._due_in = timing.apologise_after
        self._quiet = 0.0
        self._excused: int | None = None

    @property
    def is_playing(self) -> bool:
        return len(self._unplayed) > 0

    def play(self, index: int) -> None:
        self._unplayed = self._apologies.sound(index, self._rate)

    def read(self) -> Samples:
        block, self._unplayed = self._unplayed[: self._block], self._unplayed[self._block :]
        return np.pad(block, (0, self._block - len(block)))

    def watch(self, is_kept_waiting: bool, barge_in: bool) -> None:
        """Move on by one block, and make a sound if the caller has been kept waiting for long."""
        if barge_in:
            self._unplayed = self._unplayed[:0]
        self._due_in = self._due_in - BLOCK_SECONDS if is_kept_waiting else self._timing.apologise_after
        self._quiet = self._quiet + BLOCK_SECONDS if is_kept_waiting and not self.is_playing else 0.0
        if self._due_in <= 0 and not self.is_playing:
            self._due_in = self._timing.apologise_again
            self.play(WAIT)
        elif self._quiet >= self._timing.chime_after:
            self._unplayed = _chime(self._rate)

    def in_place_of_a_phrase(self, attempt: int) -> Samples:
        """Give the sound for a phrase that the voice failed on. A reply apologises only once."""
        is_first, self._excused = attempt != self._excused, attempt
        return self._apologies.sound(FAILURE, self._rate) if is_first else pcm.silence(0, self._rate)
