"""The echo canceller: finds the echo, keeps the filter on it, and suppresses what is left."""

import math
from copy import deepcopy

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.echo.blocks import BLOCKS_PER_SECOND, TINY, Powers, last, power, powers
from servers.audio.echo.delay import DelayFinder, Match
from servers.audio.echo.filter import PathFilter
from servers.audio.echo.history import MAX_GAIN, REPLAY_BLOCKS, History
from servers.audio.echo.suppressor import Suppressor
from servers.audio.front_end import FrontEnd

# Times are in blocks, and levels are powers.
_FIRST_SEARCH = 20
_RECOVERY = 15
_SETTLING = 6
# A sound that lasts for a run of blocks is spared through the dips that follow.
_RUN, _HOLD = 3, 8
# Against the usual echo: an error with little to teach, one worth explaining, and one too loud to be echo.
_SMALL, _MATTERS, _LOUD = 0.01, 0.03, 6.0
# Distortion alone matches the played sound this well at the known delay.
_DISTORTION_SCORE = 13.0
# A block is clear if all that is left is this share of the echo, or this many times the noise.
_TRACE, _NOISE = 0.002, 2.5
# Once the suppressor has seen this many clear blocks, it needs only one in so many to keep up.
_PROVEN, _KEEP_UP = 12, 12


