"""Writes both sides of a call that is made of files, with a silence in place of each secret."""

from pathlib import Path

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.files import append_to_wav, start_wav

GAP_SECONDS = 0.3
# Always the same, since the real length would tell how long the secret is.
MUTED_SECONDS = 1.0


class Recordings:
    """Writes calls' recordings. A caller's sound waits until the dialogue has said whether it holds a secret."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[Path, Samples, int]] = {}
        # By call, the seconds of silence that are still to stand for its reply.
        self._muted: dict[str, float] = {}
        self._to_erase: set[str] = set()
        self._errors: dict[str, HubbubError] = {}

    def hear(self, call: str, path: Path, samples: Samples, rate: int) -> None:
        self._heard[call] = path, samples, rate

    def mute(self, call: str, caller: bool, reply: bool) -> None:
        """Put silence in place of the caller's waiting sound, or of the reply up to the next `drain`."""
        if caller and call in self._heard:
            path, _, rate = self._heard[call]
            self._heard[call] = path, pcm.silence(MUTED_SECONDS, rate), rate
        if reply:
            self._muted[call] = MUTED_SECONDS

    def erase(self, call: str) -> None:
        """Have the file begin again with the next sound."""
        self._to_erase.add(call)

    def play(self, call: str, path: Path, samples: Samples, rate: int) -> None:
        self._add_caller(call)
        if call in self._muted:
            samples, self._muted[call] = pcm.silence(self._muted[call], rate), 0.0
        self._add(call, path, samples, rate)

    def drain(self, call: str) -> None:
        self._add_caller(call)
        self._muted.pop(call, None)
        if error := self._errors.pop(call, None):
            raise error

    def _add_caller(self, call: str) -> None:
        if call in self._heard:
            path, samples, rate = self._heard.pop(call)
            gap = pcm.silence(GAP_SECONDS, rate)
            self._add(call, path, np.concatenate([gap, samples, gap]), rate)

    def _add(self, call: str, path: Path, samples: Samples, rate: int) -> None:
        try:
            if call in self._to_erase:
                self._to_erase.remove(call)
                start_wav(path)
            append_to_wav(path, samples, rate)
        except HubbubError as error:
            self._errors[call] = error
