"""End-pointing: when what a caller is saying or keying is worth a draft reply, and when their turn is over.

What a caller says is an attempt until its pause has run out. If they go on, a new attempt takes its place.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from servers.audio.live.playback import Reply
from servers.audio.live.timing import Timing
from servers.audio.live.utterance import Utterance
from servers.messages.audio import LiveInput

MAX_KEYS = 32
# Speech shorter than this, just before a key, is taken for the start of its tone.
_TONE_ONSET_SECONDS = 0.3


class Due(Enum):
    """What a pause in speech calls for."""

    NOTHING = auto()
    PARTIAL_RESULT = auto()
    DRAFT = auto()
    DISCARD = auto()


@dataclass(kw_only=True)
class Attempt:
    """A caller's try at a turn. `request` is what its draft was asked for with, once it has been."""

    number: int
    began: float
    request: LiveInput | None = None
    reply: Reply | None = None
    is_complete: bool = False

    def pause(self, now: float) -> float:
        """Give the seconds since the caller last added to it."""
        return now - self.began

    def is_over(self, now: float) -> bool:
        """Tell whether the turn has ended. A typed line, a silence or a nudge has no pause to wait out."""
        return True

    def yields_to(self, key: str | None) -> bool:
        """Tell whether a key, or with none a typed line, may take its place."""
        return False


@dataclass(kw_only=True)
class KeyedAttempt(Attempt):
    """The keys pressed so far. Unless they are complete, the next may follow within `patience` seconds."""

    keys: str
    patience: float

    def is_over(self, now: float) -> bool:
        return self.is_complete or self.pause(now) >= self.patience

    def yields_to(self, key: str | None) -> bool:
        return key is not None and not self.keys.endswith("#") and len(self.keys) < MAX_KEYS


@dataclass(kw_only=True)
class SpokenAttempt(Attempt):
    """An utterance, up to its latest pause. It `may_be_complete` if its words neither end well nor break off."""

    utterance: Utterance
    timing: Timing
    may_be_complete: bool = False
    _partial_results: int = field(default=0, init=False)

    def pause(self, now: float) -> float:
        return self.utterance.pause

    def is_over(self, now: float) -> bool:
        return not self._is_noise and self.utterance.pause >= self._needed_pause

    def yields_to(self, key: str | None) -> bool:
        return self.utterance.speech_seconds < _TONE_ONSET_SECONDS

    def next_due(self) -> Due:
        """Tell what the pause so far calls for. Each partial result is called for once."""
        pause = self.utterance.pause
        if self._is_noise:
            return Due.DISCARD if pause >= self.timing.second_partial else Due.NOTHING
        if self.request or not pause:
            return Due.NOTHING
        if pause >= self._needed_pause - self.timing.head_start:
            return Due.DRAFT
        to_come = (self.timing.first_partial, self.timing.second_partial)[self._partial_results :]
        if to_come and pause >= to_come[0]:
            self._partial_results += 1
            return Due.PARTIAL_RESULT
        return Due.NOTHING

    @property
    def _needed_pause(self) -> float:
        timing = self.timing
        if not (self.is_complete or self.may_be_complete):
            return timing.incomplete_pause
        pause = timing.complete_pause if self.is_complete else timing.unsure_pause
        return pause * timing.after_a_fall if self.utterance.pause and self._has_fallen else pause

    @cached_property
    def _has_fallen(self) -> bool:
        return self.utterance.has_fallen()

    @property
    def _is_noise(self) -> bool:
        return self.utterance.speech_seconds < self.timing.shortest_speech
