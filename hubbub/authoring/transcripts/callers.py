"""The voices that say a transcript's lines."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from hubbub.authoring.transcripts.runner import Voice
from hubbub.caller_voice import QUIET_SECONDS, CallerVoices
from servers.acoustics.pcm import silence
from servers.audio.files import append_to_wav, start_wav
from servers.domain.task import Task
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.speech import RATE


@contextmanager
def clear_caller(task: Task, recording: Path) -> Iterator[Voice]:
    """Speak in the system's own voice with no noise, so that a failure is the domain's doing, not the line's."""

    def record(words: str) -> Path:
        start_wav(recording, RATE)
        for sound in (silence(QUIET_SECONDS, RATE), *speaker.speak(words)):
            append_to_wav(recording, sound, RATE)
        return recording

    with closing(Speaker(None, task.pronunciations)) as speaker:
        yield record


@contextmanager
def telephone_caller(task: Task, recording: Path, voice: str) -> Iterator[Voice]:
    with closing(CallerVoices(task.pronunciations, [voice])) as voices:
        yield lambda words: voices.record(words, recording, voice, seed=words)
