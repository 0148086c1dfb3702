"""Pipecat behind an AudioSocket port, as fast as its settings allow, with the models that Hubbub uses.

It imports nothing of Hubbub's, so that it can run in an environment of its own. Against Pipecat's defaults:

- All calls share one Whisper and one voice, already warm. Whisper is in int8, and makes one greedy pass.
- A turn ends after 0.4 s of silence, about as in Hubbub. The turn model would take many requests for unfinished.
- The greeting is stored, and the reply comes from a script at once, where a language model would be asked.
"""

import asyncio
import contextlib
import json
import os
import struct
import sys
import time
from collections.abc import AsyncIterator, Iterator
from functools import partial
from importlib.metadata import version
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
import soxr
from faster_whisper import WhisperModel
from loguru import logger
from pipecat.audio.vad.silero import SileroVADAnalyzer
from pipecat.frames import frames
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineParams, PipelineWorker
from pipecat.processors.aggregators.llm_context import LLMContext
from pipecat.processors.aggregators.llm_response_universal import LLMContextAggregatorPair, LLMUserAggregatorParams
from pipecat.processors.frame_processor import FrameProcessor
from pipecat.services.piper.tts import PiperTTSService
from pipecat.services.whisper.stt import WhisperSTTService
from pipecat.transports.base_input import BaseInputTransport
from pipecat.transports.base_output import BaseOutputTransport
from pipecat.transports.base_transport import TransportParams
from pipecat.turns.user_stop import SpeechTimeoutUserTurnStopStrategy
from pipecat.turns.user_turn_strategies import UserTurnStrategies
from pipecat.workers.runner import WorkerRunner
from piper import PiperConfig, PiperVoice

RATE, WHISPER_RATE, STEP = 8000, 16000, 0.02
HEADER, SOUND = struct.Struct(">BH"), 0x10
# After the 0.2 s that its voice detector waits.
FURTHER_PAUSE_SECONDS = 0.2
PORTS = TransportParams(audio_in_enabled=True, audio_out_enabled=True, audio_out_10ms_chunks=2)


def resampled(sound: bytes, rate: int, new_rate: int) -> bytes:
    return bytes(soxr.resample(np.frombuffer(sound, np.int16), rate, new_rate).tobytes())


class Stopwatch:
    """Writes how long each stage of a call's turn took, from the end of the one before."""

    def __init__(self, file: Path) -> None:
        self._file, self._last = file, time.time()

    def lap(self, stage: str | None = None) -> None:
        last, self._last = self._last, time.time()
        if stage:
            with self._file.open("a") as file:
                print(json.dumps([self._last, stage, self._last - last]), file=file)


class Input(BaseInputTransport):
    def __init__(self) -> None:
        super().__init__(PORTS)
        self.is_ready = asyncio.Event()

    async def start(self, frame: Any) -> None:
        await super().start(frame)
        await self.set_transport_ready(frame)
        self.is_ready.set()


class Output(BaseOutputTransport):
    def __init__(self, writer: asyncio.StreamWriter, watch: Stopwatch) -> None:
        super().__init__(PORTS)
        self._writer, self._watch, self._due = writer, watch, 0.0
        self.is_awaited = False

    async def start(self, frame: Any) -> None:
        await super().start(frame)
        await self.set_transport_ready(frame)

    async def write_audio_frame(self, frame: Any) -> bool:
        if self.is_awaited:
            self._watch.lap("the first sound")
            self.is_awaited = False
        if not self._writer.is_closing():
            self._writer.write(HEADER.pack(SOUND, len(frame.audio)) + frame.audio)
        self._due = max(self._due, time.monotonic() - STEP) + STEP
        await asyncio.sleep(self._due - time.monotonic())
        return True


class Ear(WhisperSTTService):
    def __init__(self, model: Any, watch: Stopwatch) -> None:
        self._shared, self._watch = model, watch
        super().__init__()

    def _load(self) -> None:
        self._model = self._shared

    async def run_stt(self, audio: bytes) -> AsyncIterator[Any]:
        self._watch.lap()
        # Here, since a resampler in the stream would hold the sound back.
        async for frame in super().run_stt(resampled(audio, RATE, WHISPER_RATE)):
            self._watch.lap("recognition, once 0.2 s of silence have passed")
            yield frame


