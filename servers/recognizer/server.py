"""The Sphinx decoder, which streams and knows the domain's words. Each needs a process, as decoding holds the GIL."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, cast

from hub.errors import HubbubError
from hub.messages import keys_of
from hub.server import operation
from hub.wire import Keys
from servers.acoustics.background import mixtures
from servers.acoustics.pcm import NARROWBAND, WIDEBAND
from servers.domain.files import Domain
from servers.language_model.adaptation import FILE_NAME as LANGUAGE
from servers.messages.hypotheses import FitEstimate, Rescoring
from servers.messages.meanings import ParseScore
from servers.recognizer.base import MAX_CALLS, Recognizer
from servers.recognizer.cepstra import Cepstra, Speaker
from servers.recognizer.first_pass import FirstPass
from servers.recognizer.language import domain_language, sentence_language
from servers.recognizer.models import DecoderModels
from servers.recognizer.rescoring import Rescorer
from servers.recognizer.searches import Searches
from servers.recognizer.utterance import Utterance
from servers.recognizer.workload import Workload

# Each takes memory, and --lines may be far more than will ever be up.
MOST_PREPARED = 8
# The words of adapted text are rare in the trigram, and the usual search prunes them.
WIDE_SEARCH = {"topn": 4, "maxwpf": 15, "maxhmmpf": 6000}
ENHANCED = ("kitchen", "car", "street")


class Decoder(Recognizer):
    """A recognizer that also fits itself to the voice, and aligns. docs/reference/recognition.md has the settings."""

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
        reserve: bool = False,
    ) -> None:
        self._enhanced = {enhance} if isinstance(enhance, str) else set(enhance)
        if unknown := self._enhanced - mixtures().keys():
            raise HubbubError(f":enhance takes backgrounds among {', '.join(mixtures())}, not {unknown.pop()}")
        if transform == "adapted":
            if not adapted:
                raise HubbubError(":transform adapted needs --adapted FOLDER")
            transform = adapted
        searches = Searches(_language(domain, data, sentences, Path(adapted) if adapted else None))
        self._rescorer = Rescorer(searches, weights or {})
        self._family = family
        # The grammar's search lacks the words of adapted text, so the decoders that can hear them always work.
        has_adapted_text = adapted and Path(adapted, LANGUAGE).exists()
        self._reserve = bool(reserve and not has_adapted_text) or None
        settings = (WIDE_SEARCH if has_adapted_text else {}) | (pocketsphinx or {})
        self._models_for = cache(
            lambda rate: DecoderModels(rate, band, transform, warps, mllr, search, searches, settings)
        )
        # One shows any mistake in the settings. Where no live caller would wait, the other is made only if needed.
        wideband = self._models_for(WIDEBAND)
        if live:
            self._models_for(NARROWBAND).prepare(1 if self._reserve else min(max(live["most"] // 4, 1), MOST_PREPARED))
            wideband.prepare(1)
        self._speakers: dict[str, Speaker] = {}
        self._workload = Workload()

    @operation(gives="fit family load cost reserve")
    def estimate_fit(self, utterance: str) -> Keys:
        first_pass = self._first_pass(utterance)
        if first_pass.models.lacks_transform:
            raise HubbubError(f"the transform has nothing for sound at {first_pass.cepstra.audio.rate} Hz")
        fit = first_pass.cepstra.fit() if self._family else None
        load = self._workload.load(besides=self.call)
        return keys_of(FitEstimate(fit, self._family, load, self._workload.cost, self._reserve))

    @operation()
    def align(
        self,
        utterance: str,
        sentences: list[list[str]],
        measures: list[ParseScore] | None = None,
        dialogue_state: str = "",
    ) -> Rescoring:
        """Score each of the `sentences`, which any recognizer may have found. `measures` are the parser's."""
        cepstra = self._first_pass(utterance).cepstra
        with self._workload.working():
            return self._rescorer.rescore(cepstra, sentences, measures, dialogue_state)

    @operation()
    def forget(self) -> None:
        super().forget()
        self._speakers.pop(self.call, None)

    def release(self, call: str, utterance: Utterance) -> None:
        """Keep what the utterance showed of the voice, for the call's next."""
        if isinstance(utterance.decoding, FirstPass) and utterance.decoding.cepstra.speaker:
            self._speakers[call] = utterance.decoding.cepstra.speaker
        if len(self._speakers) > MAX_CALLS:
            del self._speakers[next(iter(self._speakers))]

    def _begin_decoding(self, audio: Utterance) -> FirstPass:
        models = self._models_for(audio.rate)
        cepstra = Cepstra(audio, models.setup, models.warps, self._enhanced, self._speakers.get(self.call))
        return FirstPass(models, cepstra, self._workload, self.call)

    def _first_pass(self, utterance: str) -> FirstPass:
        return cast(FirstPass, self._decoding_of(self.kept(utterance)))


def _language(domain: str | None, data: str | None, sentences: str | None, adapted: Path | None) -> Path:
    if sentences:
        return sentence_language(Path(sentences), adapted)
    if domain is None:
        raise HubbubError("a recognizer needs a domain, or a file of sentences")
    return domain_language(Domain(domain, data), adapted)
