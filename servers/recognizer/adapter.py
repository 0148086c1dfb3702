"""Runs an engine's `transcribe`, or its stream, on the audio that a recognizer has kept."""

import contextlib

import soxr

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.messages.hypotheses import Alternative, Hypothesis, Word, text_of
from servers.recognizer.base import Recognizer, Stream
from servers.recognizer.spoken import as_spoken, as_written
from servers.recognizer.utterance import Utterance


class EngineAdapter:
    """The decoding of one utterance. If sound follows a stream's end, a new stream hears it all from the start."""

    def __init__(self, engine: Recognizer, audio: Utterance) -> None:
        self._engine = engine
        self._audio = audio
        self._rate = audio.rate if audio.rate in engine.sample_rates else max(engine.sample_rates)
        self._stream: Stream | None = None
        self._bytes_read = 0
        self._final = Hypothesis([])
        self._finished_seconds = 0.0

    def advance(self, state: str) -> None:
        if self._stream is None and self._audio.seconds > self._finished_seconds:
            self._open(state)
        if self._stream is not None:
            unread = pcm.from_bytes(bytes(self._audio.pcm[self._bytes_read :]))
            self._bytes_read = len(self._audio.pcm)
            try:
                self._add(self._stream, unread)
            except Exception:
                # A stream that has missed some sound must not give an opinion.
                self.close()
                raise

    def partial_result(self, state: str, in_pause: bool) -> list[Word]:
        self.advance(state)
        return self._final.words if self._stream is None else self._spoken(self._stream.partial_result())

    def finish(self, state: str) -> Hypothesis:
        self.advance(state)
        if self._stream is not None:
            with contextlib.closing(self):
                self._add(self._stream, pcm.silence(0, self._audio.rate), is_last=True)
                self._final = self._hypothesis(self._stream.finish())
            self._finished_seconds = self._audio.seconds
        if self._finished_seconds == self._audio.seconds:
            return self._final
        samples = pcm.resample(self._audio.samples(), self._audio.rate, self._rate)
        return self._hypothesis([self._engine.transcribe(samples, self._rate)])

    def close(self) -> None:
        stream = self._stream
        self._stream = None
        if stream is not None and hasattr(stream, "close"):
            stream.close()

    def _open(self, state: str) -> None:
        self._stream = self._engine.open_stream(self._rate, state)
        self._bytes_read = 0
        if self._stream is not None:
            self._resampler = soxr.ResampleStream(self._audio.rate, self._rate, num_channels=1)

    def _add(self, stream: Stream, samples: pcm.Samples, is_last: bool = False) -> None:
        if self._rate != self._audio.rate:
            samples = self._resampler.resample_chunk(samples, last=is_last)
        if len(samples):
            stream.add(samples)

    def _hypothesis(self, sentences: list[list[Word]]) -> Hypothesis:
        spoken = [self._spoken(words) for words in sentences]
        alternatives = [
            Alternative(text=text_of(words), tokens=text_of(words).split(), written=as_written(written))
            for written, words in zip(sentences, spoken, strict=True)
        ]
        return Hypothesis(spoken[0] if spoken else [], alternatives)

    def _spoken(self, written: list[Word]) -> list[Word]:
        """Bring the engine's words to the parser's spelling, and to the recording's times."""
        try:
            words = as_spoken(written)
        except (KeyError, TypeError) as error:
            name = type(self._engine).__name__
            raise HubbubError(f"{name} must give a sentence as a list of dicts with word, start and end") from error
        return [self._audio.in_real_time(word) for word in self._engine.respell(words)]
