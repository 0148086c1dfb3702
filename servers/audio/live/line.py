"""Live calls: each block goes through the front ends and the speech and tone detectors to the turn-taker."""

import logging
import uuid
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import numpy as np

from hub.errors import HubbubError
from hub.serving import explain
from servers.acoustics.pcm import Samples
from servers.audio.chain import Engines, FrontEndChain
from servers.audio.live.admission import Admission
from servers.audio.live.apologies import FAILURE, Apologies, Interlude
from servers.audio.live.stream import KINDS, Programs, StreamLine
from servers.audio.live.timing import Timing
from servers.audio.live.turns import TurnTaker
from servers.audio.presses import Presses
from servers.audio.speech_detector import SpeechDetector
from servers.audio.tones import ToneDetector
from servers.audio.transports.base import BLOCK_SECONDS, KEYS, STOPPING, BusyError, Event, Line
from servers.messages.calls import call_clock

MAX_TYPED_CHARACTERS = 2000
# The speech detector stays on for a moment after a tone.
AFTER_TONE_SECONDS = 0.12

log = logging.getLogger("hubbub.audio")

# Starts a program of the script in a call: (call, program, **keys).
Send = Callable[..., None]


class LiveLine(Line):
    """One call that takes turns."""

    def __init__(
        self,
        call: str,
        rate: int,
        front_ends: FrontEndChain,
        detector: SpeechDetector,
        turns: TurnTaker,
        interlude: Interlude,
        end: Callable[[str], None],
    ) -> None:
        super().__init__(call, rate, end)
        self.turns, self.interlude = turns, interlude
        self._front_ends, self._detector = front_ends, detector
        self._tones = ToneDetector(rate)
        self._channels = np.atleast_2d(self._silence)
        self._presses = Presses()
        self._given_up_for: str | None = None
        self._unreached: set[str] = set()

    def exchange(self, heard: Samples | None) -> Samples:
        if not self._open:
            return self._silence
        try:
            return self._exchange(heard)
        except Exception as error:
            self._fail(explain(error))
            return self._silence

    def overhear(self, heard: Samples | None) -> bool:
        """Tell whether a block is speech, before the dialogue has begun."""
        samples = self._front_ends.process(np.atleast_2d(self._silence if heard is None else heard), self._silence)
        self._detector.end_stretch()
        return self._detector.process(samples, self._front_ends.canceller).speech

    def take_back(self) -> bool:
        # A dialogue server that only repeats its hand-over would go round for ever.
        if not (self._open and self.hand_over) or self.hand_over in self._unreached:
            return False
        self._unreached.add(self.hand_over)
        self.finished, self.hand_over = False, None
        self.turns.take_back()
        return True

    def give_up(self, cause: str) -> None:
        """Apologises, and then ends the call."""
        if not self._given_up_for:
            self._given_up_for = cause
            self.interlude.play(FAILURE)

    def _fail(self, cause: str) -> None:
        log.warning("call %s is ended: %s", self.call, cause)
        self.fault = cause
        self.hang_up(cause)

    def _exchange(self, heard: Samples | None) -> Samples:
        if self._given_up_for:
            if not self.interlude.is_playing:
                self._fail(self._given_up_for)
            return self.interlude.read()
        self._now += BLOCK_SECONDS
        played = self.interlude.read() if self.interlude.is_playing else self.turns.play()
        self._channels = np.zeros_like(self._channels) if heard is None else heard.reshape(-1, heard.shape[-1])
        tone = self._tones.feed(self._channels[0])
        if tone.key:
            self._take_key(tone.key, "tone")
        if tone.present:
            self._deaf_until = self._now + AFTER_TONE_SECONDS
        samples = self._front_ends.process(self._channels, played)
        is_speech, barge_in = self._detector.process(samples, self._front_ends.canceller)
        if self._now < self._deaf_until or heard is None:
            samples, is_speech, barge_in = self._silence, False, False
        was_speaking = self.turns.caller_has_the_floor
        self.turns.hear(samples, is_speech, barge_in)
        if was_speaking and not self.turns.caller_has_the_floor:
            self._detector.end_stretch()
        self.finished, self.hand_over = self.turns.finished, self.turns.hand_over
        if self.hand_over:
            self.collected, self.briefing = self.turns.last_turn.get("collected"), self.turns.last_turn.get("briefing")
        self.interlude.watch(self.turns.keeps_waiting, barge_in)
        if self.turns.stuck:
            self.give_up("no reply from the hub")
        return played

    def press(self, key: str) -> None:
        if key in KEYS:
            self._take_key(key, "signal")

    def type(self, text: str) -> None:
        if any(character.isalnum() for character in text):
            # JSON can carry half a surrogate pair, which nothing downstream can encode.
            self.turns.type(text[:MAX_TYPED_CHARACTERS].encode(errors="replace").decode())

    def _take_key(self, key: str, way: str) -> None:
        if self._presses.is_new(key, way, self._now):
            self.turns.press(key)


