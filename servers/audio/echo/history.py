"""The last second of both sides of a line."""

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.echo.blocks import AUDIBLE, TINY, last, power, push
from servers.audio.echo.delay import MAX_DELAY_BLOCKS, WINDOW_BLOCKS
from servers.audio.echo.filter import PARTITIONS, PathFilter

REPLAY_BLOCKS = 10
# A loudspeaker beside its microphone may give back 20 dB more than it was sent.
MAX_GAIN = 100.0
_ECHO_BLOCKS = MAX_DELAY_BLOCKS + PARTITIONS


class History:
    """What was played, what was heard, and the error: what the filter left of it."""

    def __init__(self, block: int) -> None:
        self._block = block
        self.far = np.zeros((_ECHO_BLOCKS + REPLAY_BLOCKS + 2) * block, np.float32)
        self.mic = np.zeros(REPLAY_BLOCKS * block, np.float32)
        self.error = np.zeros(REPLAY_BLOCKS * block, np.float32)
        self.far_peak = 0.0
        self.since_played = self._since_audible = _ECHO_BLOCKS

    @property
    def echoing(self) -> bool:
        """Whether anything that was played could still come back."""
        return self.since_played < _ECHO_BLOCKS

    @property
    def audible(self) -> bool:
        """Whether the start of an echo that is loud enough to find could be arriving."""
        return self._since_audible <= MAX_DELAY_BLOCKS

    def add(self, far: Samples, mic: Samples) -> None:
        level = power(far)
        self.since_played = 0 if level > AUDIBLE else self.since_played + 1
        self._since_audible = 0 if level > 10 * AUDIBLE else self._since_audible + 1
        push(self.mic, mic)
        push(self.error, mic)
        if self.echoing:
            push(self.far, far)
            self.far_peak = max(level, 0.99 * self.far_peak)

    def gain(self, heard: Samples, delay: int) -> float:
        """The power gain of a path with this delay, if the end of `heard` is all echo."""
        window = WINDOW_BLOCKS * self._block
        played = power(last(self.far, window, delay)) + 0.01 * self.far_peak + TINY
        return min(MAX_GAIN, power(last(heard, window)) / played)

    def replay(self, path: PathFilter, blocks: int, adapt: bool) -> Samples:
        """Runs a filter over the last few blocks, and gives its error."""
        path.load(self.far[: -blocks * self._block])
        errors = []
        for ago in range((blocks - 1) * self._block, -1, -self._block):
            errors.append(path.cancel(self.far[: len(self.far) - ago], last(self.mic, self._block, ago)))
            if adapt:
                path.adapt(errors[-1])
        return np.concatenate(errors)

    def rewrite(self, error: Samples) -> None:
        """Puts a new filter's error in place of the old one's."""
        self.error[:] = 0
        self.error[-len(error) :] = error
