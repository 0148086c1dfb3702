"""Speaks text in any voice, sentence by sentence, rendering only the phrases that are not stored yet."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property, partial
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.domain.blame import blaming
from servers.messages.speech import PhraseSound
from servers.synthesizer.base import Sound
from servers.synthesizer.gradual import GradualPhrase
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.phrasing import PHRASE_PAUSE, SENTENCE_PAUSE, tokens_by_word
from servers.synthesizer.piper import PiperVoice
from servers.synthesizer.speech import RATE, Marked, Speech, gain_for, in_a_row, ready_to_join
from servers.synthesizer.voices import Overrides

if TYPE_CHECKING:
    from servers.domain.files import Domain
    from servers.wyoming.address import Address

PART_PAUSE = 0.35
# About half a minute, which is what a frame holds.
MAX_NARRATED_LETTERS = 400
_RATES = range(4000, 192_001)
_TO_SET_THE_LEVEL = "Thank you for calling, how can I help you today?"
# A phrase that is not asked for in this long was given up. If it is wanted after all, it is begun again.
_GIVEN_UP_SECONDS = 15


class Speaker:
    """Speaks in the `voice` of a file, or of a domain, or else in the default one. Many threads may use it."""

    def __init__(self, voice: "Path | Address | Domain | None" = None, overrides: Overrides | None = None) -> None:
        self._overrides = overrides or {}
        self.inventory = Inventory(voice, self._overrides)
        self._voice = self.inventory.voice.load(self._overrides)
        self._name = f"the voice {type(self._voice).__name__}"
        self._one_at_a_time = nullcontext() if self._voice.is_thread_safe else threading.Lock()
        self._under_way: dict[str, tuple[GradualPhrase, float]] = {}
        self._noting = threading.Lock()

    def warm_up(self) -> None:
        with blaming(self._name):
            self._voice.warm_up()
            if isinstance(self._voice, PiperVoice):
                _ = self._usual_gain

    def speak(self, text: str) -> Iterator[Samples]:
        """Give the sound of each sentence, with the pause after it."""
        return (sentence.samples for sentence in self.speak_timed(text))

    def speak_timed(self, text: str) -> Iterator[Speech]:
        """Give each sentence with the times of its words, from the sentence's start."""
        for phrases in self.inventory.sentences(text):
            yield sentence_of([self.phrase(phrase) for phrase in phrases])

    def phrase(self, phrase: str, is_secret: bool = False) -> Speech:
        """Fetch a phrase from the store, or else render it, and store it unless it is secret."""
        if stored := self.inventory.get(phrase):
            return stored
        speech = self.render(phrase.split(), is_secret=is_secret)
        return speech if is_secret else self.inventory.put(phrase, speech)

    def part(self, phrase: str, number: int, is_secret: bool = False) -> PhraseSound:
        """Give a part of a phrase, counting from 1. Only the neural voice has more than one."""
        voice = self._voice
        if not isinstance(voice, PiperVoice) or (number == 1 and self.inventory.size(phrase)):
            return self.phrase(phrase, is_secret).as_message()
        keep = (lambda _: None) if is_secret else partial(self.inventory.put, phrase)
        with blaming(self._name, is_secret):
            new = GradualPhrase(phrase.split(), partial(voice.encode, phrase), self._usual_gain, keep)
            with self._noting:
                now = time.monotonic()
                self._under_way = {text: one for text, one in self._under_way.items() if one[1] > now}
                gradual, _ = self._under_way.get(phrase, (new, now))
                self._under_way[phrase] = gradual, now + _GIVEN_UP_SECONDS
            return gradual.part(number)

    @cached_property
    def _usual_gain(self) -> float:
        return gain_for(_checked(self._voice.render(_TO_SET_THE_LEVEL), len(_TO_SET_THE_LEVEL.split()))[0])

    def render(self, tokens: Sequence[str], slowness: float = 1.0, is_secret: bool = False) -> Speech:
        """Render words in one breath, without the store."""
        if not tokens:
            return Speech(pcm.silence(PHRASE_PAUSE, RATE), [])
        return self._speech(tokens, lambda: self._voice.render_slowly(" ".join(tokens), slowness), is_secret)

    def narrate(self, text: str, slowness: float = 1.0) -> Marked:
        """Render a sentence in one breath, with the second at which each of its printed words begins."""
        by_word = tokens_by_word(text, self._overrides)
        tokens = [token for tokens in by_word for token in tokens]
        if (letters := len(" ".join(tokens))) > MAX_NARRATED_LETTERS:
            raise HubbubError(f"a sentence of {letters} letters is over the limit of {MAX_NARRATED_LETTERS}")
        speech = self.render(tokens, slowness)
        starts = [word.start for word in speech.words] + [speech.words[-1].end if tokens else 0.0]
        firsts = [0, *accumulate(map(len, by_word))][:-1]
        samples = speech.then_pause(SENTENCE_PAUSE if tokens else 0).samples
        return Marked(samples, [starts[first] for first in firsts], speech.phones)

    def pronounce(self, parts: Sequence[Sequence[str]], slowness: float = 1.0) -> Marked:
        """Render each run of phones by itself, with the second at which each begins."""
        said = [self._speech([""], partial(self._voice.render_phones, phones, slowness)) for phones in parts]
        speech = in_a_row(part.then_pause(PART_PAUSE) for part in said)
        return Marked(speech.samples, [word.start for word in speech.words], speech.phones)

    def close(self) -> None:
        self._voice.close()

    def _speech(self, tokens: Sequence[str], render: Callable[[], Sound], is_secret: bool = False) -> Speech:
        with self._one_at_a_time, blaming(self._name, is_secret):
            sound = render()
        with blaming(self._name):
            samples, starts, phones = _checked(sound, len(tokens))
        speech = ready_to_join(tokens, samples, starts or _estimated_starts(tokens, samples), phones)
        return speech._replace(estimated=not starts)