class Script(FrameProcessor):
    def __init__(self, replies: Iterator[str], output: Output, watch: Stopwatch) -> None:
        super().__init__()
        self._replies, self._output, self._watch = replies, output, watch

    async def process_frame(self, frame: Any, direction: Any) -> None:
        await super().process_frame(frame, direction)
        if isinstance(frame, frames.LLMContextFrame):
            self._watch.lap("ending the turn")
            self._output.is_awaited = True
            frame = frames.TTSSpeakFrame(next(self._replies))
        await self.push_frame(frame, direction)


class Peer:
    def __init__(self, whisper: str, voice: str, stages: str, greeting: str, replies: list[str]) -> None:
        self._voice_file, self._stages, self._replies = Path(voice), Path(stages), cycle(replies)
        self._stages.touch()
        self._whisper = WhisperModel(whisper, "cpu", compute_type="int8", cpu_threads=len(os.sched_getaffinity(0)))
        self._whisper.transcribe = partial(
            self._whisper.transcribe, beam_size=1, temperature=0, without_timestamps=True
        )
        options = onnxruntime.SessionOptions()
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        settings = PiperConfig.from_dict(json.loads(Path(f"{voice}.json").read_bytes()))
        shared = PiperVoice(config=settings, session=onnxruntime.InferenceSession(voice, options))
        # The service has no setting for a voice that is already loaded.
        PiperVoice.load = lambda *_, **__: shared
        spoken = b"".join(chunk.audio_int16_bytes for chunk in shared.synthesize(greeting))
        self._greeting = resampled(spoken, settings.sample_rate, RATE)
        warm_up = np.frombuffer(resampled(spoken, settings.sample_rate, WHISPER_RATE), np.int16) / np.float32(32768)
        list(self._whisper.transcribe(warm_up, language="en")[0])

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        watch = Stopwatch(self._stages)
        source, sink = Input(), Output(writer, watch)
        worker = PipelineWorker(
            Pipeline([source, *self._between(sink, watch), sink]),
            params=PipelineParams(audio_in_sample_rate=RATE, audio_out_sample_rate=RATE),
            enable_rtvi=False,
            enable_turn_tracking=False,
            idle_timeout_secs=None,
        )
        runner = WorkerRunner(handle_sigint=False)
        await runner.add_workers(worker)
        running = asyncio.create_task(runner.run())
        await worker.queue_frame(frames.OutputAudioRawFrame(self._greeting, RATE, 1))
        await source.is_ready.wait()
        with contextlib.closing(writer), contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                kind, length = HEADER.unpack(await reader.readexactly(HEADER.size))
                payload = await reader.readexactly(length)
                if kind == SOUND:
                    await source.push_audio_frame(frames.InputAudioRawFrame(payload, RATE, 1))
        await worker.cancel()
        await running

    def _between(self, sink: Output, watch: Stopwatch) -> list[Any]:
        stop = SpeechTimeoutUserTurnStopStrategy(user_speech_timeout=FURTHER_PAUSE_SECONDS)
        turns = LLMUserAggregatorParams(
            vad_analyzer=SileroVADAnalyzer(), user_turn_strategies=UserTurnStrategies(stop=[stop])
        )
        voice = PiperTTSService.Settings(voice=self._voice_file.stem)
        return [
            Ear(self._whisper, watch),
            LLMContextAggregatorPair(LLMContext(), user_params=turns).user(),
            Script(self._replies, sink, watch),
            PiperTTSService(download_dir=self._voice_file.parent, settings=voice),
        ]


async def main() -> None:
    logger.remove()
    logger.add(sys.stderr, level="ERROR")
    server = await asyncio.start_server(Peer(**json.loads(sys.argv[1])).answer, "127.0.0.1", 0)
    address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    print(json.dumps({"audiosocket": address, "version": version("pipecat-ai")}), flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(main())
