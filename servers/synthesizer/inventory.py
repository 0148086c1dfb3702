"""The speech that is already stored in one voice. It loads no model, so looking something up never waits."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from servers.acoustics import pcm
from servers.cache import cache_folder
from servers.english.normalise import spoken_words
from servers.synthesizer.phrasing import sentences
from servers.synthesizer.speech import Speech, TimedWord
from servers.synthesizer.store import PhraseStore
from servers.synthesizer.voices import Overrides, find_voice

if TYPE_CHECKING:
    from servers.domain.files import Domain
    from servers.wyoming.address import Address

# The longest sentence that a quick voice is given whole. Its sound has to fit in a frame.
MAX_WHOLE_WORDS = 50
# Raise it when a stored phrase would come out differently.
_STORE_VERSION = 3


class Inventory:
    def __init__(self, voice: "Path | Address | Domain | None", overrides: Overrides) -> None:
        self.voice = find_voice(voice)
        self._overrides = overrides
        self._store = PhraseStore(cache_folder("phrases"))

    def sentences(self, text: str) -> list[list[str]]:
        """Cut text into sentences, and those into the phrases that are stored. A quick voice gets sentences whole."""
        found = sentences(text, self._overrides)
        if not self.voice.engine.is_quick:
            return found
        return [[whole] if len((whole := " ".join(parts)).split()) <= MAX_WHOLE_WORDS else parts for parts in found]

    def size(self, name: str) -> int:
        """Give the bytes that a phrase or piece takes, or 0 if it is not stored."""
        return self._store.size(self._key(name))

    def get(self, name: str) -> Speech | None:
        """Fetch a phrase, or a piece by its name. One that is not whole on the disk counts as absent."""
        if not (stored := self._store.get(self._key(name))):
            return None
        words, _, sound = stored.partition(b"\n")
        return Speech(pcm.from_bytes(sound), [TimedWord(*word) for word in json.loads(words)])

    def put(self, name: str, speech: Speech) -> Speech:
        """Store speech, and return it as `get` will."""
        sound = pcm.to_bytes(speech.samples)
        self._store.put(self._key(name), json.dumps(speech.words).encode() + b"\n" + sound)
        return Speech(pcm.from_bytes(sound), speech.words)

    def _key(self, name: str) -> str:
        words = spoken_words(name) if self._overrides else []
        overridden = [self._overrides[word][0] for word in words if word in self._overrides]
        return f"{_STORE_VERSION} {self.voice.digest} {name} {overridden}"
