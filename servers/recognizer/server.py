"""A decoder on the hub. Run each in a process of its own: decoding holds the GIL, and the warp is global."""

from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.common.pcm import NARROWBAND, WIDEBAND
from servers.common.task.domain import Domain
from servers.recognizer import language
from servers.recognizer.acoustics import narrowband_model, wideband_model
from servers.recognizer.cepstra import Mean
from servers.recognizer.pool import DecoderPool
from servers.recognizer.stream import Stream

MAX_UTTERANCE_SECONDS = 61
MAX_CALLS = 256
# Earlier turns count for no more than this, so that the mean follows a caller who moves.
REMEMBERED_SECONDS = 5.0


class Recognizer(Server):
    """`model` is "matched", for the one that suits each call's rate, or "narrowband" for all calls.

    `search` has PocketSphinx's own options.
    """

    def __init__(
        self,
        domain: str | None = None,
        sentences: str | None = None,
        model: str = "matched",
        narrowband_warp: float = 1.0,
        search: dict[str, Any] | None = None,
        live: dict[str, Any] | None = None,
    ) -> None:
        if model not in ("matched", "narrowband"):
            raise ValueError(f":model is matched or narrowband, not {model}")
        words = language.sentence_language(Path(sentences)) if sentences else _domain_language(domain)
        for_wideband = wideband_model() if model == "matched" else narrowband_model()
        self._pools = {
            WIDEBAND: DecoderPool(for_wideband, words, WIDEBAND, 1.0, search or {}),
            NARROWBAND: DecoderPool(narrowband_model(), words, NARROWBAND, narrowband_warp, search or {}),
        }
        if live:
            self._pools[NARROWBAND].prepare(live["most"] // 3)
        # Each call's latest utterance, least recently begun first.
        self._streams: dict[str, Stream] = {}

    @operation()
    def feed(self, utterance: str, payload: bytes, rate: int, time: float) -> None:
        if rate not in self._pools:
            raise HubbubError(f"speech is sent at {NARROWBAND} or {WIDEBAND} Hz, not {rate}")
        stream = self._streams.get(self.call)
        if not stream or stream.name != utterance:
            mean = stream.mean if stream and stream.rate == rate else None
            self.forget()
            if len(self._streams) >= MAX_CALLS:
                self._streams.pop(next(iter(self._streams))).abandon()
            earlier = mean and Mean(mean.values, min(mean.seconds, REMEMBERED_SECONDS))
            stream = self._streams[self.call] = Stream(utterance, self._pools[rate], earlier)
        if stream.seconds < MAX_UTTERANCE_SECONDS:
            stream.add(payload, time)

    @operation(gives="text words")
    def glance(self, utterance: str, in_pause: bool = False) -> Keys:
        """The words so far. Their posteriors mean nothing yet."""
        words = self._stream(utterance, 0).words_so_far(catch_up=in_pause)
        return {"text": " ".join(word["word"] for word in words), "words": words}

    @operation(gives="words")
    def finish(self, utterance: str, chunks: int = 0) -> Keys:
        """`chunks` is how many were sent, so that a decoder that restarted midway gives no opinion."""
        return {"words": self._stream(utterance, chunks).finish()}

    @operation()
    def forget(self) -> None:
        if stream := self._streams.pop(self.call, None):
            stream.abandon()

    def _stream(self, utterance: str, chunks: int) -> Stream:
        stream = self._streams.get(self.call)
        if not stream or stream.name != utterance or stream.chunks < chunks:
            raise HubbubError("the decoder did not get all of the utterance")
        return stream


def _domain_language(domain: str | None) -> Path:
    if domain is None:
        raise HubbubError("a recognizer needs a domain, or a file of sentences")
    return language.domain_language(Domain(domain))
