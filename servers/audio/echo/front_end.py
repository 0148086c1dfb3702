"""What a live call does to its microphone before anything else hears it."""

from typing import NamedTuple

from servers.acoustics.pcm import Samples
from servers.audio.echo.canceller import Canceller
from servers.audio.echo.detector import SpeechDetector


class Heard(NamedTuple):
    samples: Samples
    """The microphone without its echo, one block late."""
    speech: bool
    """The caller is speaking."""
    barge_in: bool
    """True once in each stretch of speech, when it is sure enough to stop a prompt."""


class FrontEnd:
    """Works on blocks of 20 ms at 8 or 16 kHz, with no look-ahead."""

    def __init__(self, rate: int) -> None:
        self._detector = SpeechDetector(rate)
        self._canceller = Canceller(rate)

    def reset(self) -> None:
        """As new, without loading the voice model again."""
        self._canceller.reset()
        self._detector.reset()

    def end_stretch(self) -> None:
        """What the caller says next may be a barge-in, however soon it follows."""
        self._detector.end_stretch()

    def process(self, far: Samples, mic: Samples) -> Heard:
        """`far` is the block being sent to the caller now, and `mic` the one that has just arrived."""
        samples, possible = self._canceller.process(far, mic)
        return Heard(samples, *self._detector.process(samples, possible, self._canceller.echo_level))
