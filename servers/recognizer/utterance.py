"""The audio of one utterance, as a recognizer keeps it."""

from bisect import bisect_right
from typing import Protocol

from hub.errors import HubbubError
from servers.acoustics.pcm import Samples, from_bytes
from servers.messages.hypotheses import Hypothesis, Word

MAX_SECONDS = 61


class Decoding(Protocol):
    """A recognizer's work on one utterance. Each method first takes up whatever audio has come since the last."""

    def advance(self, state: str) -> None: ...
    def partial_result(self, state: str, in_pause: bool) -> list[Word]: ...
    def finish(self, state: str) -> Hypothesis: ...
    def close(self) -> None: ...


class Utterance:
    """The sound that has come so far, as 16-bit `pcm`, and its `decoding` once that has begun."""

    def __init__(self, name: str, rate: int) -> None:
        self.name = name
        self.rate = rate
        self.pcm = bytearray()
        self.decoding: Decoding | None = None
        # Long pauses are not sent, so each chunk's time in `pcm` is kept with its time in the recording.
        self._kept_times: list[float] = []
        self._real_times: list[float] = []

    @property
    def seconds(self) -> float:
        return len(self.pcm) / 2 / self.rate

    @property
    def chunks(self) -> int:
        return len(self._real_times)

    def add(self, pcm: bytes, time: float) -> None:
        if self.seconds >= MAX_SECONDS:
            return
        if len(pcm) % 2:
            raise HubbubError(f"speech is sent as 16-bit samples, which {len(pcm)} bytes are not")
        self._kept_times.append(self.seconds)
        self._real_times.append(time)
        self.pcm += pcm

    def samples(self) -> Samples:
        return from_bytes(bytes(self.pcm))

    def real_time(self, time: float) -> float:
        """Map a time in the kept audio to a time in the recording."""
        chunk = max(0, bisect_right(self._kept_times, time) - 1)
        return round(self._real_times[chunk] + time - self._kept_times[chunk], 2)

    def in_real_time(self, word: Word) -> Word:
        """Map a word's times to the recording's. It keeps its length, so it never spans a pause that was not sent."""
        start = min(max(word["start"], 0.0), self.seconds)
        length = max(min(word["end"], self.seconds) - start, 0.0)
        at = self.real_time(start)
        return {**word, "start": at, "end": round(at + length, 2)}
