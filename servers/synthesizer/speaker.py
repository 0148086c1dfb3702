"""Speaks text sentence by sentence in either kind of voice, by joining stored phrases."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.english.lexicon.dictionary import Phones
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.phrasing import PHRASE_PAUSE, SENTENCE_PAUSE, tokens_by_word
from servers.synthesizer.speech import RATE, Speech, in_a_row, ready_to_join
from servers.synthesizer.voices import NeuralVoice, Overrides, RecordedVoice

PART_PAUSE = 0.35
# About half a minute, which is what a frame holds.
MAX_NARRATED_LETTERS = 400


class Speaker:
    """`voice` is a built voice or a Piper file, or None for the default. It may be used from many threads."""

    def __init__(self, voice: Path | None = None, overrides: Overrides | None = None) -> None:
        self._overrides = overrides or {}
        self.inventory = Inventory(voice, self._overrides)
        file = self.inventory.voice
        self._voice = (RecordedVoice if file.is_built else NeuralVoice)(file, self._overrides)

    def warm(self) -> None:
        """Loads now what the first new phrase would wait for."""
        self._voice.warm()

    def speak(self, text: str) -> Iterator[Samples]:
        """Each sentence, with the pause after it."""
        return (sentence.samples for sentence in self.speak_timed(text))

    def speak_timed(self, text: str) -> Iterator[Speech]:
        """The same, with the times of its words from the sentence's start."""
        for phrases in self.inventory.sentences(text):
            yield sentence_of([self.phrase(phrase) for phrase in phrases])

    def phrase(self, phrase: str, store: bool = True) -> Speech:
        if stored := self.inventory.get(phrase):
            return stored
        speech = self.render(phrase.split())
        return self.inventory.put(phrase, speech) if store else speech

    def render(self, tokens: Sequence[str], slowness: float = 1.0) -> Speech:
        """In one breath, and not stored."""
        if not tokens:
            return Speech(pcm.silence(PHRASE_PAUSE, RATE), [])
        return ready_to_join(tokens, *self._voice.say(tokens, slowness))

    def narrate(self, text: str, slowness: float = 1.0) -> tuple[Samples, list[float]]:
        """A sentence in one breath, and the second at which each of its printed words begins."""
        by_word = tokens_by_word(text, self._overrides)
        tokens = [token for tokens in by_word for token in tokens]
        if (letters := len(" ".join(tokens))) > MAX_NARRATED_LETTERS:
            raise HubbubError(f"a sentence of {letters} letters is over the limit of {MAX_NARRATED_LETTERS}")
        speech = self.render(tokens, slowness)
        starts = [word.start for word in speech.words] + [speech.words[-1].end if tokens else 0.0]
        firsts = [0, *accumulate(map(len, by_word))][:-1]
        return speech.then_pause(SENTENCE_PAUSE if tokens else 0).samples, [starts[first] for first in firsts]

    def pronounce(self, parts: list[Phones], slowness: float = 1.0) -> tuple[Samples, list[float]]:
        """Each run of phones by itself, and the second at which each begins."""
        said = [ready_to_join([""], self._voice.say_phones(phones, slowness), [0]) for phones in parts]
        speech = in_a_row(part.then_pause(PART_PAUSE) for part in said)
        return speech.samples, [word.start for word in speech.words]

    def close(self) -> None:
        self._voice.close()


def sentence_of(phrases: Sequence[Speech]) -> Speech:
    *earlier, last = phrases
    return in_a_row([*(phrase.then_pause(PHRASE_PAUSE) for phrase in earlier), last.then_pause(SENTENCE_PAUSE)])
