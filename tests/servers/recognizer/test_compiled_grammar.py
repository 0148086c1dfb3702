"""Compiled grammars in the cache."""

import numpy as np
import pytest

from servers.acoustics.features import AcousticSetup
from servers.acoustics.spectra import NARROW, WIDE
from servers.acoustics.stock import load_model
from servers.recognizer.compiled_grammar import CompiledGrammar

GRAMMAR = "FINAL_STATE 2\nTRANSITION 0 1 0.25 cup\nTRANSITION 1 2 1\n"
CUP = {"cup": [("K", "AH", "P")]}


@pytest.fixture(scope="module")
def setups():
    return {band: AcousticSetup(load_model(band), band, 16000) for band in (WIDE, NARROW)}


def test_one_is_built_for_each_grammar_dictionary_and_model(setups, write, tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path))

    def compiled(text=GRAMMAR, ways=CUP, band=WIDE):
        return CompiledGrammar(write("a.fsg", text), setups[band], lambda token: ways.get(token, []))

    def built():
        return len(list((tmp_path / "networks").iterdir()))

    first = compiled()
    assert (compiled().words, built()) == (["", "cup", ""], 1)
    assert len(compiled(ways={"cup": [("K", "AH", "P", "S")]}).cost) == len(first.cost) + 1
    assert not np.array_equal(compiled(GRAMMAR.replace("0.25", "0.5")).cost, first.cost)
    compiled(band=NARROW)
    assert built() == 4
