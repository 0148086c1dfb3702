"""Tells by the sound whether a person or a machine has picked up, and when it is the system's turn to speak.

A person says a word or two and waits. A machine talks on, and ends with a beep.
"""

from typing import Literal

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.live.timing import Timing
from servers.audio.transports.base import BLOCK_SECONDS

_BEEP_HERTZ = 350, 2200
_BEEP_SECONDS = 0.16
# The share of a block's power that is in one tone, and how far that tone may wander. No voice holds so still.
_PURITY, _DRIFT_HERTZ = 0.97, 10.0
_QUIET_POWER = 1e-5
# A beep's block is not quite silent at once, and a machine starts recording only after it.
_AFTER_BEEP_SECONDS = 0.3
_SHORTEST_HELLO = 0.1
_FFT_SIZE = 2048


class BeepDetector:
    """Finds a steady, single tone in a stream of blocks."""

    def __init__(self, rate: int) -> None:
        self._window = np.hanning(round(BLOCK_SECONDS * rate))
        self._hertz = np.fft.rfftfreq(_FFT_SIZE, 1 / rate)
        self._pitch = self._seconds = 0.0

    def feed(self, block: Samples) -> bool:
        """Tell whether a beep is sounding."""
        pitch = self._pure_pitch(block)
        if pitch and abs(pitch - self._pitch) <= _DRIFT_HERTZ:
            self._seconds += BLOCK_SECONDS
        else:
            self._pitch, self._seconds = pitch, BLOCK_SECONDS * bool(pitch)
        return self._seconds > _BEEP_SECONDS - BLOCK_SECONDS / 2

    def _pure_pitch(self, block: Samples) -> float:
        if block @ block < _QUIET_POWER * len(block):
            return 0.0
        powers = np.abs(np.fft.rfft(block * self._window, _FFT_SIZE)) ** 2
        pitch = float(self._hertz[powers.argmax()])
        # The window spreads a tone over two bins of the block's own spectrum on each side.
        is_pure = powers[np.abs(self._hertz - pitch) <= 2 / BLOCK_SECONDS].sum() > _PURITY * powers.sum()
        return pitch if is_pure and _BEEP_HERTZ[0] <= pitch <= _BEEP_HERTZ[1] else 0.0


class Pickup:
    """Listens to the start of a call that has been answered. `who` is None until it can tell."""

    def __init__(self, timing: Timing) -> None:
        self.who: Literal["person", "machine"] | None = None
        self._timing = timing
        self._now = self._last_sound = self._spoken = 0.0
        self._first_speech: float | None = None
        self._has_beeped = False

    @property
    def is_our_turn(self) -> bool:
        """Whether the person has said hello, or the machine is recording."""
        if self.who != "machine":
            return self.who == "person"
        pause = _AFTER_BEEP_SECONDS if self._has_beeped else self._timing.machine_pause
        return self._now - self._last_sound >= pause or self._now >= self._timing.longest_machine

    def hear(self, is_speech: bool, is_beep: bool) -> None:
        """Move on by one block."""
        self._now += BLOCK_SECONDS
        if is_speech or is_beep:
            self._last_sound = self._now
        if is_beep:
            self.who, self._has_beeped = "machine", True
        if self.who:
            return
        if is_speech:
            self._spoken += BLOCK_SECONDS
            self._first_speech = self._first_speech or self._now
            if self._now - self._first_speech > self._timing.longest_hello:
                self.who = "machine"
        elif self._now - self._last_sound >= self._timing.hello_pause:
            if self._spoken >= _SHORTEST_HELLO or self._now >= self._timing.wait_for_hello:
                self.who = "person"
            # It was only the click of the handset.
            self._first_speech, self._spoken = None, 0.0
