"""Decoders for one sample rate, shared by the calls that are speaking."""

from pathlib import Path
from typing import Any

from pocketsphinx import Decoder

from servers.recognizer.cepstra import Meter
from servers.recognizer.language import CONTROL_FILE, DICTIONARY_FILE, MODEL_NAME

# With so few words the phone look-ahead costs more than it saves, and a grammar's trigram can be trusted further.
SEARCH = {"pl_window": 0, "lw": 8.0, "fwdflatlw": 11.0, "bestpathlw": 12.0}


class DecoderPool:
    def __init__(self, acoustics: Path, language: Path, rate: int, warp: float, search: dict[str, Any]) -> None:
        self.rate = rate
        front_end = {"hmm": str(acoustics), "samprate": rate, "warp_params": str(warp), "loglevel": "FATAL"}
        self.meter = Meter(front_end)
        files = {"lmctl": str(language / CONTROL_FILE), "dict": str(language / DICTIONARY_FILE)}
        self._settings = {**front_end, **files, "lm": None, "lmname": MODEL_NAME, **SEARCH, **search}
        self._idle = [Decoder(**self._settings)]

    def prepare(self, count: int) -> None:
        """Making a decoder in mid-call holds up every other call's."""
        self._idle += [Decoder(**self._settings) for _ in range(count - len(self._idle))]

    def borrow(self) -> Decoder:
        decoder = self._idle.pop() if self._idle else Decoder(**self._settings)
        # Forgets the last caller's noise.
        decoder.reinit_feat()
        return decoder

    def give_back(self, decoder: Decoder) -> None:
        self._idle.append(decoder)
