"""The audio server for calls made of files."""

import uuid
from functools import cache
from pathlib import Path

import numpy as np

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.audio.activity import SpeechGate
from servers.audio.files import append_to_wav, read_audio, start_wav
from servers.common import pcm
from servers.common.pcm import Samples

CHUNK_SECONDS = 0.096
GAP_SECONDS = 0.3


class Audio(Server):
    def __init__(self) -> None:
        self._gate = cache(SpeechGate)
        self._write_errors: dict[str, HubbubError] = {}

    @operation()
    def start_recording(self, recording: str) -> None:
        start_wav(Path(recording))

    @operation(gives="utterance chunks")
    def read_file(self, file: str, recording: str | None = None) -> Keys:
        """Streams the file's speech to the script's `speech` program. No utterance means that there was none."""
        samples, rate = read_audio(Path(file))
        if recording:
            gap = pcm.silence(GAP_SECONDS, rate)
            append_to_wav(Path(recording), np.concatenate([gap, samples, gap]), rate)
        gate = self._gate(rate)
        gate.reset()
        utterance, chunks = uuid.uuid4().hex[:12], _chunks(list(gate.feed(samples)), round(CHUNK_SECONDS * rate))
        for start, chunk in chunks:
            self.send("speech", utterance=utterance, rate=rate, time=start / rate, payload=pcm.to_bytes(chunk))
        return {"utterance": utterance, "chunks": len(chunks)} if chunks else {}

    @operation()
    def play(self, payload: bytes, rate: int, recording: str | None = None) -> None:
        try:
            if recording:
                append_to_wav(Path(recording), pcm.from_bytes(payload), rate)
        except HubbubError as error:
            self._write_errors[self.call] = error

    @operation()
    def drain(self) -> None:
        """Answers once everything before it has been played, with the error if any of it was lost."""
        if error := self._write_errors.pop(self.call, None):
            raise error


def _chunks(stretches: list[tuple[int, Samples]], size: int) -> list[tuple[int, Samples]]:
    """Adjoining stretches joined, and cut again into chunks of `size`."""
    runs: list[tuple[int, list[Samples]]] = []
    end = -1
    for start, samples in stretches:
        if start != end:
            runs.append((start, []))
        runs[-1][1].append(samples)
        end = start + len(samples)
    joined = [(start, np.concatenate(parts)) for start, parts in runs]
    return [(start + at, run[at : at + size]) for start, run in joined for at in range(0, len(run), size)]