class EchoCanceller(FrontEnd):
    """Takes the system's own voice out of the microphone. It seeks an echo, follows it, and recovers from changes."""

    def __init__(self, rate: int) -> None:
        super().__init__(rate)
        self.latency = self._block = rate // BLOCKS_PER_SECOND
        # False while the latest block holds nothing but echo and noise.
        self.may_hold_caller = True
        self._finder = DelayFinder(rate)
        self._history = History(self._block)
        self._suppressor = Suppressor(self._block)
        self._path: PathFilter | None = None
        self._before_change: PathFilter | None = None
        self._far_peaks: Powers = np.zeros(self._block + 1, np.float32)
        self._possible_gain, self._sought_level, self._echo_level = MAX_GAIN, 0.0, 0.0
        self._sought = self._since_search = self._since_change = self._echo_blocks = self._run = self._hold = 0
        self._resting = self._is_bypassed = False
        self._clear = self._clear_run = 0
        self._noise_level = 0.0

    @property
    def delay(self) -> int | None:
        """The delay of the echo's strongest arrival, in samples. None until an echo is found."""
        return self._path.delay if self._path else None

    @property
    def echo_level(self) -> float | None:
        """The usual power of the echo: zero in a pause, and None when nothing played can still come back."""
        if not self._history.echoing:
            return None
        return self._echo_level if self._history.since_played <= (self.delay or 0) // self._block + _HOLD else 0.0

    def process(self, block: Samples) -> Samples:
        history = self._history
        mic = block[0]
        previous = last(history.mic, self._block).copy()
        was_echoing = history.echoing
        history.add(self.played, mic)
        if not history.echoing:
            self.may_hold_caller = True
            return previous
        self._since_search += 1
        left, heard = self._cancel(mic)
        if self._is_clear(left, heard) and was_echoing:
            self.may_hold_caller, self._is_bypassed, self._run = False, True, 0
            return self._previous_at_noise_level()
        if self._is_bypassed or not was_echoing:
            self._suppressor.resume(self._previous_at_noise_level() if was_echoing else previous)
            self._is_bypassed = False
        self.may_hold_caller = self._follow(self._path, left, heard) if self._path else self._seek()
        self._noise_level = self._suppressor.noise_level
        self._run = self._run + 1 if self.may_hold_caller else 0
        self._hold = _HOLD if self._run >= _RUN else max(self._hold - 1, self.may_hold_caller)
        if self._path and not self._resting:
            self._suppressor.learn(caller=self._hold > 0)
        return self._suppressor.clean(caller=self._hold > 0)

    def _cancel(self, mic: Samples) -> tuple[float, float]:
        """Subtract the echo, if one is known. Give the power that is left, and the power that was heard."""
        history, heard = self._history, power(mic)
        if not self._path:
            return heard, heard
        error = history.error[-self._block :] = self._path.cancel(history.far, mic)
        self._measure_echo(min(power(mic - error), heard))
        return power(error), heard

    def _is_clear(self, left: float, heard: float) -> bool:
        """Whether there is nothing to learn or suppress, as on most of a digital line. That saves most of the work."""
        is_known = self._path or (self._possible_gain < _TRACE and not self._is_louder_than_sought())
        # Less than the noise shows that the suppressor has the noise too high.
        is_trace = self._noise_level / _NOISE - TINY < left < _TRACE * heard + _NOISE * self._noise_level + TINY
        if not (is_known and is_trace) or self._hold or self._before_change:
            self._clear_run = 0
            return False
        self._clear_run += 1
        self._clear += self._history.audible
        return self._clear_run > 1 and self._clear > _PROVEN and self._clear_run % _KEEP_UP > 0

    def _previous_at_noise_level(self) -> Samples:
        block = last(self._history.error, self._block, self._block)
        return block * math.sqrt(min(1.0, self._noise_level / (power(block) + TINY)) / _NOISE)

    def _is_louder_than_sought(self) -> bool:
        """That a murmur left no echo says little about a shout."""
        return self._history.far_peak > 30 * self._sought_level

    def _seek(self) -> bool:
        """Look for an echo. Any sound may be one until there has been time to find it, and then less and less."""
        history = self._history
        if self._is_louder_than_sought():
            self._sought, self._sought_level, self._possible_gain = 0, history.far_peak, MAX_GAIN
        self._sought += history.audible
        if history.audible and self._sought > _FIRST_SEARCH:
            quiet = power(history.mic) < max(0.001 * history.far_peak, 2 * self._noise_level)
            self._possible_gain = max(1e-6, self._possible_gain * (0.1 if quiet else 0.8))
        self._far_peaks = np.maximum(0.9 * self._far_peaks, powers(np.fft.rfft(last(history.far, 2 * self._block))))
        other = self._suppressor.analyse(history.mic, history.error, self._possible_gain * self._far_peaks)
        urgent = self._possible_gain > 1 or 0 < self._run < 10
        if match := self._search(history.mic, every=2 if urgent else 8 if other else 25):
            self._start(match.delay, REPLAY_BLOCKS)
            return False
        return other

    def _follow(self, path: PathFilter, left: float, heard: float) -> bool:
        history = self._history
        # With little to learn, or a caller in the way, the filter learns from every other block at half the cost.
        self._resting = not self._resting and (left < _SMALL * self._echo_level or self._hold > _RUN)
        if not self._resting:
            path.adapt(last(history.error, self._block))
        other = self._suppressor.analyse(history.mic, history.error, path.misfit)
        suspect = left > _MATTERS * self._echo_level and (other or left > 2 * heard)
        if self._before_change is None and suspect and self._has_changed(path):
            self._doubt(path)
        if self._before_change is None:
            return other
        self._since_change += 1
        match = self._search(history.mic, every=2)
        if (match and self._recover(path, self._before_change, match.delay)) or self._since_change >= _RECOVERY:
            self._before_change = None
        return other and left > _LOUD * self._echo_level

    def _measure_echo(self, level: float) -> None:
        if not self._history.audible:
            return
        if level < 0.01 * self._echo_level:
            # Only a pause, unless it lasts.
            self._echo_level *= 0.997
        else:
            self._echo_blocks = min(self._echo_blocks + 1, 2 * BLOCKS_PER_SECOND)
            self._echo_level += (level - self._echo_level) / self._echo_blocks

    def _has_changed(self, path: PathFilter) -> bool:
        """Tells a changed path from a caller: only the first leaves an error that resembles what was played."""
        if self._suppressor.error_holds_estimate():
            return True
        match = self._search(self._history.error, every=3 if self._run < 8 else 10) if self._run else None
        return match is not None and (match.score > _DISTORTION_SCORE or not self._is_near(path, match.delay))

    def _doubt(self, path: PathFilter) -> None:
        self._before_change, self._since_change, self._since_search, self._hold = deepcopy(path), 0, 2, 0
        self._clear = 0
        path.doubt(self._history.gain(self._history.error, path.delay))
        self._finder.forget()
        self._suppressor.forget()

    def _recover(self, path: PathFilter, before: PathFilter, delay: int) -> bool:
        """Tries the old path at the new delay, which is all that a jitter buffer changes, and then a new path."""
        history, settled = self._history, self._since_change > _SETTLING
        if abs(delay - path.delay) <= 2:
            return settled
        moved = deepcopy(before)
        moved.move(delay)
        error = history.replay(moved, 3, adapt=False)
        left, heard = power(last(history.error, len(error))), power(last(history.mic, len(error)))
        if power(error) < 0.5 * min(left, heard):
            self._adopt(moved, error)
            return True
        if settled and left > 0.5 * heard and not self._is_near(path, delay):
            self._start(delay, 4)
            return True
        return settled and self._is_near(path, delay)

    def _start(self, delay: int, blocks: int) -> None:
        path = PathFilter(self._block, delay)
        path.doubt(3 * self._history.gain(self._history.mic, delay))
        self._adopt(path, self._history.replay(path, blocks, adapt=True))

    def _adopt(self, path: PathFilter, error: Samples) -> None:
        self._path, self._clear = path, 0
        self._history.rewrite(error)
        self._finder.forget()
        self._suppressor.forget()
        self._suppressor.analyse(self._history.mic, self._history.error, path.misfit)

    def _search(self, heard: Samples, every: int) -> Match | None:
        if self._since_search < every or not self._history.audible:
            return None
        elapsed, self._since_search = self._since_search, 0
        return self._finder.find(self._history.far, heard, elapsed)

    def _is_near(self, path: PathFilter, delay: int) -> bool:
        return abs(delay - path.delay) <= self._block // 2
