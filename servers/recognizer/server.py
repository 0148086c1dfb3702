"""A decoder on the hub. Run each in a process of its own, since decoding holds the GIL."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from hub.server import operation
from hub.wire import Keys
from servers.acoustics.background import mixtures
from servers.acoustics.pcm import NARROWBAND, WIDEBAND
from servers.acoustics.spectra import FRAMES_PER_SECOND, with_slopes
from servers.domain.files import Domain
from servers.messages.hypotheses import Word
from servers.recognizer import language
from servers.recognizer.base import MAX_CALLS, Recognizer
from servers.recognizer.cepstra import Cepstra, Speaker
from servers.recognizer.grammar_search import GrammarSearch
from servers.recognizer.listener import Listener
from servers.recognizer.posteriors import lattice_words
from servers.recognizer.rescoring import Weights, rescore
from servers.recognizer.searches import Searches
from servers.recognizer.tokens import text_of, timed_words
from servers.recognizer.trigram_search import TrigramSearch
from servers.recognizer.utterance import Utterance
from servers.recognizer.workload import Workload

ALTERNATIVES = 16
# The posterior of words that have not been aligned. If none ever are, this has their values confirmed.
UNCHECKED = 0.4
ENHANCED = ("kitchen", "car", "street")


@dataclass
class _Stream:
    audio: Utterance
    listener: Listener
    cepstra: Cepstra
    search: GrammarSearch | TrigramSearch | None = None


class Decoder(Recognizer):
    """docs/recognition.md has the settings."""

    def __init__(
        self,
        domain: str | None = None,
        sentences: str | None = None,
        adapted: str | None = None,
        transform: str | None = None,
        family: str | None = None,
        band: str = "matched",
        warps: list[float] | None = None,
        mllr: bool = True,
        search: str = "grammar",
        enhance: Iterable[str] = ENHANCED,
        weights: dict[str, float] | None = None,
        pocketsphinx: dict[str, Any] | None = None,
        live: dict[str, Any] | None = None,
        data: str | None = None,
    ) -> None:
        self._enhanced = {enhance} if isinstance(enhance, str) else set(enhance)
        if unknown := self._enhanced - mixtures().keys():
            raise HubbubError(f":enhance takes backgrounds among {', '.join(mixtures())}, not {unknown.pop()}")
        if transform == "adapted" and not adapted:
            raise HubbubError(":transform adapted needs --adapted FOLDER")
        self._searches = Searches(_language(domain, data, sentences, Path(adapted) if adapted else None))
        self._family, self._weights = family, Weights.of(weights or {})
        voices = adapted if transform == "adapted" else transform
        means = band, voices, warps, mllr, search, self._searches, pocketsphinx or {}
        self._listener_for = cache(lambda rate: Listener(rate, *means))
        # One shows any mistake in the settings. Where no live caller would wait, the other is made only if needed.
        wideband = self._listener_for(WIDEBAND)
        if live:
            self._listener_for(NARROWBAND).prepare(max(live["most"] // 4, 1))
            wideband.prepare(1)
        self._streams: dict[str, _Stream] = {}
        self._speakers: dict[str, tuple[int, Speaker]] = {}
        self._workload = Workload()

    @operation(gives="fit family load cost")
    def estimate_fit(self, utterance: str) -> Keys:
        stream = self._stream(utterance)
        if not stream.listener.has_voices:
            raise HubbubError(f"the transform has nothing for sound at {stream.audio.rate} Hz")
        fit = stream.cepstra.fit() if self._family else None
        load = self._workload.load(besides=self.call)
        return {"fit": fit, "family": self._family, "load": load, "cost": self._workload.cost}

    @operation()
    def advance(self, utterance: str, dialogue_state: str = "") -> None:
        # After a hub's death the caller's speech comes again under a new name, which may overtake this.
        if (kept := self._utterances.get(self.call)) and kept.name == utterance:
            self._decode(self._stream(utterance), dialogue_state, catch_up=False)
            self._workload.busy(self.call)

    @operation(gives="text words")
    def partial_result(self, utterance: str, in_pause: bool = False, dialogue_state: str = "") -> Keys:
        stream = self._stream(utterance)
        self._decode(stream, dialogue_state, catch_up=in_pause)
        words = self._best_words(stream)
        return {"text": " ".join(word["word"] for word in words), "words": words}

    @operation(gives="words alternatives lattice")
    def finish(self, utterance: str, chunks: int = 0, dialogue_state: str = "") -> Keys:
        stream = self._stream(utterance, chunks)
        self._decode(stream, dialogue_state, catch_up=True)
        self._workload.idle(self.call)
        with self._workload.working():
            found = stream.search.sentences(ALTERNATIVES) if stream.search else []
        alternatives = [{"text": text_of(tokens), "tokens": tokens} for tokens in found]
        lattice = lattice_words(stream.search.arcs if stream.search else [], stream.audio)
        return {"words": self._best_words(stream), "alternatives": alternatives, "lattice": lattice}

    @operation(gives="scores details background")
    def align(
        self,
        utterance: str,
        sentences: list[list[str]],
        measures: list[Keys] | None = None,
        dialogue_state: str = "",
    ) -> Keys:
        """Scores each of the `sentences`, which any decoder may have found. `measures` are the parser's."""
        stream = self._stream(utterance)
        with self._workload.working():
            model, features = stream.listener.setup.model, with_slopes(stream.cepstra.whole())
            strings = list(map(tuple, sentences))
            scores, details = rescore(model, features, strings, measures, self._searches, dialogue_state, self._weights)
        for detail in details:
            detail["words"] = list(map(stream.audio.in_real_time, detail["words"]))
        return {"scores": scores, "details": details, "background": stream.cepstra.background}

    @operation()
    def forget(self) -> None:
        super().forget()
        self._speakers.pop(self.call, None)

    def release(self, call: str, utterance: Utterance) -> None:
        self._workload.idle(call)
        if not (stream := self._streams.pop(call, None)):
            return
        if stream.search:
            stream.search.close()
        if stream.cepstra.speaker:
            self._speakers[call] = utterance.rate, stream.cepstra.speaker
        if len(self._speakers) > MAX_CALLS:
            del self._speakers[next(iter(self._speakers))]

    def _stream(self, utterance: str, chunks: int = 0) -> _Stream:
        audio = self.kept(utterance, chunks)
        if self.call not in self._streams:
            listener = self._listener_for(audio.rate)
            rate, speaker = self._speakers.get(self.call, (0, None))
            earlier = speaker if rate == audio.rate else None
            cepstra = Cepstra(audio, listener.setup, listener.warps, self._enhanced, earlier)
            self._streams[self.call] = _Stream(audio, listener, cepstra)
        return self._streams[self.call]

    def _decode(self, stream: _Stream, state: str, catch_up: bool) -> None:
        with self._workload.working():
            if len(cepstra := stream.cepstra.more(catch_up)):
                stream.search = stream.search or stream.listener.search(state)
                stream.search.add(cepstra)
        self._workload.decoded(len(cepstra) / FRAMES_PER_SECOND)

    @staticmethod
    def _best_words(stream: _Stream) -> list[Word]:
        spans = stream.search.best() if stream.search else []
        return [
            stream.audio.in_real_time({**word, "posterior": UNCHECKED}) for span in spans for word in timed_words(span)
        ]


def _language(domain: str | None, data: str | None, sentences: str | None, adapted: Path | None) -> Path:
    if sentences:
        return language.sentence_language(Path(sentences), adapted)
    if domain is None:
        raise HubbubError("a recognizer needs a domain, or a file of sentences")
    return language.domain_language(Domain(domain, data), adapted)
