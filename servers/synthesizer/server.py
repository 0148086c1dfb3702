"""The synthesizer on the hub. Every operation is answered when it is done, and other calls go on meanwhile."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from queue import PriorityQueue
from typing import Any, TypeVar

from hub.server import Server, operation
from servers.acoustics import pcm
from servers.domain.files import Domain
from servers.messages.acts import TurnReport
from servers.messages.secrecy import says_a_secret
from servers.messages.speech import MarkedSound, PhraseSound
from servers.synthesizer.piper import PiperVoice
from servers.synthesizer.speaker import sentence_of
from servers.synthesizer.speech import RATE, Marked, Speech
from servers.synthesizer.stand_in import speaker_for

# A request has one phrase under way at a time, so beyond this many the calls take turns by the phrase.
RENDERED_AT_ONCE = 4
# The neural voice waits for nothing but the processor, so more would only slow the part that is due first.
_NEURAL_AT_ONCE = 2
# Ten seconds, which keeps a long sentence well under the frame limit.
_MOST_SAMPLES_IN_A_FRAME = 10 * RATE

_Result = TypeVar("_Result")


class Synthesizer(Server):
    """Speaks in the `voice` of a file or a server, or else in the domain's. `timed` is unused, for older scripts."""

    loop: asyncio.AbstractEventLoop

    def __init__(
        self, domain: str | None = None, voice: str | None = None, timed: bool = True, live: object = None
    ) -> None:
        self._speaker = speaker_for(voice, Domain(domain) if domain else None)
        if live:
            self._speaker.warm_up()
        is_neural = self._speaker.inventory.voice.engine is PiperVoice
        self._renderers = ThreadPoolExecutor(_NEURAL_AT_ONCE if is_neural else RENDERED_AT_ONCE, "renderer")
        self._by_deadline: PriorityQueue[tuple[float, int, Callable[[], Any], Future[Any]]] = PriorityQueue()
        self._numbers = count()
        self.loop = asyncio.new_event_loop()

    @operation()
    def render(
        self, text: str, secret: bool = False, part: int | None = None, within: float = 0.0
    ) -> asyncio.Future[PhraseSound]:
        """Render one phrase of a plan, or one `part` of it, which is needed `within` some seconds.

        A `secret` one is not stored.
        """
        if part:
            return self._in_thread(lambda: self._speaker.part(text, part, secret), within)
        return self._in_thread(lambda: self._speaker.phrase(text, secret).as_message())

    @operation()
    def narrate(self, text: str, slowness: float = 1.0) -> asyncio.Future[MarkedSound]:
        """Render one sentence, with a mark in seconds for each printed word."""
        return self._in_thread(lambda: _marked(self._speaker.narrate(text, slowness)))

    @operation()
    def pronounce(self, parts: list[list[str]], slowness: float = 1.0) -> asyncio.Future[MarkedSound]:
        """Render runs of ARPAbet phones, said apart, with a mark for each."""
        return self._in_thread(lambda: _marked(self._speaker.pronounce(parts, slowness)))

    @operation()
    def prepare(self, texts: list[str]) -> asyncio.Task[None]:
        """Store the phrases of these texts."""
        return self.loop.create_task(self._prepare(texts))

    @operation()
    def speak(self, text: str, turn: TurnReport | None = None) -> asyncio.Task[None]:
        """Send each sentence to the script's `playback` program as soon as it is ready.

        If the `turn` says a secret, none of it is stored.
        """
        return self.loop.create_task(self._speak(self.call, text, says_a_secret(turn)))

    async def _prepare(self, texts: list[str]) -> None:
        for text in texts:
            for phrases in self._speaker.inventory.sentences(text):
                await self._sentence(phrases)

    async def _speak(self, call: str, text: str, is_secret: bool) -> None:
        for phrases in self._speaker.inventory.sentences(text):
            samples = (await self._sentence(phrases, is_secret)).samples
            for at in range(0, len(samples), _MOST_SAMPLES_IN_A_FRAME):
                payload = pcm.to_bytes(samples[at : at + _MOST_SAMPLES_IN_A_FRAME])
                self.send_in(call, "playback", payload=payload, rate=RATE)
            # Even a long text that is all stored gives way between its sentences.
            await asyncio.sleep(0)

    async def _sentence(self, phrases: list[str], is_secret: bool = False) -> Speech:
        return sentence_of([await self._phrase(phrase, is_secret) for phrase in phrases])

    async def _phrase(self, phrase: str, is_secret: bool) -> Speech:
        stored = self._speaker.inventory.get(phrase)
        return stored or await self._in_thread(lambda: self._speaker.phrase(phrase, is_secret))

    def _in_thread(self, work: Callable[[], _Result], within: float = 0.0) -> asyncio.Future[_Result]:
        done: Future[_Result] = Future()
        self._by_deadline.put((time.monotonic() + within, next(self._numbers), work, done))
        self._renderers.submit(self._do_the_most_urgent)
        return asyncio.wrap_future(done, loop=self.loop)

    def _do_the_most_urgent(self) -> None:
        _, _, work, done = self._by_deadline.get()
        if done.set_running_or_notify_cancel():
            try:
                done.set_result(work())
            except Exception as error:
                done.set_exception(error)

    def close(self) -> None:
        self._renderers.shutdown(cancel_futures=True)
        self._speaker.close()
        self.loop.close()


def _marked(sound: Marked) -> MarkedSound:
    phones = [(phone, round(start, 3)) for phone, start in sound.phones]
    return MarkedSound(pcm.to_bytes(sound.samples), RATE, sound.marks, phones)
