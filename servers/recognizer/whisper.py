"""Whisper as a recognizer. It needs the `whisper` extra, and a folder with a model."""

from collections.abc import Iterator
from pathlib import Path

from hub.errors import HubbubError
from servers.acoustics.pcm import WIDEBAND, Samples, block_levels
from servers.acoustics.voice_activity import VoiceDetector
from servers.domain.files import Domain
from servers.messages.hypotheses import Word
from servers.recognizer.base import Recognizer
from servers.recognizer.priming import Wording, domain_wording, file_wording, prompt_from
from servers.recognizer.respelling import Respeller
from servers.recognizer.whisper_model import WINDOW_SECONDS, WhisperModel

PROMPT_WORDS = 120
LEAST_SPEECH_SECONDS = 0.09


class Whisper(Recognizer):
    """An engine that hears any words, and is primed from `sentences` or else `domain`. `whisper` is its folder."""

    sample_rates = (WIDEBAND,)

    def __init__(
        self, whisper: str, domain: str | None = None, sentences: str | None = None, data: str | None = None
    ) -> None:
        self._model = WhisperModel(Path(whisper))
        self._detector = VoiceDetector(WIDEBAND)
        self._respeller = None
        if wording := _wording(domain, data, sentences):
            self._model.prime(prompt_from(wording.sentences, PROMPT_WORDS))
            self._respeller = Respeller(wording.phrases, wording.pronunciations)
        try:
            # Files that load can still not belong together, which should not wait for the first caller.
            self._model.self_test()
        except (RuntimeError, ValueError, TypeError) as error:
            raise HubbubError(f"the files of the Whisper model in {whisper} do not fit together: {error}") from None

    def transcribe(self, samples: Samples, rate: int) -> list[Word]:
        words: list[Word] = []
        for offset, window in windows(samples):
            speech = self._detector.speech_times(window)
            # Whisper finds words in any noise, so it is not asked unless someone speaks.
            if len(speech) * self._detector.window / WIDEBAND < LEAST_SPEECH_SECONDS:
                continue
            for word in self._model.transcribe(window):
                # It counts a pause as part of the next word.
                start = next((float(time) for time in speech if word["start"] <= time < word["end"]), word["start"])
                words.append({**word, "start": offset + start, "end": offset + word["end"]})
        return words

    def respell(self, words: list[Word]) -> list[Word]:
        return self._respeller.respell(words) if self._respeller else words


def _wording(domain: str | None, data: str | None, sentences: str | None) -> Wording | None:
    if sentences:
        return file_wording(Path(sentences))
    return domain_wording(Domain(domain, data)) if domain else None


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
