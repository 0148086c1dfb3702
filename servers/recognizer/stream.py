"""One utterance being decoded as its audio arrives."""

from bisect import bisect_right

import numpy as np
from pocketsphinx import Decoder

from servers.common.messages import Word
from servers.recognizer.cepstra import Mean, Meter
from servers.recognizer.language import words_of

FRAMES_PER_SECOND = 100
# A call's first utterance is held back this long, to measure the voice before decoding it.
FIRST_MEASURE_SECONDS = 1.2
REMEASURE_GROWTH = 1.5
# Digital silence has no logarithm, and drags the mean away from any real line's.
_DITHER = np.random.default_rng(0).integers(-2, 3, 1 << 16).astype(np.int32)


class Stream:
    """`earlier` is the mean of the same caller's earlier utterances."""

    def __init__(self, decoder: Decoder, meter: Meter, rate: int, earlier: Mean | None) -> None:
        self.decoder, self.rate, self.mean = decoder, rate, earlier
        self._meter, self._earlier = meter, earlier
        self._pcm = bytearray()
        self._decoded = 0
        self._next_measure = FIRST_MEASURE_SECONDS
        # Long pauses are not sent, so each chunk's time in the stream is kept with its time in the recording.
        self._stream_times: list[float] = []
        self._real_times: list[float] = []
        decoder.reinit_feat()
        if earlier:
            decoder.set_cmn(str(earlier))
        decoder.start_utt()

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
            self._next_measure = self.seconds * REMEASURE_GROWTH
            self._measure()
        if self.mean:
            self._decode()

    def finish(self) -> list[Word]:
        self._measure()
        self._decode()
        self.decoder.end_utt()
        words = []
        for segment in self.decoder.seg() or ():
            said = words_of(segment.word)
            start, end = segment.start_frame / FRAMES_PER_SECOND, (segment.end_frame + 1) / FRAMES_PER_SECOND
            for word in said:
                # The words of a name share its time, by their length.
                length = (end - segment.start_frame / FRAMES_PER_SECOND) * len(word) / len("".join(said))
                at = self._real_time(start)
                words.append(Word(word=word, start=at, end=round(at + length, 2), posterior=min(segment.prob, 1.0)))
                start += length
        return words

    def _measure(self) -> None:
        if self._pcm and (mean := self._meter.measure(bytes(self._pcm))):
            self.mean = mean.blend(self._earlier)
            self.decoder.set_cmn(str(self.mean))

    def _decode(self) -> None:
        if self._decoded < len(self._pcm):
            self.decoder.process_raw(bytes(self._pcm[self._decoded :]))
            self._decoded = len(self._pcm)

    def _real_time(self, time: float) -> float:
        chunk = max(0, bisect_right(self._stream_times, time) - 1)
        return round(self._real_times[chunk] + time - self._stream_times[chunk], 2)
