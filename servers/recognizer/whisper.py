"""Whisper as a recognizer: it hears any words, and is told by a prompt what to expect."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from hub.errors import HubbubError
from servers.acoustics.pcm import WIDEBAND, Samples, block_levels
from servers.acoustics.voice_activity import VoiceDetector
from servers.domain.files import Domain
from servers.language_model.states import OPEN, open_slots
from servers.messages.hypotheses import Word
from servers.recognizer.base import Recognizer, Stream
from servers.recognizer.priming import (
    SENTENCES_FOR_A_PROMPT,
    Wording,
    domain_wording,
    file_wording,
    prompt_from,
    questions_in,
)
from servers.recognizer.respelling import Respeller
from servers.recognizer.whisper_model import WINDOW_SECONDS, WhisperModel

PROMPT_WORDS = 60
LEAST_SHARE_WITHOUT_NAMES = 0.75
LEAST_SPEECH_SECONDS = 0.09
# An open answer that is this short gets this many sentences, for its type to choose among.
SHORT_ANSWER_SECONDS, SENTENCES = 10, 4


class Whisper(Recognizer):
    """An engine that is primed from `sentences` or else `domain`. `whisper` is the name of its model, or a folder."""

    sample_rates = (WIDEBAND,)

    def __init__(
        self, whisper: str, domain: str | None = None, sentences: str | None = None, data: str | None = None
    ) -> None:
        self._model = WhisperModel(whisper)
        self._detector = VoiceDetector(WIDEBAND)
        found = Domain(domain, data) if domain and not sentences else None
        self._examples = (
            {state: slot.type.spoken_example for state, slot in open_slots(found.task).items()} if found else {}
        )
        wording = _wording(found, sentences)
        # They come last. After nothing but dates, Whisper hears a question as one more date.
        questions = prompt_from(questions_in(found), PROMPT_WORDS // 2) if found else ""
        is_grammar = bool(found and not (questions or found.has_only_examples))
        self._prompt_for = cache(lambda state: _prompt(wording, state, questions, is_grammar) if wording else "")
        self._respeller = Respeller(wording.phrases, wording.pronunciations, wording.long_lists) if wording else None
        try:
            # Files that load can still not belong together, which should not wait for the first caller.
            self._model.self_test()
        except (RuntimeError, ValueError, TypeError) as error:
            raise HubbubError(f"the files of the Whisper model in {whisper} do not fit together: {error}") from None

    def open_stream(self, rate: int, dialogue_state: str) -> Stream:
        return _Whole(lambda samples: self._sentences(samples, dialogue_state))

    def transcribe(self, samples: Samples, rate: int) -> list[Word]:
        return self._sentences(samples, OPEN)[0]

    def respell(self, words: list[Word]) -> list[Word]:
        return self._respeller.respell(words) if self._respeller else words

    def _sentences(self, samples: Samples, state: str) -> list[list[Word]]:
        prompt = self._examples[state] if state in self._examples else self._prompt_for(state)
        if self._examples.get(state) and len(samples) < SHORT_ANSWER_SECONDS * WIDEBAND:
            return self._in_window(samples, 0, prompt, SENTENCES)
        return [[word for offset, window in windows(samples) for word in self._in_window(window, offset, prompt, 1)[0]]]

    def _in_window(self, window: Samples, offset: float, prompt: str, most: int) -> list[list[Word]]:
        speech = self._detector.speech_times(window)
        # Whisper finds words in any noise, so it is not asked unless someone speaks.
        if len(speech) * self._detector.window / WIDEBAND < LEAST_SPEECH_SECONDS:
            return [[]]

        def placed(word: Word) -> Word:
            # It counts a pause as part of the next word.
            start = next((float(time) for time in speech if word["start"] <= time < word["end"]), word["start"])
            return {**word, "start": offset + start, "end": offset + word["end"]}

        return [list(map(placed, words)) for words in self._model.transcribe(window, prompt, most)] or [[]]


class _Whole:
    """A `Stream` that only gathers the sound, since Whisper needs all of it."""

    def __init__(self, hear: Callable[[Samples], list[list[Word]]]) -> None:
        self._hear = hear
        self._pieces = [np.zeros(0, np.float32)]

    def add(self, samples: Samples) -> None:
        self._pieces.append(samples)

    def partial_result(self) -> list[Word]:
        return []

    def finish(self) -> list[list[Word]]:
        return self._hear(np.concatenate(self._pieces))


def _prompt(wording: Wording, state: str, questions: str, is_grammar: bool) -> str:
    sentences = wording.sentences(state)
    # Listed names are left out. Where many replies have one, a prompt of the rest makes Whisper hear names worse.
    if is_grammar and len(sentences) < LEAST_SHARE_WITHOUT_NAMES * SENTENCES_FOR_A_PROMPT:
        return ""
    # Each word costs time, and a grammar's wording is shown as well by half as many.
    room = PROMPT_WORDS // 2 if is_grammar else PROMPT_WORDS - len(questions.split())
    return f"{prompt_from(sentences, room, wording.written)} {questions}".strip()


def _wording(domain: Domain | None, sentences: str | None) -> Wording | None:
    if sentences:
        return file_wording(Path(sentences))
    return domain_wording(domain) if domain else None


def windows(samples: Samples) -> Iterator[tuple[float, Samples]]:
    """Cut sound, at quiet moments, into pieces that Whisper can take whole. Each comes with its start."""
    longest, block = WINDOW_SECONDS * WIDEBAND, WIDEBAND // 5
    start = 0
    while len(samples) - start > longest:
        earliest = start + longest * 2 // 3
        cut = earliest + int(block_levels(samples[earliest : start + longest], block).argmin()) * block + block // 2
        yield start / WIDEBAND, samples[start:cut]
        start = cut
    yield start / WIDEBAND, samples[start:]
