"""What a decoder needs for sound at one rate: an acoustic model, the warps to try, and a search for each state."""

from functools import cached_property
from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from servers.acoustics import transforms
from servers.acoustics.features import AcousticSetup
from servers.acoustics.mllr import move_means
from servers.acoustics.spectra import NARROW
from servers.acoustics.stock import band_for, load_model
from servers.recognizer.compiled_grammar import CompiledGrammar
from servers.recognizer.grammar_search import GrammarSearch
from servers.recognizer.name_search import NameSearch
from servers.recognizer.searches import Searches
from servers.recognizer.trigram_search import DecoderPool, TrigramSearch

ANY_VOICE = [0.93, 1.0, 1.07, 1.14, 1.21]


class DecoderModels:
    """Shared by all of a decoder's calls at that `rate`. The other arguments are the decoder's settings."""

    def __init__(
        self,
        rate: int,
        band: str,
        transform: str | None,
        warps: list[float] | None,
        mllr: bool,
        search: str,
        searches: Searches,
        pocketsphinx: dict[str, Any],
    ) -> None:
        _check(band, warps, search)
        used = band_for(rate) if band == "matched" else NARROW
        model = load_model(used)
        adaptation = transforms.load(transform).get(used) if transform else None
        self.lacks_transform = bool(transform and not adaptation)
        if adaptation and mllr:
            move_means(model, adaptation.rows)
        self.setup = AcousticSetup(model, used, rate)
        self.warps = warps or (adaptation.warps if adaptation else ANY_VOICE)
        self._searches = searches
        self._by_grammar = search == "grammar" and searches.has_grammar
        self._grammars: dict[Path, CompiledGrammar] = {}
        self._pool = DecoderPool(self.setup, searches, pocketsphinx)
        try:
            self._pool.prepare(1 if pocketsphinx else 0)
        except (KeyError, ValueError, TypeError, RuntimeError) as error:
            raise HubbubError(f"PocketSphinx refuses :pocketsphinx {pocketsphinx}: {error}") from None

    @cached_property
    def names(self) -> NameSearch | None:
        return NameSearch(self.setup.model, self._searches) if self._searches.trees else None

    def prepare(self, callers: int) -> None:
        """Build ahead what that many callers would otherwise wait for."""
        if self._by_grammar:
            for state in self._searches.states:
                self.new_search(state)
        else:
            self._pool.prepare(callers)

    def new_search(self, state: str) -> GrammarSearch | TrigramSearch:
        if not self._by_grammar:
            return TrigramSearch(self._pool, state)
        file = self._searches.grammar_file(state)
        if file not in self._grammars:
            self._grammars[file] = CompiledGrammar(file, self.setup, self._searches.pronounce)
        return GrammarSearch(self._grammars[file])


def _check(band: str, warps: list[float] | None, search: str) -> None:
    if band not in ("matched", NARROW.name):
        raise HubbubError(f":band is matched or {NARROW.name}, not {band}")
    if search not in ("grammar", "trigram"):
        raise HubbubError(f":search is grammar or trigram, not {search}")
    if warps is not None and not transforms.are_warps(warps):
        limits = f"{transforms.LOWEST_WARP} to {transforms.HIGHEST_WARP}"
        raise HubbubError(f":warps is a list of numbers from {limits}, not {warps}")
