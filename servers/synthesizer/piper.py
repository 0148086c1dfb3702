"""The neural voice: a Piper model, given the phonemes or the letters of each phrase."""

import string
import threading
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

from hub.errors import HubbubError
from servers.english.lexicon.dictionary import Phones
from servers.english.lexicon.ipa import Phonemizer, to_ipa
from servers.english.lexicon.notations import in_notation
from servers.synthesizer.base import Sound, Voice

if TYPE_CHECKING:
    from servers.synthesizer.piper_model import Encoded, PiperModel


class PiperVoice(Voice):
    """Speaks with a Piper model, which is loaded when it is first needed."""

    is_thread_safe = True

    def __init__(self, path: Path, overrides: Mapping[str, list[Phones]]) -> None:
        self._path = path
        self._overrides = overrides
        self._lock = threading.Lock()
        self._parts: tuple[PiperModel, Phonemizer] | None = None

    def render(self, phrase: str) -> Sound:
        return self.render_slowly(phrase, 1.0)

    def render_slowly(self, phrase: str, slowness: float) -> Sound:
        encoded = self.encode(phrase, slowness)
        return encoded.samples(), encoded.rate, encoded.starts, encoded.phones

    def encode(self, phrase: str, slowness: float = 1.0) -> "Encoded":
        """Do the part of the work that needs the whole phrase. The `starts` are those of its words."""
        model, phonemizer = self._loaded()
        if model.settings.reads_letters:
            phonemes = phrase if set(string.ascii_uppercase) <= model.settings.ids.keys() else phrase.lower()
        else:
            with self._lock:
                phonemes = in_notation(" ".join(phonemizer.each(phrase.split())), model.settings.espeak_voice)
        encoded = model.encode(phonemes, slowness)
        # By forced alignment a word begins with the space before it, some 50 ms ahead of its first symbol.
        offsets = accumulate((len(sound) + 1 for sound in phonemes.split(" ")[:-1]), initial=-1)
        starts = [encoded.starts[at] if at > 0 else 0.0 for at in offsets]
        return replace(encoded, starts=starts, phones=[] if model.settings.reads_letters else _timed(phonemes, encoded))

    def render_phones(self, phones: Sequence[str], slowness: float) -> Sound:
        model, _ = self._loaded()
        if model.settings.reads_letters:
            raise HubbubError(f"the voice {self._path} reads letters and not phonemes, so it cannot sound out a word")
        phonemes = in_notation(to_ipa(tuple(phones)) + ".", model.settings.espeak_voice)
        encoded = model.encode(phonemes, slowness)
        return encoded.samples(), encoded.rate, [0.0], _timed(phonemes, encoded)

    def warm_up(self) -> None:
        self._loaded()

    def close(self) -> None:
        if self._parts:
            self._parts[1].close()

    def _loaded(self) -> "tuple[PiperModel, Phonemizer]":
        with self._lock:
            if not self._parts:
                # Only now, since onnxruntime alone takes more memory than a built voice may.
                from servers.synthesizer.piper_model import PiperModel

                self._parts = PiperModel(self._path), Phonemizer(self._overrides)
            return self._parts


def _timed(phonemes: str, encoded: "Encoded") -> list[tuple[str, float]]:
    """Pair each sound with its start. It takes the time of any stress mark or space before it, and a pause is ""."""
    phones = []
    start = None
    for symbol, second in zip(phonemes, encoded.starts, strict=True):
        if symbol in " ˈˌ":
            start = second if start is None else start
        elif unicodedata.category(symbol) not in ("Lm", "Mn"):
            phones.append((symbol if symbol.isalpha() else "", second if start is None else start))
            start = None
    return phones
