"""Turn-taking, on the audio clock alone.

What a caller says is an attempt until its pause has run out. The script drafts a reply to each attempt without
changing the call, and only the attempt that ends the turn is committed. A prompt is paused for an interruption,
not dropped, until the dialogue has said whether the interruption meant anything.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from hub.wire import Keys
from servers.acoustics.pcm import Samples
from servers.audio.live.playback import Playback, Reply
from servers.audio.live.prompt import Prompt
from servers.audio.live.timing import Timing
from servers.audio.live.utterance import Utterance
from servers.audio.transports.base import BLOCK_SECONDS, Event
from servers.messages.secrecy import says_a_secret

MAX_KEYS = 32
MAX_WAITING_INPUTS = 32
# Speech shorter than this, just before a key, is taken for the start of its tone.
_TONE_ONSET_SECONDS = 0.3
# The hub forgets a call that it hears nothing of for an hour.
_STILL_UP_SECONDS = 600


@dataclass
class Attempt:
    number: int
    began: float
    utterance: Utterance | None = None
    keys: str = ""
    partials_due: list[float] = field(default_factory=list)
    complete: bool = False
    drafted: bool = False
    # What its draft was asked for with.
    request: Keys = field(default_factory=dict)
    reply: Reply | None = None


@dataclass
class Nudge:
    """From `due` on, it no longer waits for the end of a prompt."""

    due: float = math.inf
    news: str | None = None


class TurnTaker:
    """`send` starts a program of the hub script, and `tell` passes an event to the transport.

    With a `screen`, captions are sent.
    """

    def __init__(
        self,
        rate: int,
        timing: Timing,
        send: Callable[..., None],
        tell: Callable[[Event], None],
        screen: bool,
    ) -> None:
        self._rate, self._timing, self._send, self._tell, self._screen = rate, timing, send, tell, screen
        self._lead: deque[Samples] = deque(maxlen=round(timing.lead / BLOCK_SECONDS))
        self._numbers = count(1)
        self._now = self._idle_since = self._last_caption = self._last_still_up = 0.0
        self._attempt: Attempt | None = None
        self._playback = Playback(rate, send, tell)
        # The turn whose reply is still to come. The greeting is 0.
        self._awaited: int | None = 0
        # The last program that changed the call, for as long as the hub may not have kept the change.
        self._unsure: tuple[str, Keys] | None = None
        self._last_asked = 0.0
        self._waiting: deque[tuple[str, str]] = deque(maxlen=MAX_WAITING_INPUTS)
        self._nudge: Nudge | None = None
        self._closing = self._holding = self._spelling = self._patient = False
        # Until then, a # belongs to an entry that was taken without it.
        self._pound_due = 0.0
        self.finished = False
        self.hand_over: str | None = None
        self.stuck = False

    @property
    def is_greeted(self) -> bool:
        return self._awaited != 0

    @property
    def caller_has_the_floor(self) -> bool:
        return self._attempt is not None

    @property
    def keeps_waiting(self) -> bool:
        """Whether it is the system's turn, and the system has nothing to play."""
        if (prompt := self._playback.prompt) and not self._playback.paused:
            return not prompt.started or prompt.starved_blocks > 0
        if attempt := self._attempt:
            return attempt.drafted and bool(attempt.utterance or not attempt.reply or self._awaited is not None)
        return self._awaited is not None

    def begin(self, **keys: Any) -> None:
        self._unsure = "new_call", {"attempt": 0, **keys}
        self._send("new_call", attempt=0, **keys)

    def ask_again(self) -> None:
        """For all that a hub that died may have had under way."""
        self._repeat_change()
        if prompt := self._playback.prompt:
            prompt.ask_again()
        # It gets a new number, since a draft that is on its way may have been made without that change.
        if (attempt := self._attempt) and attempt.utterance:
            attempt.utterance.send_again()
            self._new_attempt(attempt.utterance)
        elif attempt:
            attempt.number, attempt.reply = next(self._numbers), None
            self._draft(attempt, **attempt.request)

    def play(self) -> Samples:
        """The next block for the caller."""
        block, reply = self._playback.read(), self._playback.reply
        if not reply or not reply.prompt or self._playback.paused:
            return block
        self.stuck = reply.prompt.starved_blocks * BLOCK_SECONDS > self._timing.give_up
        if reply.prompt.finished:
            self._stop_playing()
            self.finished, self.hand_over = self._closing, reply.turn.get("hand_over") if self._closing else None
        return block

    def hear(self, block: Samples, is_speech: bool, barge_in: bool) -> None:
        """Moves the clock on by one block of the caller's sound, with the echo already out of it."""
        self._now += BLOCK_SECONDS
        if not self._closing:
            self._take_waiting_input()
            self._follow_speech(block, is_speech)
            if barge_in and self._attempt and self._attempt.utterance:
                self._pause()
            self._take_nudge()
        self._lead.append(block)
        if self._awaited is not None and self._now - self._last_asked > self._timing.ask_again:
            self._repeat_change()
        if self._attempt:
            self._advance(self._attempt)
        elif not self._playback.reply:
            self._watch_silence()

    def press(self, key: str) -> None:
        self._waiting.append(("key", key))

    def type(self, text: str) -> None:
        self._waiting.append(("text", text))

    def nudge(self, within: float = math.inf, news: str | None = None) -> None:
        """Asks for a turn of the system's own. Those that pile up count once."""
        earlier = self._nudge or Nudge()
        self._nudge = Nudge(min(earlier.due, self._now + within), news or earlier.news)

    def add_partial_result(self, number: int, text: str, complete: bool) -> None:
        """What a partial result at the words so far found."""
        if not (attempt := self._attempt) or not attempt.utterance:
            return
        if self._screen and text:
            self._tell({"type": "caption", "text": text})
        if number == attempt.number and complete and not attempt.drafted:
            attempt.complete = True
            self._draft(attempt)

    def offer(
        self,
        number: int,
        turn: dict[str, Any],
        draft: Keys,
        phrases: list[dict[str, Any]] | None,
        complete: bool = False,
    ) -> None:
        """The reply to an attempt. One to an attempt that the caller has talked past is dropped."""
        attempt = self._attempt
        if number != self._awaited and not (attempt and attempt.number == number):
            return

        def fetch(index: int, text: str) -> None:
            secret = says_a_secret(draft.get("turn")) or None
            self._send("phrase", attempt=number, index=index, text=text, secret=secret)

        reply = Reply(number, turn, draft, None if phrases is None else Prompt(phrases, self._rate, fetch))
        if attempt and attempt.number == number:
            attempt.reply, attempt.complete = reply, attempt.complete or complete
        else:
            self._awaited = self._unsure = None
            self._start_playing(reply)

    def add_phrase(self, number: int, index: int, samples: Samples, word_ends: Sequence[float] = ()) -> None:
        for reply in (self._playback.reply, self._attempt and self._attempt.reply):
            if reply and reply.number == number and reply.prompt:
                reply.prompt.add(index, samples, word_ends)

    def dismiss(self, turn: dict[str, Any], phrases: list[dict[str, Any]]) -> None:
        """Cuts in with a last word, unless the call is ending anyway or the caller has yet to hear what was saved."""
        if not self._closing and self._awaited is None:
            self._pause()
            self._stop_playing()
            self._awaited = next(self._numbers)
            self.offer(self._awaited, turn, {}, phrases)

    def close(self) -> None:
        self._stop_playing()

    def _repeat_change(self) -> None:
        if self._unsure:
            program, keys = self._unsure
            self._last_asked = self._now
            self._send(program, **keys, again=True)

    def _new_attempt(self, utterance: Utterance | None = None, keys: str = "") -> Attempt:
        partials_due = [self._timing.first_partial, self._timing.second_partial]
        self._attempt = Attempt(next(self._numbers), self._now, utterance, keys, partials_due)
        return self._attempt

    def _take_waiting_input(self) -> None:
        """Keys and typed lines wait for a turn that is under way."""
        if not self._waiting or self._awaited is not None:
            return
        kind, value = self._waiting[0]
        if (kind, value) == ("key", "#") and self._now < self._pound_due:
            self._waiting.popleft()
            return
        if attempt := self._attempt:
            adds_a_key = kind == "key" and attempt.keys and not attempt.keys.endswith("#")
            slight = attempt.utterance and attempt.utterance.speech_seconds < _TONE_ONSET_SECONDS
            if not (slight or (adds_a_key and len(attempt.keys) < MAX_KEYS)):
                return
        self._waiting.popleft()
        self._pound_due = 0.0
        self._pause()
        if kind == "key":
            attempt = self._new_attempt(keys=(attempt.keys if attempt else "") + value)
            self._draft(attempt, keys=attempt.keys, interrupted=self._is_unheard())
        else:
            self._draft_whole_turn(text=value)

    def _take_nudge(self) -> None:
        if not (nudge := self._nudge) or self._attempt or self._waiting or self._awaited is not None:
            return
        if self._playback.prompt:
            if self._now < nudge.due or not self._playback.pause_between_phrases():
                return
        elif self._now < self._idle_since + self._timing.nudge_gap:
            return
        self._nudge = None
        self._draft_whole_turn(nudged=True, news=nudge.news)

    def _follow_speech(self, block: Samples, is_speech: bool) -> None:
        attempt = self._attempt
        if not attempt and is_speech:
            attempt = self._new_attempt(Utterance(self._lead, self._rate, self._timing, self._send))
        if not attempt or not (utterance := attempt.utterance):
            return
        if utterance.seconds >= self._timing.longest_utterance:
            attempt.complete, is_speech = True, False
        if is_speech and utterance.pause:
            self._new_attempt(utterance)
        utterance.add(block, is_speech)
        due = self._now >= self._last_caption + self._timing.caption_interval
        if self._screen and is_speech and utterance.chunks and due:
            self._last_caption = self._now
            self._send("partial_result", attempt=0, utterance=utterance.name)

    def _advance(self, attempt: Attempt) -> None:
        timing = self._timing
        if utterance := attempt.utterance:
            if utterance.speech_seconds < timing.shortest_speech:
                if utterance.pause >= timing.second_partial:
                    self._carry_on()
                return
            self._prepare_answer(attempt, utterance)
            is_over = utterance.pause >= (timing.complete_pause if attempt.complete else timing.incomplete_pause)
        else:
            wait = timing.letter_pause if self._spelling else timing.key_pause
            is_over = attempt.complete or self._now - attempt.began >= wait
        if is_over and attempt.reply and self._awaited is None:
            self._pound_due = self._now + timing.key_pause * bool(attempt.keys)
            self._end_turn(attempt.reply, utterance.pause if utterance else self._now - attempt.began)
        elif is_over and self._now - attempt.began > timing.longest_utterance + timing.give_up:
            self.stuck = True

    def _prepare_answer(self, attempt: Attempt, utterance: Utterance) -> None:
        if attempt.drafted or not utterance.pause:
            return
        if utterance.pause >= self._timing.incomplete_pause - self._timing.head_start:
            self._draft(attempt)
        elif attempt.partials_due and utterance.pause >= attempt.partials_due[0]:
            attempt.partials_due.pop(0)
            utterance.flush()
            self._send("partial_result", attempt=attempt.number, utterance=utterance.name, in_pause=True)

    def _draft(self, attempt: Attempt, **keys: Any) -> None:
        attempt.drafted, attempt.request = True, keys
        if utterance := attempt.utterance:
            utterance.hold()
            keys = {"utterance": utterance.name, "chunks": utterance.chunks, "interrupted": self._is_unheard()}
        self._send("live_turn", attempt=attempt.number, **keys)

    def _draft_whole_turn(self, **keys: Any) -> None:
        """For input that has no pause to wait out."""
        attempt = self._new_attempt()
        attempt.complete = True
        self._draft(attempt, **keys)

    def _end_turn(self, reply: Reply, pause: float) -> None:
        if reply.turn["act"] == "ignore":
            self._carry_on()
            return
        self._attempt = None
        self._stop_playing()
        self._send("commit", attempt=reply.number, pause=round(pause, 2), **reply.draft)
        self._unsure, self._last_asked = ("commit", {"attempt": reply.number, **reply.draft}), self._now
        if reply.prompt:
            self._start_playing(reply)
        else:
            self._awaited, self._idle_since = reply.number, self._now

    def _carry_on(self) -> None:
        self._attempt = None
        self._playback.resume()
        if self._screen:
            self._tell({"type": "caption", "text": ""})

    def _watch_silence(self) -> None:
        idle = self._now - self._idle_since
        if self._awaited is not None:
            self.stuck = idle > self._timing.give_up
        elif not self._closing and idle >= self._patience():
            self._draft_whole_turn(silent=True)
        elif min(idle, self._now - self._last_still_up) >= _STILL_UP_SECONDS:
            self._last_still_up = self._now
            self._send("still_up")

    def _patience(self) -> float:
        timing = self._timing
        usual = timing.silence_with_screen if self._screen else timing.silence
        return max(usual, timing.hold * self._holding, timing.patient * self._patient)

    def _is_unheard(self) -> bool:
        prompt = self._playback.prompt
        return self._awaited is not None or bool(prompt and prompt.seconds_left > self._timing.nearly_over)

    def _pause(self) -> None:
        if self._is_unheard():
            self._playback.interrupt()

    def _start_playing(self, reply: Reply) -> None:
        self._closing = bool(reply.turn.get("done"))
        self._holding, self._patient = reply.turn["act"] == "hold", bool(reply.turn.get("patient"))
        self._spelling = (reply.draft.get("turn") or {}).get("hint") == "spell"
        if self._closing:
            self._attempt = None
        # The caller may have taken the floor while this reply was being made.
        self._playback.start(reply, paused=self.caller_has_the_floor, announce_at_once=self._screen)

    def _stop_playing(self) -> None:
        self._playback.stop()
        self._idle_since = self._now
