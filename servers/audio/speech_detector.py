"""Detects speech and barge-in in the sound that the front ends have cleaned."""

from collections import deque
from typing import NamedTuple

import numpy as np

from servers.acoustics.pcm import Samples
from servers.acoustics.voice_activity import START_PROBABILITY, STOP_PROBABILITY, VoiceDetector
from servers.audio.echo.blocks import last, power, push
from servers.audio.echo.canceller import EchoCanceller

_SURE_PROBABILITY = 0.6

# Times are in blocks.
_HANGOVER = 3
_BARGE_IN = 6
# The canceller needs this long to tell a changed echo from a caller.
_START_OVER_ECHO = 5
_STRETCH_GAP = 25
_LISTEN_AFTER = 8
_NOISE_MEMORY = 100

# Levels are powers. A sound stands out from the noise, and is no mere trace of a louder one.
_ABOVE_NOISE, _BELOW_PEAK, _QUIETEST = 2.5, 1e-3, 1e-7
# To stop a prompt, a voice must peak near the level of its echo or at an ordinary level. Others are bystanders.
_NEAR_ECHO, _ORDINARY = 0.6, 3e-3


class Activity(NamedTuple):
    speech: bool
    barge_in: bool  # True once in each stretch of speech, when it is sure enough to stop a prompt.


class SpeechDetector:
    """Tells when the caller speaks. The voice model says what a sound is, and its level says when it ends."""

    def __init__(self, rate: int) -> None:
        self._model = VoiceDetector(rate)
        self._window = self._model.window
        self._recent = np.zeros(3 * self._window, np.float32)
        self._levels: deque[float] = deque(maxlen=_NOISE_MEMORY)
        self._pauses: deque[float] = deque(maxlen=_NOISE_MEMORY // 2)
        self._peak = self._amplitude = self._probability = 0.0
        self._since_sound = self._since_speech = _STRETCH_GAP
        self._unread = self._sounds = 0
        self._voiced = self._fired = False

    def end_stretch(self) -> None:
        """Let what the caller says next be a barge-in, however soon it follows."""
        self._fired = False

    def process(self, samples: Samples, canceller: EchoCanceller) -> Activity:
        """Classify the next cleaned block, given what the canceller knows of the echo in it."""
        echo_level = canceller.echo_level
        self._measure(power(samples), canceller.may_hold_caller)
        self._listen(samples)
        self._voiced = self._probability >= (STOP_PROBABILITY if self._voiced else START_PROBABILITY)
        settled = echo_level is None or self._sounds >= _START_OVER_ECHO or self._since_speech < _LISTEN_AFTER
        speech = self._voiced and self._since_sound <= _HANGOVER and settled
        self._since_speech = 0 if speech else self._since_speech + 1
        sure = self._sounds >= _BARGE_IN and self._probability >= _SURE_PROBABILITY
        near = self._peak > min(_NEAR_ECHO * (echo_level or 0), _ORDINARY)
        barge_in = speech and sure and near and not self._fired
        self._fired = barge_in or (self._fired and self._since_speech < _STRETCH_GAP)
        return Activity(speech, barge_in)

    def _measure(self, level: float, may_be_caller: bool) -> None:
        self._peak = max(level if may_be_caller else 0, 0.97 * self._peak)
        self._levels.append(level)
        if not self._voiced:
            self._pauses.append(level)
        if may_be_caller and level > max(_BELOW_PEAK * self._peak, _QUIETEST) and level > _ABOVE_NOISE * self._noise():
            self._since_sound = 0
            self._sounds += 1
        else:
            self._since_sound += 1
            if self._since_sound > _HANGOVER:
                self._sounds = 0

    def _noise(self) -> float:
        """The usual level between words. The dips in all sound bound it, since babble passes for words."""
        return max(sorted(self._levels)[len(self._levels) // 12], sorted(self._pauses)[len(self._pauses) * 2 // 5])

    def _listen(self, samples: Samples) -> None:
        """Run the voice model. It costs more than the canceller, so it hears only sounds and a little either side."""
        push(self._recent, samples)
        self._unread = min(self._unread + len(samples), len(self._recent))
        if self._since_sound >= _LISTEN_AFTER:
            self._probability = 0.0
            return
        self._amplitude = max(0.99 * self._amplitude, float(np.abs(samples).max()))
        while self._unread >= self._window:
            self._unread -= self._window
            window = last(self._recent, self._window, self._unread)
            self._probability = self._model.probability(window, self._amplitude)
