"""The audio server: calls made of files, and live calls by any transport."""

import asyncio
import base64
import logging
import math
import uuid
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from hub import released
from hub.errors import HubbubError
from hub.server import Server, operation
from hub.serving import build_server
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.acoustics.voice_activity import SpeechGate
from servers.audio.chain import named_front_ends, read_cleaned
from servers.audio.files import start_wav
from servers.audio.guests import Guest, attend, dismiss
from servers.audio.live.line import LiveLines
from servers.audio.live.outgoing import OutgoingCalls
from servers.audio.live.prompt import Arrival
from servers.audio.live.reply_timer import ReplyTimer
from servers.audio.live.stream import Programs
from servers.audio.live.timing import Timing
from servers.audio.recordings import Recordings
from servers.audio.transports.base import STOPPING, Access, Dialer, Event, Listener, Registrant
from servers.audio.transports.directory import Directory, Site
from servers.audio.transports.opening import close_transports, open_transports, ports_in
from servers.audio.transports.routes import RouteAnswer, Routes
from servers.messages.acts import TurnReport
from servers.messages.audio import AudioChunk, LineStatus, Offer, RecordedUtterance
from servers.messages.dialing import Order, Outcomes
from servers.messages.speech import PlannedPhrase

CHUNK_SECONDS = 0.192

log = logging.getLogger("hubbub.audio")


@dataclass(frozen=True)
class LiveSettings:
    """How to take live calls: each transport's port or device, the `most` calls at once, and a fixed clock if any.

    With `numbers`, each of which names a domain, a call goes to this one or to one of the `guests`.
    """

    transports: dict[str, int | str] = field(default_factory=dict)
    access: Access = field(default_factory=Access)
    most: int = 0
    now: str | None = None
    numbers: dict[str, str] = field(default_factory=dict)
    guests: list[Guest] = field(default_factory=list)
    takes_other_numbers: bool = True


