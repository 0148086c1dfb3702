"""A recognizer on another machine, reached by the Wyoming protocol."""

import asyncio
import copy
import re
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import Event, Eventable

from hub.errors import HubbubError
from hub.messages import keys_of
from hub.server import operation
from hub.wire import Keys
from servers.acoustics import pcm
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.acoustics.voice_activity import VoiceDetector
from servers.domain.files import Domain
from servers.english.recognition import LANGUAGE
from servers.messages.hypotheses import Word
from servers.recognizer.adapter import EngineAdapter
from servers.recognizer.base import MAX_CALLS, Recognizer
from servers.recognizer.priming import domain_wording, file_wording
from servers.recognizer.respelling import Respeller
from servers.wyoming.address import recognizer_address
from servers.wyoming.service import Service

# The protocol has no probabilities, so every word is taken as likely, and none as certain.
POSTERIOR = 0.8
LEAST_SPEECH_SECONDS = 0.09
# This much sound has the address's time-out, and more has more.
USUAL_SECONDS = 10
# About three times as fast as anyone speaks. A model that has fallen into a loop writes more.
MOST_LETTERS_A_SECOND = 60
# How models write what is not speech, as in "[BLANK_AUDIO]" and "(coughs)".
_REMARK = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|<[^<>]*>")


class WyomingRecognizer(Recognizer):
    """Hears any words, by the server at the address `recognizer`. Other calls go on while one waits for it."""

    sample_rates = (WIDEBAND,)
    loop: asyncio.AbstractEventLoop

    def __init__(
        self, recognizer: str, domain: str | None = None, sentences: str | None = None, data: str | None = None
    ) -> None:
        address = recognizer_address(recognizer)
        self._settings = Transcribe(address.options.get("model"), address.options.get("language", LANGUAGE))
        self._service = Service(address, instead="the decoders decide alone")
        wording = file_wording(Path(sentences)) if sentences else domain and domain_wording(Domain(domain, data))
        self._respeller = Respeller(wording.phrases, wording.pronunciations, wording.long_lists) if wording else None
        self._detector = VoiceDetector(WIDEBAND)
        self._detecting = threading.Lock()
        self._waiters = ThreadPoolExecutor(MAX_CALLS, "wyoming")
        self.loop = asyncio.new_event_loop()

    def transcribe(self, samples: Samples, rate: int) -> list[Word]:
        with self._detecting:
            speech = self._detector.speech_times(samples)
        step = self._detector.window / rate
        # Neural models find words in any noise.
        if len(speech) * step < LEAST_SPEECH_SECONDS:
            return []
        seconds = len(samples) / rate
        request = [self._settings, *_audio_events(samples, rate)]
        words = self._service.ask(request, Transcript, partial(_words_in, seconds), seconds / USUAL_SECONDS)
        return _timed(words, speech, step)

    def respell(self, words: list[Word]) -> list[Word]:
        return self._respeller.respell(words) if self._respeller else words

    @operation(gives="words alternatives lattice")
    def finish(self, utterance: str, chunks: int = 0, dialogue_state: str = "") -> asyncio.Future[Keys]:  # type: ignore[override]
        # A copy, since more sound may come meanwhile. The memo leaves out its decoding, which refers to this server.
        kept = self.kept(utterance, chunks)
        decoding = EngineAdapter(self, copy.deepcopy(kept, {id(kept.decoding): None}))
        return self.loop.run_in_executor(self._waiters, lambda: keys_of(decoding.finish(dialogue_state)))

    def close(self) -> None:
        self._waiters.shutdown(wait=False, cancel_futures=True)
        self.loop.close()


def _audio_events(samples: Samples, rate: int) -> Iterator[Eventable]:
    yield AudioStart(rate, width=2, channels=1)
    for at in range(0, len(samples), rate):
        yield AudioChunk(rate, width=2, channels=1, audio=pcm.to_bytes(samples[at : at + rate]))
    yield AudioStop()


def _words_in(seconds: float, events: list[Event]) -> list[str]:
    text = Transcript.from_event(events[-1]).text
    if len(text.encode()) > MOST_LETTERS_A_SECOND * (seconds + 1):
        raise HubbubError("it heard more words than could have been said")
    return _REMARK.sub(" ", text).split()


def _timed(words: list[str], speech: NDArray[np.float64], step: float) -> list[Word]:
    """Share the windows of `speech`, each `step` long, among the words by their length. Pauses go to none."""
    letters = [0, *accumulate(map(len, words))]
    timed = []
    for word, (before, after) in zip(words, pairwise(letters), strict=True):
        first, last = (count * len(speech) / letters[-1] for count in (before, after))
        start = float(speech[int(first)]) + first % 1 * step
        timed.append(Word(word=word, start=start, end=start + (last - first) * step, posterior=POSTERIOR))
    return timed
