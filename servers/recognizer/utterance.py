"""The audio of one utterance, as a recognizer keeps it."""

from bisect import bisect_right

from hub.errors import HubbubError
from servers.acoustics.pcm import Samples, from_bytes
from servers.messages.hypotheses import Word


class Utterance:
    """`pcm` is all that has come so far, as 16-bit samples."""

    def __init__(self, name: str, rate: int) -> None:
        self.name, self.rate = name, rate
        self.pcm = bytearray()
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
        if len(pcm) % 2:
            raise HubbubError(f"speech is sent as 16-bit samples, which {len(pcm)} bytes are not")
        self._kept_times.append(self.seconds)
        self._real_times.append(time)
        self.pcm += pcm

    def samples(self) -> Samples:
        return from_bytes(bytes(self.pcm))

    def real_time(self, time: float) -> float:
        """A time in the kept audio, as a time in the recording."""
        chunk = max(0, bisect_right(self._kept_times, time) - 1)
        return round(self._real_times[chunk] + time - self._kept_times[chunk], 2)

    def in_real_time(self, word: Word) -> Word:
        """A word keeps its length, so that it never spans a pause that was not sent."""
        start = min(max(word["start"], 0.0), self.seconds)
        length = max(min(word["end"], self.seconds) - start, 0.0)
        at = self.real_time(start)
        return {**word, "start": at, "end": round(at + length, 2)}