class LiveLines:
    """Answers calls, and holds all that are up. `now` fixes their clock; otherwise it is the time of answering."""

    def __init__(
        self,
        send: Send,
        domain: str,
        timing: Timing,
        most: int,
        now: str | None = None,
        programs: Programs | None = None,
        apologies: list[str] | None = None,
        front_ends: Engines = (),
    ) -> None:
        self._send, self._domain, self._timing, self._now = send, domain, timing, now
        self._front_ends = front_ends
        self._programs = programs or {}
        for name, takes in self._programs.items():
            if not isinstance(takes, dict) or any(str(kind) not in KINDS for kind in takes.values()):
                raise HubbubError(f"in :programs, {name} needs a frame that calls each key {' or '.join(KINDS)}")
        self.admission = Admission(most, holders=[self.every])
        self.lean_turns = 0
        self.is_draining = False
        self.refused = {"busy": 0, "overloaded": 0, "draining": 0}
        # They belong to no call and no attempt.
        self.apologies = Apologies(apologies, lambda index, text: send("", "phrase", attempt=0, index=index, text=text))
        self.by_call: dict[str, LiveLine] = {}
        self.streams: dict[str, StreamLine] = {}

    def share_with(self, host: "LiveLines") -> None:
        """Count these lines and those of another domain against one limit."""
        self.admission = host.admission
        self.admission.holders.append(self.every)

    def every(self) -> list[Line]:
        return [*self.by_call.values(), *self.streams.values()]

    def has_room(self) -> bool:
        return not (self.is_draining or self.admission.refusal())

    def count_refusal(self) -> None:
        self.refused["draining" if self.is_draining else "busy"] += 1

    def open(
        self,
        transport: str,
        rate: int,
        caller: str | None = None,
        on_event: Callable[[Event], None] | None = None,
        captions: bool = False,
        variables: dict[str, Any] | None = None,
    ) -> LiveLine:
        line = self.take(rate, on_event, captions)
        self.begin(line, transport=transport, caller=caller, variables=variables)
        return line

    def begin(self, line: LiveLine, **opening: Any) -> None:
        line.turns.begin(domain=self._domain, now=self._now or call_clock(), **opening)

    def take(
        self, rate: int, on_event: Callable[[Event], None] | None, captions: bool = False, call: str | None = None
    ) -> LiveLine:
        """Take a line, whose dialogue waits for `begin`."""
        call, send = self._admit(call)
        front_ends = FrontEndChain(rate, self._front_ends)
        turns = TurnTaker(rate, self._timing, send, on_event or (lambda _: None), captions)

        def end(reason: str) -> None:
            turns.close()
            del self.by_call[call]
            send("hang_up", reason=reason)

        interlude = Interlude(self.apologies, rate, self._timing)
        line = self.by_call[call] = LiveLine(call, rate, front_ends, SpeechDetector(rate), turns, interlude, end)
        return line

    def open_stream(self, transport: str, rate: int, on_event: Callable[[Event], None]) -> StreamLine:
        if not self._programs:
            raise HubbubError("the script lets a page start no programs")
        call, send = self._admit()

        def end(reason: str) -> None:
            del self.streams[call]
            send("hang_up", reason=reason)

        line = self.streams[call] = StreamLine(call, rate, self._programs, send, on_event, end)
        send("new_stream", domain=self._domain, transport=transport)
        return line

    def catch_up(self, known: Collection[str]) -> None:
        """Reconcile the lines with a hub that has just connected, and that has the `known` calls."""
        for call in set(known) - self.by_call.keys() - self.streams.keys():
            self._send(call, "hang_up", reason="the line was lost")
        for call, line in self.by_call.items():
            if call in known or not line.turns.is_greeted:
                line.turns.ask_again()
            else:
                line.give_up("the hub has lost its state")
        for stream in self.streams.values():
            stream.fail_requests("the hub was restarted; please try again")

    def _admit(self, call: str | None = None) -> tuple[str, Callable[..., None]]:
        """Give a new call its id and its way to start programs, or else turn it away."""
        if refusal := ("draining", STOPPING) if self.is_draining else self.admission.refusal():
            self.refused[refusal[0]] += 1
            raise BusyError(refusal[1])
        call = call or uuid.uuid4().hex
        return call, partial(self._start, call)

    def _start(self, call: str, program: str, /, **keys: Any) -> None:
        """Start a program in a call. Under load, the script is told to hear the caller with less work."""
        if program == "speech" and self.admission.is_lean:
            keys["lean"] = 1
        self.lean_turns += program == "commit" and "pause" in keys and self.admission.is_lean
        self._send(call, program, **keys)