def sentence_of(phrases: Sequence[Speech]) -> Speech:
    *earlier, last = phrases
    return in_a_row([*(phrase.then_pause(PHRASE_PAUSE) for phrase in earlier), last.then_pause(SENTENCE_PAUSE)])


def _checked(sound: Sound, words: int) -> Marked:
    """Give a voice's samples at our rate, with the starts and phones that it gave. Raise if it broke the contract."""
    if not (isinstance(sound, tuple) and len(sound) in (2, 3, 4)):
        raise HubbubError(f"it returned a {type(sound).__name__}, not (samples, rate) or (samples, rate, starts)")
    given, rate = sound[:2]
    if np.ndim(rate) or rate not in _RATES:
        raise HubbubError(f"its rate must be a whole number from {_RATES[0]} to {_RATES[-1]}")
    samples = pcm.from_bytes(given) if isinstance(given, bytes) else np.asarray(given, np.float32)
    if samples.ndim != 1 or not np.isfinite(samples).all():
        raise HubbubError("its samples must be one channel of finite numbers")
    starts = [float(start) for start in sound[2]] if len(sound) != 2 else []
    if len(sound) != 2 and (len(starts) != words or starts != sorted(starts)):
        raise HubbubError(f"its starts must be {words} times in order, one for each word")
    phones = [(str(phone), float(start)) for phone, start in sound[3]] if len(sound) == 4 else []
    return Marked(pcm.resample(samples, rate, RATE), starts, phones)


def _estimated_starts(tokens: Sequence[str], samples: Samples) -> list[float]:
    """Share the audible sound among the words by their length. The first takes any silence before it."""
    audible = np.flatnonzero(np.abs(samples) >= np.abs(samples).max(initial=0) / 100)
    first, last = audible[[0, -1]] / RATE if len(audible) else (0, 0)
    ends = np.cumsum([len(token) + 1 for token in tokens])
    return [0.0, *(first + (last - first) * ends[:-1] / ends[-1]).tolist()]
