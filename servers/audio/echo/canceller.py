"""The echo canceller: finds the echo, keeps the filter on it, and suppresses what is left."""

from copy import deepcopy

import numpy as np

from servers.audio.echo.blocks import BLOCKS_PER_SECOND, TINY, Powers, last, power, powers, push
from servers.audio.echo.delay import MAX_DELAY_BLOCKS, WINDOW_BLOCKS, DelayFinder, best
from servers.audio.echo.filter import PARTITIONS, PathFilter
from servers.audio.echo.suppressor import Suppressor
from servers.common.pcm import Samples

_ECHO_BLOCKS = MAX_DELAY_BLOCKS + PARTITIONS
_REPLAY_BLOCKS = 10
_AUDIBLE = 1e-6
_MAX_GAIN = 100.0
_SURE = 8.0
_HOLD = 8
_DOUBT = 1.0


class Canceller:
    def __init__(self, rate: int) -> None:
        self._block = rate // BLOCKS_PER_SECOND
        self._finder = DelayFinder(rate)
        self.reset()

    def reset(self) -> None:
        block = self._block
        self._far = np.zeros((_ECHO_BLOCKS + _REPLAY_BLOCKS + 2) * block, np.float32)
        self._mic = np.zeros(_REPLAY_BLOCKS * block, np.float32)
        self._error = np.zeros(_REPLAY_BLOCKS * block, np.float32)
        self._suppressor = Suppressor(block)
        self._path: PathFilter | None = None
        self._scores = np.zeros(MAX_DELAY_BLOCKS * block, np.float32)
        self._far_peaks = np.zeros(block + 1, np.float32)
        self._since_played = _ECHO_BLOCKS
        self._since_other = _HOLD
        self._since_search = 0
        self._searched = 0
        self._run = 0
        self.log = ""

    @property
    def active(self) -> bool:
        """Whether anything that was played could still come back."""
        return self._since_played < _ECHO_BLOCKS

    @property
    def delay(self) -> int | None:
        """Of the echo's strongest arrival, in samples. None until an echo is found."""
        return self._path.delay if self._path else None

    def process(self, far: Samples, mic: Samples) -> tuple[Samples, bool]:
        """The previous block without its echo, and whether the microphone holds a sound that may be the caller's."""
        previous, was_active = last(self._mic, self._block).copy(), self.active
        self._since_played = 0 if power(far) > TINY else self._since_played + 1
        push(self._mic, mic)
        if not self.active:
            return previous, True
        if not was_active:
            self._error[:] = np.roll(self._mic, self._block)
            self._suppressor.resume(previous)
        push(self._far, far)
        self._since_search += 1
        self.log = ""
        other = self._follow(self._path) if self._path else self._seek()
        self._since_other = 0 if other else self._since_other + 1
        caller = self._since_other < _HOLD
        if self._path:
            self._suppressor.learn(caller)
        return self._suppressor.clean(caller), other

    def _seek(self) -> bool:
        """With no echo found yet, any sound may be echo until there has been time to find it."""
        push(self._error, last(self._mic, self._block))
        if self._searched or power(last(self._far, self._block)) > _AUDIBLE:
            self._searched += power(last(self._far, self._block * MAX_DELAY_BLOCKS)) > _AUDIBLE
        gain = _MAX_GAIN * 0.4 ** min(max(0, self._searched - 20), 20)
        self._far_peaks = np.maximum(0.9 * self._far_peaks, powers(np.fft.rfft(last(self._far, 2 * self._block))))
        other = self._suppressor.analyse(self._mic, self._error, gain * self._far_peaks)
        if self._searched and self._since_search >= (2 if other or self._searched < 40 else 10):
            self._since_search = 0
            self._scores = 0.8 * self._scores + 0.4 * (scores := self._finder.scores(self._far, self._mic))
            match = max(best(scores), best(self._scores), key=lambda match: match.score)
            self.log = f"seek {match}"
            if match.score > _SURE:
                self._path = PathFilter(self._block, match.delay)
                self._relearn(self._path)
                self._suppressor.analyse(self._mic, self._error, self._path.misfit)
                return False
        return other

    def _follow(self, path: PathFilter) -> bool:
        error = path.cancel(self._far, last(self._mic, self._block))
        push(self._error, error)
        path.adapt(error)
        other = self._suppressor.analyse(self._mic, self._error, path.misfit)
        self._run = self._run + 1 if other else 0
        wrong = power(error) > 2 * power(last(self._mic, self._block)) + _AUDIBLE
        if (other or wrong) and self._since_search >= (2 if self._run < 10 else 5):
            self._since_search = 0
            match = best(self._finder.scores(self._far, self._error))
            self.log = f"err {match}"
            if match.score > _SURE:
                self._recover(path)
                return False
        return other

    def _recover(self, path: PathFilter) -> None:
        """What is left is echo, so the path has moved or changed."""
        match = best(self._finder.scores(self._far, self._mic))
        self.log += f" mic {match}"
        recent = 3 * self._block
        if match.score > _SURE and abs(match.delay - path.delay) > 2:
            moved = deepcopy(path)
            moved.move(match.delay)
            errors = self._replay(moved, 3, adapt=False)
            if power(errors) < 0.3 * min(power(last(self._error, recent)), power(last(self._mic, recent))):
                self._path = moved
                self._error[-recent:] = errors
                self._error[:-recent] = 0
                self.log += " moved"
                return
            if power(last(self._error, recent)) > 0.7 * power(last(self._mic, recent)):
                self._path = PathFilter(self._block, match.delay)
                self._relearn(self._path, 4)
                self.log += " new"
                return
        path.doubt(_DOUBT * self._gain(path, self._error))

    def _gain(self, path: PathFilter, heard: Samples) -> float:
        window = WINDOW_BLOCKS * self._block
        return min(_MAX_GAIN, power(last(heard, window)) / (power(last(self._far, window, path.delay)) + TINY))

    def _relearn(self, path: PathFilter, blocks: int = _REPLAY_BLOCKS) -> None:
        path.doubt(3 * self._gain(path, self._mic))
        self._error[:] = 0
        self._error[-blocks * self._block :] = self._replay(path, blocks, adapt=True)

    def _replay(self, path: PathFilter, blocks: int, adapt: bool) -> Samples:
        """Runs a filter over the last few blocks, and gives what it leaves."""
        path.load(self._far[: -blocks * self._block])
        errors = []
        for ago in range((blocks - 1) * self._block, -1, -self._block):
            errors.append(path.cancel(self._far[: len(self._far) - ago], last(self._mic, self._block, ago)))
            if adapt:
                path.adapt(errors[-1])
        return np.concatenate(errors)
