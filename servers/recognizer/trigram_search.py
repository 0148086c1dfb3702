"""Beam search under a trigram, by PocketSphinx, on cepstra that are made here."""

import hashlib
from functools import cached_property
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from pocketsphinx import Decoder

from servers.acoustics.features import AcousticSetup
from servers.acoustics.files import Floats, write_gaussians
from servers.acoustics.stock import model_folder
from servers.cache import derived
from servers.recognizer.lattice import Lattice
from servers.recognizer.posteriors import Arc
from servers.recognizer.searches import Searches
from servers.recognizer.tokens import Span, Tokens, words_of

# With so few words the phone look-ahead costs more than it saves, and a grammar's trigram can be trusted further.
SETTINGS: dict[str, Any] = {"pl_window": 0, "lw": 8.0, "bestpathlw": 12.0}
# The flat second pass would hold up the reply, and the n-best list is aligned afterwards. Wider beams fill it.
SETTINGS |= {"fwdflat": False, "maxwpf": 6}
SETTINGS |= {"beam": 1e-60, "pbeam": 1e-60, "lpbeam": 1e-55, "wbeam": 1e-40, "lponlybeam": 1e-40}
# Rescoring uses every Gaussian, so the search can do with the best two of each phone.
SETTINGS |= {"topn": 2}
# The beams open widest in pauses and at words' starts. The phones in play are capped, by the vocabulary.
FEWEST_PHONES, MOST_PHONES, PHONES_A_WORD = 600, 6000, 0.35

_FEATURES = "-feat 1s_c_d_dd\n-svspec 0-12/13-25/26-38\n-cmn none\n"
_FILLERS = "<s> SIL\n</s> SIL\n<sil> SIL\n[NOISE] +NSN+\n[SPEECH] +SPN+\n"


class DecoderPool:
    """PocketSphinx decoders for one model, shared by the calls that are speaking."""

    def __init__(self, setup: AcousticSetup, searches: Searches, settings: dict[str, Any]) -> None:
        self._setup, self._searches, self._own_settings = setup, searches, settings
        self._idle: list[Decoder] = []

    def prepare(self, count: int) -> None:
        """Make decoders ahead, since making one in mid-call holds up every other call."""
        for decoder in [self.borrow("") for _ in range(count)]:
            self.give_back(decoder)

    def borrow(self, state: str) -> Decoder:
        decoder = self._idle.pop() if self._idle else Decoder(**self._settings)
        self._searches.activate(decoder, state)
        return decoder

    def give_back(self, decoder: Decoder) -> None:
        self._idle.append(decoder)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        model, stock = self._setup.model, model_folder(self._setup.band)

        def build(folder: Path) -> None:
            write_gaussians(folder / "means", model.means)
            write_gaussians(folder / "variances", model.variances)
            (folder / "feat.params").write_text(_FEATURES)
            (folder / "noisedict").write_text(_FILLERS)

        digest = hashlib.sha256(model.means.tobytes() + model.variances.tobytes()).digest()
        folder = derived("acoustics", digest, build)
        shared = {"mdef": stock / "mdef", "sendump": stock / "sendump", "tmat": stock / "transition_matrices"}
        files = {name: str(path) for name, path in {"hmm": folder, **shared}.items()}
        phones = min(max(round(PHONES_A_WORD * self._searches.size), FEWEST_PHONES), MOST_PHONES)
        usual = {"loglevel": "FATAL", "maxhmmpf": phones, **SETTINGS}
        return {**files, **self._searches.settings, **usual, **self._own_settings}


class TrigramSearch:
    """The search of one utterance. It borrows a decoder until `sentences`; later frames are decoded as a new part."""

    def __init__(self, pool: DecoderPool, state: str) -> None:
        self._pool, self._state = pool, state
        self._decoder: Decoder | None = None
        self._frames = self._part_began = 0
        self._spans: list[Span] = []
        self._sentences = [Tokens()]
        self.arcs: list[Arc] = []

    def add(self, cepstra: Floats) -> None:
        if not self._decoder:
            self._decoder, self._part_began = self._pool.borrow(self._state), self._frames
            self._decoder.start_utt()
        self._decoder.process_cep(cepstra.tobytes())
        self._frames += len(cepstra)

    def best(self) -> list[Span]:
        segments = (self._decoder and self._decoder.seg()) or ()
        return self._spans + [
            Span(s.word.partition("(")[0], self._part_began + s.start_frame, self._part_began + s.end_frame + 1)
            for s in segments
            if words_of(s.word)
        ]

    def sentences(self, count: int) -> list[Tokens]:
        """Give the n-best list, and bring `arcs` up to date."""
        if decoder := self._decoder:
            unfinished = self.best()
            decoder.end_utt()
            lattice = Lattice.of(decoder)
            # When no word ends in the last frame there is no lattice, and the decoder forgets what it had.
            spans = self.best() if lattice else unfinished
            before, part = self._sentences[0], tuple(span.token for span in spans[len(self._spans) :])
            candidates = zip_longest(
                (earlier + part for earlier in self._sentences),
                (before + later for later in (lattice.sentences(count) if lattice else ())),
                fillvalue=before + part,
            )
            self.arcs += lattice.arcs(self._part_began) if lattice else [Arc(1.0, s) for s in spans[len(self._spans) :]]
            self._spans, self._sentences = spans, list(dict.fromkeys(chain(*candidates)))[:count]
            self._pool.give_back(decoder)
            self._decoder = None
        return self._sentences

    def close(self) -> None:
        if self._decoder:
            self._decoder.end_utt()
            self._pool.give_back(self._decoder)
            self._decoder = None
