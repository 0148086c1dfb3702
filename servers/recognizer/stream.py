"""One utterance being decoded as its audio arrives."""

from bisect import bisect_right

import numpy as np
from pocketsphinx import Decoder

from servers.common.messages import Word
from servers.recognizer.cepstra import Mean
from servers.recognizer.language import words_of
from servers.recognizer.pool import DecoderPool

FRAMES_PER_SECOND = 100
# A call's first utterance is held back this long, to measure the voice before decoding it.
FIRST_MEASURE_SECONDS = 1.2
REMEASURE_GROWTH = 1.5
# Digital silence has no logarithm, and drags the mean away from any real line's.
_DITHER = np.random.default_rng(0).integers(-2, 3, 1 << 16).astype(np.int32)


class Stream:
    """`earlier` is the mean of the same caller's earlier utterances.

    It borrows a decoder only while it has sound to decode. More sound may follow a `finish`; its words are added.
    """

    def __init__(self, name: str, pool: DecoderPool, earlier: Mean | None) -> None:
        self.name, self.rate, self.mean = name, pool.rate, earlier
        self._pool, self._earlier = pool, earlier
        self._decoder: Decoder | None = None
        self._pcm = bytearray()
        self._decoded = 0
        self._finished_words: list[Word] = []
        self._finished_seconds = 0.0
        self._next_measure = FIRST_MEASURE_SECONDS
        self._measured = 0.0
        # Long pauses are not sent, so each chunk's time in the stream is kept with its time in the recording.
        self._stream_times: list[float] = []
        self._real_times: list[float] = []

    @property
    def seconds(self) -> float:
        return len(self._pcm) / 2 / self.rate

    @property
    def chunks(self) -> int:
        return len(self._real_times)

    def add(self, pcm: bytes, time: float) -> None:
        self._stream_times.append(self.seconds)
        self._real_times.append(time)
        samples = np.frombuffer(pcm, "<i2")
        dither = _DITHER.take(np.arange(len(samples)) + len(self._pcm) // 2, mode="wrap")
        self._pcm += np.clip(samples + dither, -32768, 32767).astype("<i2").tobytes()
        if self.seconds >= self._next_measure:
            self._measure()
        if self.mean:
            self._decode()

    def words_so_far(self, catch_up: bool) -> list[Word]:
        """`catch_up` decodes even the sound that is being held back."""
        if catch_up:
            self._catch_up()
        return self._finished_words + self._read_words()

    def finish(self) -> list[Word]:
        self._catch_up()
        if self._decoder:
            self._decoder.end_utt()
            self._finished_words = self._finished_words + self._read_words()
            self._finished_seconds = self.seconds
            self._pool.give_back(self._decoder)
            self._decoder = None
        return self._finished_words

    def abandon(self) -> None:
        if self._decoder:
            self._decoder.end_utt()
            self._pool.give_back(self._decoder)
            self._decoder = None

    def _catch_up(self) -> None:
        if self.seconds <= FIRST_MEASURE_SECONDS and self.seconds > self._measured:
            self._measure()
        self._decode()

    def _read_words(self) -> list[Word]:
        words = []
        for segment in (self._decoder and self._decoder.seg()) or ():
            said = words_of(segment.word)
            start = self._finished_seconds + segment.start_frame / FRAMES_PER_SECOND
            span = (segment.end_frame + 1 - segment.start_frame) / FRAMES_PER_SECOND
            for word in said:
                # The words of a name share its time, by their length.
                length, at = span * len(word) / len("".join(said)), self._real_time(start)
                words.append(Word(word=word, start=at, end=round(at + length, 2), posterior=min(segment.prob, 1.0)))
                start += length
        return words

    def _measure(self) -> None:
        self._measured, self._next_measure = self.seconds, max(self.seconds * REMEASURE_GROWTH, FIRST_MEASURE_SECONDS)
        if mean := self._pool.meter.measure(bytes(self._pcm)):
            self.mean = mean.blend(self._earlier)
            if self._decoder:
                self._decoder.set_cmn(str(self.mean))

    def _decode(self) -> None:
        if self._decoded == len(self._pcm):
            return
        if not self._decoder:
            self._decoder = self._pool.borrow()
            if self.mean:
                self._decoder.set_cmn(str(self.mean))
            self._decoder.start_utt()
        self._decoder.process_raw(bytes(self._pcm[self._decoded :]))
        self._decoded = len(self._pcm)

    def _real_time(self, time: float) -> float:
        chunk = max(0, bisect_right(self._stream_times, time) - 1)
        return round(self._real_times[chunk] + time - self._stream_times[chunk], 2)
