"""The Sphinx decoder's first pass over one utterance: cepstra go into a search as the sound arrives."""

from collections.abc import Sequence

from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.messages.hypotheses import Alternative, Hypothesis, Word
from servers.recognizer.cepstra import Cepstra
from servers.recognizer.grammar_search import GrammarSearch
from servers.recognizer.models import DecoderModels
from servers.recognizer.posteriors import lattice_words
from servers.recognizer.tokens import Span, text_of_tokens, timed_words
from servers.recognizer.trigram_search import TrigramSearch
from servers.recognizer.workload import Workload

ALTERNATIVES = 16
# The posterior of words that have not been aligned. If none ever are, this has their values confirmed.
UNCHECKED = 0.4


class FirstPass:
    """A `Decoding`. Unlike an engine's stream, it goes on from where it was if sound follows a `finish`."""

    def __init__(self, models: DecoderModels, cepstra: Cepstra, workload: Workload, call: str) -> None:
        self.models = models
        self.cepstra = cepstra
        self._workload = workload
        self._call = call
        self._search: GrammarSearch | TrigramSearch | None = None

    def advance(self, state: str) -> None:
        self._decode(state, catch_up=False)
        self._workload.busy(self._call)

    def partial_result(self, state: str, in_pause: bool) -> list[Word]:
        self._decode(state, catch_up=in_pause)
        return self._best_words()

    def finish(self, state: str) -> Hypothesis:
        self._decode(state, catch_up=True)
        self._workload.idle(self._call)
        if not self._search:
            return Hypothesis([], [], [])
        spans: list[Span] = []
        with self._workload.working():
            sentences = self._search.sentences(ALTERNATIVES)
            if self.models.names:
                sentences, spans = self.models.names.revise(sentences, self.cepstra.all_frames(), state)
        alternatives = [Alternative(text=text_of_tokens(tokens), tokens=list(tokens)) for tokens in sentences]
        return Hypothesis(self._best_words(spans), alternatives, lattice_words(self._search.arcs, self.cepstra.audio))

    def close(self) -> None:
        self._workload.idle(self._call)
        if self._search:
            self._search.close()

    def _decode(self, state: str, catch_up: bool) -> None:
        with self._workload.working():
            frames = self.cepstra.new_frames(catch_up)
            if len(frames):
                self._search = self._search or self.models.new_search(state)
                self._search.add(frames)
        self._workload.decoded(len(frames) / FRAMES_PER_SECOND)

    def _best_words(self, revised: Sequence[Span] = ()) -> list[Word]:
        spans = revised or (self._search.best() if self._search else [])
        words = (word for span in spans for word in timed_words(span))
        return [self.cepstra.audio.in_real_time({**word, "posterior": UNCHECKED}) for word in words]
