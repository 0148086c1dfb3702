"""A recognizer and a voice built on the `wyoming` package, on a loopback port, that can be made to misbehave."""

import asyncio
import socket
import threading

import numpy as np
from wyoming.asr import Transcript, TranscriptChunk, TranscriptStart
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event
from wyoming.server import AsyncEventHandler

PITCH = 440
FAULTS = ("down", "stalls", "trickles", "closes", "not wyoming", "wrong types", "error", "too much")


def tone(rate=22050, width=2, channels=1, seconds=0.5):
    """Signed little-endian PCM, with silence after it as speech has."""
    wave = np.r_[np.sin(2 * np.pi * PITCH * np.arange(int(rate * seconds)) / rate) / 2, np.zeros(rate // 10)]
    whole = np.repeat(wave * 2 ** (8 * width - 1), channels).astype("<i8")
    return whole.view(np.uint8).reshape(-1, 8)[:, :width].tobytes()


def share_of_tone(samples, rate=16000):
    """How much of the sound's energy is at the server's pitch."""
    power = np.abs(np.fft.rfft(samples)) ** 2
    return power[np.abs(np.fft.rfftfreq(len(samples), 1 / rate) - PITCH) < 20].sum() / power.sum()


class WyomingServer:
    """Hears each of `texts` in turn and then the last, and says everything as a tone. `events` are what it was sent."""

    def __init__(self, *texts):
        self.texts, self.events, self.fault, self.delay = list(texts), [], None, 0
        self.shape, self.sound = (22050, 2, 1), None
        # It stays bound while the server is down, so that nothing else can take the port.
        self._reserved = socket.socket()
        self._reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        self._reserved.bind(("127.0.0.1", 0))
        self._port = self._reserved.getsockname()[1]
        self.address = f"tcp://127.0.0.1:{self._port}"
        self._listener = None
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self.behave()

    def behave(self, fault=None):
        self.fault = fault
        asyncio.run_coroutine_threadsafe(self._listen(fault != "down"), self._loop).result()

    def got(self, kind):
        return [event for event in self.events if event.type == kind]

    async def _listen(self, wanted):
        if wanted and not self._listener:
            self._listener = await asyncio.start_server(self._serve, "127.0.0.1", self._port, reuse_port=True)
        elif self._listener and not wanted:
            self._listener.close()
            self._listener = None

    async def _serve(self, reader, writer):
        try:
            await _Handler(self, reader, writer).run()
        except (ConnectionError, EOFError, asyncio.CancelledError):
            writer.close()

    async def _end(self):
        await self._listen(False)
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._end(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        self._reserved.close()


class _Handler(AsyncEventHandler):
    def __init__(self, server, reader, writer):
        super().__init__(reader, writer)
        self.server = server

    async def handle_event(self, event):
        server, fault = self.server, self.server.fault
        server.events.append(event)
        if event.type not in ("audio-stop", "synthesize"):
            return True
        said = event.data.get("text") or server.texts[0]
        answer = self._speech(fault) if event.type == "synthesize" else self._transcript(fault)
        await asyncio.sleep(60 if fault == "stalls" else server.delay)
        while fault == "trickles":
            await self.write_event(answer[0])
            await asyncio.sleep(0.05)
        if fault == "not wyoming":
            self.writer.write(f"HTTP/1.1 400 {said}\r\n\r\n".encode())
        wrong = [Event("audio-chunk", {"rate": said, "width": 2, "channels": 1}, b"abcd"), AudioStop().event()]
        faulty = {
            "closes": answer[:-1],
            "wrong types": [*wrong, Event("transcript", {"text": [said]})],
            "error": [Error(f"could not do {said}", code=said).event()],
        }
        for reply in faulty.get(fault, answer):
            await self.write_event(reply)
        return False

    def _transcript(self, fault):
        texts = self.server.texts
        text = texts.pop(0) if len(texts) > 1 else texts[0]
        whole = Transcript(text * 500 if fault == "too much" else text)
        return [TranscriptStart().event(), TranscriptChunk(text[:3]).event(), whole.event()]

    def _speech(self, fault):
        shape = self.server.shape
        sound = (
            tone(*shape, seconds=31 if fault == "too much" else 0.5) if self.server.sound is None else self.server.sound
        )
        # An odd size, so that chunks end in the middle of samples.
        chunks = [AudioChunk(*shape, sound[at : at + 10_001]).event() for at in range(0, len(sound), 10_001)]
        return [AudioStart(*shape).event(), *chunks, AudioStop().event()]