class Audio(Server):
    """Holds the lines: hears the callers, finds their turns, and plays the replies.

    `live` has the fields of `LiveSettings`, and `timing` those of `Timing`.
    `page` is the domain's own, a folder beside its task file, and `programs` are what a page may start.
    `routes` are the programs that answer a page's GET requests, each with the numbers that it takes.
    `apologies` are what it says by itself: to a caller who is kept waiting, and when something has failed.
    """

    def __init__(
        self,
        domain: str = "",
        live: dict[str, Any] | None = None,
        timing: dict[str, float] | None = None,
        page: str | None = None,
        programs: Programs | None = None,
        apologies: list[str] | None = None,
        routes: dict[str, list[str]] = released.ROUTES,
        has_front_ends: bool = False,
    ) -> None:
        self._page = Path(domain).parent / page if page else None
        self._gate = cache(SpeechGate)
        self._recordings = Recordings()
        self._live = msgspec.convert(live or {}, LiveSettings)
        self._title = Path(domain).stem
        self._timer = ReplyTimer(self.send_in)
        self._front_ends = named_front_ends(domain) if has_front_ends else ()
        pauses = Timing(**released.current_keys(timing or {}))
        self._lines = LiveLines(
            self._timer.send,
            self._title,
            pauses,
            self._live.most,
            self._live.now,
            programs,
            apologies,
            self._front_ends,
        )
        self._outgoing = OutgoingCalls(self._lines, pauses)
        self._routes = Routes(routes, partial(self.send_in, ""))
        self._listeners: dict[str, Listener] = {}
        self._guests: list[Audio] = []
        self._attending: list[asyncio.Task[None]] = []
        if live:
            self.loop = asyncio.new_event_loop()
        for guest in self._live.guests:
            self._take_in(guest)

    def _take_in(self, guest: Guest) -> None:
        server = build_server(guest.start, guest.settings, guest.init)
        if not (isinstance(server, Audio) and server.loop and self.loop):
            raise HubbubError(f"{guest.settings['domain']} has an audio server of its own, so it cannot share a node")
        server.loop.close()
        server.loop, server._listeners = self.loop, self._listeners
        server._lines.share_with(self._lines)
        self._guests.append(server)
        self._attending.append(self.loop.create_task(attend(guest, server)))

    def _directory(self) -> Directory:
        sites = [Site(one._lines, one._title, one._routes, one._page) for one in (self, *self._guests)]
        return Directory(sites, self._live.numbers, sites[0] if self._live.takes_other_numbers else None)

    def close(self) -> None:
        dismiss(self._attending)

    def connected(self, calls: list[str]) -> None:
        self._lines.catch_up(calls)
        if self._listeners:
            self._lines.apologies.fetch_missing()

    @operation()
    async def open_lines(
        self,
        only_report: bool = False,
        addresses: dict[str, str] | None = None,
        capacity: int | None = None,
        is_strained: bool = False,
    ) -> LineStatus:
        """Start taking calls. `addresses` are those from before a restart, so that a port left to chance stays."""
        lines, live, admission = self._lines, self._live, self._lines.admission
        if capacity:
            admission.capacity, admission.is_strained = capacity, is_strained
        if not (self._listeners or only_report):
            # The first one loads the model, which takes long enough for a caller to hear it.
            self._gate(pcm.NARROWBAND)
            wanted = live.transports | ports_in(addresses or {})
            called = self._directory() if live.numbers else lines
            self._listeners |= await open_transports(wanted, called, live.access, self._title, self._routes, self._page)
            for server in (self, *self._guests):
                server._lines.apologies.fetch_missing()
        state: Event = {"open": bool(self._listeners), "calls": len(lines.every()), "most": live.most}
        counts = {"reply_seconds": self._timer.seconds.keys(), "draining": lines.is_draining, "refused": lines.refused}
        counts |= {"lean": admission.calls * admission.is_lean, "lean_turns": lines.lean_turns}
        for listener in self._listeners.values():
            if isinstance(listener, Registrant) and listener.registration:
                state["registration"] = listener.registration
        return LineStatus({name: listener.address for name, listener in self._listeners.items()}, state | counts)

    @operation()
    async def close_lines(
        self, gently: bool = False, say: str = "", phrases: list[PlannedPhrase] | None = None
    ) -> None:
        """End all calls. `gently` refuses only new ones, and with `phrases` the rest end once they have heard them."""
        if gently:
            self._lines.is_draining = True
            for listener in self._listeners.values():
                listener.stop_answering(self._lines.count_refusal)
            for call in self._lines.by_call.values() if phrases else ():
                call.turns.dismiss(say, phrases or [])
            return
        await close_transports(self._listeners)
        for line in self._lines.every():
            line.hang_up(STOPPING)

    @operation()
    def place_call(self, order: Order) -> None:
        if not (dialer := next((one for one in self._listeners.values() if isinstance(one, Dialer)), None)):
            raise HubbubError("no line that can place calls is open")
        self._outgoing.place(order, dialer)

    @operation()
    def follow_calls(self, calls: list[str], seconds: float) -> asyncio.Task[Outcomes]:
        """Wait up to `seconds` for any of the calls that were placed to end."""
        return asyncio.create_task(self._outgoing.outcomes(calls, seconds))

    @operation()
    def conclude_call(self, turn: TurnReport | None = None) -> None:
        """Take the last turn of a call that was placed."""
        self._outgoing.conclude(self.call, turn or {})

    @operation()
    def add_partial_result(
        self, attempt: int, text: str = "", complete: bool = False, may_be_complete: bool = False
    ) -> None:
        if line := self._lines.by_call.get(self.call):
            line.turns.add_partial_result(attempt, text, complete, may_be_complete)

    @operation()
    def offer(self, offer: Offer, /) -> None:
        """Take a reply, to play if its attempt ends the turn."""
        if line := self._lines.by_call.get(self.call):
            if offer.error:
                log.warning("call %s: %s", self.call, offer.error)
            line.turns.offer(offer)

    @operation()
    def add_phrase(
        self,
        attempt: int,
        index: int,
        payload: bytes = b"",
        rate: int = pcm.WIDEBAND,
        ends: list[float] | None = None,
        part: int | None = None,
        more: bool = False,
    ) -> None:
        """Take a phrase's sound, with the second at which each word `ends`. One of no call is a stored apology."""
        samples = pcm.from_bytes(payload)
        if not self.call:
            self._lines.apologies.add(index, samples, rate)
        elif line := self._lines.by_call.get(self.call):
            samples = samples if payload else line.interlude.in_place_of_a_phrase(attempt)
            sound = Arrival(samples, rate if payload else line.rate, ends or (), part, more)
            line.turns.add_phrase(attempt, index, sound)

    @operation()
    def nudge(self, within: float = math.inf, news: str | None = None) -> None:
        """Have the dialogue speak unasked. After `within` seconds it cuts into a prompt, at the end of a phrase."""
        if line := self._lines.by_call.get(self.call):
            line.turns.nudge(within, news)

    @operation()
    def show(
        self, request: int | None = None, content: Event | None = None, payload: bytes = b"", error: str | None = None
    ) -> None:
        """Answers a request of a stream's page, or with none sends it an event."""
        if error:
            log.warning("call %s: %s", self.call, error)
        if line := self._lines.streams.get(self.call):
            data = {"data": base64.b64encode(payload).decode()} if payload else {}
            line.show(request, {"error": error} if error else {"content": content or {}, **data})

    @operation()
    def listen(self, program: str | None = None) -> None:
        """Send a stream's sound to this program from now on, or with none nowhere."""
        if line := self._lines.streams.get(self.call):
            line.listen(program)

    @operation()
    def queue(self, request: int, payload: bytes, rate: int, marks: list[float] | None = None) -> None:
        """Plays sound on a stream, whose page is told as each mark, in seconds, is reached."""
        if line := self._lines.streams.get(self.call):
            line.queue(request, pcm.resample(pcm.from_bytes(payload), rate, line.rate), marks or [])

    @operation()
    def stop_playback(self, request: int) -> None:
        if line := self._lines.streams.get(self.call):
            line.stop_playback(request)

    @operation()
    def answer_route(self, request: str, payload: bytes = b"", refusal: str = "", error: str | None = None) -> None:
        """Answer a GET request of the page with gzipped JSON, or say what is wrong with the request."""
        if error:
            log.warning("a request of the page has no answer: %s", error)
        self._routes.answer(request, RouteAnswer(payload, refusal))

    @operation()
    def start_recording(self, recording: str) -> None:
        start_wav(Path(recording))

    @operation()
    def read_file(self, file: str, recording: str | None = None) -> RecordedUtterance:
        """Streams the file's speech to the script's `speech` program. No utterance means that there was none."""
        samples, rate = read_cleaned(Path(file), self._front_ends)
        if recording:
            self._recordings.hear(self.call, Path(recording), samples, rate)
        gate = self._gate(rate)
        gate.reset()
        utterance, chunks = uuid.uuid4().hex[:12], _chunks(list(gate.feed(samples)), round(CHUNK_SECONDS * rate))
        for (start, chunk), sent in zip(chunks, accumulate(len(chunk) for _, chunk in chunks), strict=True):
            self.send("speech", AudioChunk(utterance, pcm.to_bytes(chunk), rate, start / rate), so_far=sent / rate)
        return RecordedUtterance(utterance, len(chunks)) if chunks else RecordedUtterance()

    @operation()
    def play(self, payload: bytes, rate: int, recording: str | None = None) -> None:
        if recording:
            self._recordings.play(self.call, Path(recording), pcm.from_bytes(payload), rate)

    @operation()
    def drain(self, turn: TurnReport | None = None, error: str | None = None) -> None:
        """Answers once everything before it has been played, with the error if any of it was lost.

        Sent with the `turn` before that is spoken, it keeps the turn's secrets out of the recording, and all the sound
        of a caller who declines to be recorded.
        """
        if turn and turn.get("unrecorded"):
            self._recordings.mute(self.call, caller=True, reply=False)
            if "not_recorded" in turn["acts"]:
                self._recordings.erase(self.call)
        if turn and (secrecy := turn.get("secrecy")):
            # After an error it may be the turn before.
            self._recordings.mute(self.call, caller=secrecy["heard"] or bool(error), reply=secrecy["said"])
        else:
            self._recordings.drain(self.call)


def _chunks(stretches: list[tuple[int, Samples]], size: int) -> list[tuple[int, Samples]]:
    """Join adjoining stretches, and cut them again into chunks of `size`."""
    runs: list[tuple[int, list[Samples]]] = []
    end = -1
    for start, samples in stretches:
        if start != end:
            runs.append((start, []))
        runs[-1][1].append(samples)
        end = start + len(samples)
    joined = [(start, np.concatenate(parts)) for start, parts in runs]
    return [(start + at, run[at : at + size]) for start, run in joined for at in range(0, len(run), size)]
