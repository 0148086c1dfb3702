"""A decoder on the hub. Run each in a process of its own: decoding holds the GIL, and the warp is global."""

from collections import OrderedDict
from pathlib import Path
from typing import Any

from pocketsphinx import Decoder

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.common.pcm import NARROWBAND, WIDEBAND
from servers.common.task.domain import Domain
from servers.recognizer import language
from servers.recognizer.acoustics import narrowband_model, wideband_model
from servers.recognizer.cepstra import Mean, Meter
from servers.recognizer.stream import Stream

MAX_UTTERANCE_SECONDS = 61
MAX_STREAMS = 64
MAX_REMEMBERED_CALLS = 1000
# Earlier turns count for no more than this, so that the mean follows a caller who moves.
REMEMBERED_SECONDS = 5.0


class Recognizer(Server):
    """`model` is "matched", for the one that suits each call's rate, or "narrowband" for all calls."""

    def __init__(
        self,
        domain: str | None = None,
        sentences: str | None = None,
        model: str = "matched",
        narrowband_warp: float = 1.0,
    ) -> None:
        if model not in ("matched", "narrowband"):
            raise ValueError(f":model is matched or narrowband, not {model}")
        self._model, self._warp = model, narrowband_warp
        self._language = language.sentence_language(Path(sentences)) if sentences else _domain_language(domain)
        self._meters = {rate: Meter(self._front_end(rate)) for rate in (WIDEBAND, NARROWBAND)}
        self._idle = {rate: [self._new_decoder(rate)] for rate in self._meters}
        self._streams: OrderedDict[str, tuple[str, Stream]] = OrderedDict()
        self._means: OrderedDict[tuple[str, int], Mean] = OrderedDict()

    @operation()
    def feed(self, utterance: str, payload: bytes, rate: int, time: float) -> None:
        if rate not in self._idle:
            raise HubbubError(f"speech is sent at {NARROWBAND} or {WIDEBAND} Hz, not {rate}")
        if self._streams.get(self.call, (None,))[0] != utterance:
            self._drop(self.call)
            if len(self._streams) >= MAX_STREAMS:
                self._drop(next(iter(self._streams)))
            decoder = self._idle[rate].pop() if self._idle[rate] else self._new_decoder(rate)
            earlier = self._means.get((self.call, rate))
            self._streams[self.call] = utterance, Stream(decoder, self._meters[rate], rate, earlier)
        if (stream := self._streams[self.call][1]).seconds < MAX_UTTERANCE_SECONDS:
            stream.add(payload, time)

    @operation(gives="words")
    def finish(self, utterance: str, chunks: int | None = None) -> Keys:
        """`chunks` is how many were sent, so that a decoder that restarted midway gives no opinion."""
        name, stream = self._streams.get(self.call, (None, None))
        if stream is None or name != utterance or chunks not in (None, stream.chunks):
            self._drop(self.call)
            raise HubbubError("the decoder did not get all of the utterance")
        del self._streams[self.call]
        words = stream.finish()
        self._idle[stream.rate].append(stream.decoder)
        if stream.mean:
            self._means[self.call, stream.rate] = Mean(stream.mean.values, min(stream.mean.seconds, REMEMBERED_SECONDS))
            if len(self._means) > MAX_REMEMBERED_CALLS:
                self._means.popitem(last=False)
        return {"words": words}

    @operation()
    def forget(self) -> None:
        self._drop(self.call)
        for rate in self._meters:
            self._means.pop((self.call, rate), None)

    def _drop(self, call: str) -> None:
        if call in self._streams:
            _, stream = self._streams.pop(call)
            stream.decoder.end_utt()
            self._idle[stream.rate].append(stream.decoder)

    def _front_end(self, rate: int) -> dict[str, Any]:
        narrow = rate == NARROWBAND or self._model == "narrowband"
        warp = self._warp if rate == NARROWBAND else 1.0
        model = narrowband_model() if narrow else wideband_model()
        return {"hmm": str(model), "samprate": rate, "warp_params": str(warp), "loglevel": "FATAL"}

    def _new_decoder(self, rate: int) -> Decoder:
        return Decoder(
            **self._front_end(rate),
            lm=None,
            lmctl=str(self._language / language.CONTROL_FILE),
            lmname=language.MODEL_NAME,
            dict=str(self._language / language.DICTIONARY_FILE),
        )


def _domain_language(domain: str | None) -> Path:
    if domain is None:
        raise HubbubError("a recognizer needs a domain, or a file of sentences")
    return language.domain_language(Domain(domain))
