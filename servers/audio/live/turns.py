"""Turn-taking: a state machine that runs on the audio clock alone.

The script drafts a reply to each of the caller's attempts, and only the attempt that ends the turn is committed.
A prompt is paused for an interruption, not dropped, until the dialogue has said whether that meant anything.
"""

import math
from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from itertools import count

from servers.acoustics.pcm import Samples
from servers.audio.live.attempts import Attempt, Due, KeyedAttempt, SpokenAttempt
from servers.audio.live.inbox import Entry, Inbox
from servers.audio.live.playback import Playback, Reply
from servers.audio.live.prompt import Arrival
from servers.audio.live.requests import GREETING, Requests
from servers.audio.live.timing import Timing
from servers.audio.live.utterance import Utterance
from servers.audio.transports.base import BLOCK_SECONDS, Event
from servers.messages.acts import TurnReport
from servers.messages.audio import LiveInput, Offer
from servers.messages.calls import TRANSFER_FAILED
from servers.messages.speech import PlannedPhrase


class State(Enum):
    WAITING = auto()  # For the hub's reply: the greeting, or the outcome of a save.
    SPEAKING = auto()  # A reply is being played.
    LISTENING = auto()  # Nobody speaks, and it is the caller's turn.
    HEARING = auto()  # An attempt is under way. A reply may be paused behind it, or still owed.
    CLOSING = auto()  # The goodbye is being played, and cannot be interrupted.
    ENDED = auto()


TRANSITIONS = {
    State.WAITING: {State.SPEAKING, State.HEARING, State.CLOSING},
    State.SPEAKING: {State.LISTENING, State.HEARING, State.CLOSING},
    State.LISTENING: {State.HEARING, State.CLOSING},
    State.HEARING: {State.HEARING, State.WAITING, State.SPEAKING, State.LISTENING, State.CLOSING},
    State.CLOSING: {State.ENDED},
    State.ENDED: {State.HEARING},  # If a hand-over fails.
}


class TurnTaker:
    """Decides who has the floor in one live call.

    `send` starts a program of the hub script, and `tell` passes an event to the transport. A caller with a `screen`
    is sent captions. `stuck` is set once the hub has kept the caller waiting for too long.
    """

    def __init__(
        self, rate: int, timing: Timing, send: Callable[..., None], tell: Callable[[Event], None], screen: bool
    ) -> None:
        self.state = State.WAITING
        self.stuck = False
        self._rate = rate
        self._timing = timing
        self._requests = Requests(send, timing.ask_again)
        self._playback = Playback(rate, timing, send, tell, screen)
        self._inbox = Inbox()
        self._attempt: Attempt | None = None
        self._numbers = count(GREETING + 1)
        self._lead: deque[Samples] = deque(maxlen=round(timing.lead / BLOCK_SECONDS))
        self._now = 0.0
        self._idle_since = 0.0

    @property
    def is_greeted(self) -> bool:
        return self._requests.awaited != GREETING

    @property
    def caller_has_the_floor(self) -> bool:
        return self.state is State.HEARING

    @property
    def finished(self) -> bool:
        return self.state is State.ENDED

    @property
    def last_turn(self) -> TurnReport:
        return self._playback.question

    @property
    def hand_over(self) -> str | None:
        return self._playback.question.get("hand_over") if self.finished else None

    @property
    def keeps_waiting(self) -> bool:
        """Whether it is the system's turn, and the system has nothing to play."""
        if self._playback.is_playing:
            return self._playback.is_starved
        if not (attempt := self._attempt):
            return self.state is State.WAITING
        is_ready = attempt.reply and self._requests.awaited is None and not isinstance(attempt, SpokenAttempt)
        return attempt.request is not None and not is_ready

    # Events from the line.

    def begin(self, **opening: object) -> None:
        self._requests.begin(**opening)

    def play(self) -> Samples:
        """Give the next block for the caller."""
        block = self._playback.read()
        self.stuck |= self._playback.is_stuck
        if self._playback.has_finished:
            self._stop_playing()
            if self.state is not State.HEARING:
                self._enter(State.ENDED if self.state is State.CLOSING else State.LISTENING)
        return block

    def hear(self, block: Samples, is_speech: bool, barge_in: bool) -> None:
        """Move the clock on by one block of the caller's sound, with the echo already out of it."""
        self._now += BLOCK_SECONDS
        if self.state in (State.CLOSING, State.ENDED):
            return
        self._take_input(block, is_speech, barge_in)
        self._lead.append(block)
        self._requests.repeat_if_overdue(self._now)
        match self.state:
            case State.WAITING:
                patience = self._timing.give_up + self._timing.longer_for_a_save * self.is_greeted
                self.stuck |= self._now - self._idle_since > patience
            case State.SPEAKING:
                self._while_speaking()
            case State.LISTENING:
                self._while_listening()
            case State.HEARING:
                self._while_hearing()

    def press(self, key: str) -> None:
        self._inbox.entries.append(Entry(key=key))

    def type(self, text: str) -> None:
        self._inbox.entries.append(Entry(text=text))

    def take_back(self) -> None:
        """Go on after a hand-over that failed, with a turn of the system's own. Keys pressed meanwhile are dropped."""
        self._inbox = Inbox()
        self._lead.clear()
        self._begin_whole_turn(LiveInput(nudged=True, news=TRANSFER_FAILED))

    def close(self) -> None:
        self._stop_playing()

    # Events from the hub.

    def nudge(self, within: float = math.inf, news: str | None = None) -> None:
        """Ask for a turn of the system's own."""
        self._inbox.add_nudge(self._now + within, news)

    def add_partial_result(self, number: int, text: str, complete: bool, may_be_complete: bool = False) -> None:
        """Take the words so far. If they are complete, work on the reply starts at once."""
        attempt = self._attempt
        if not isinstance(attempt, SpokenAttempt):
            return
        if text:
            self._playback.show_caption(text)
        if number != attempt.number or attempt.request:
            return
        attempt.is_complete, attempt.may_be_complete = complete, may_be_complete
        if complete:
            self._draft_speech(attempt)

    def offer(self, offer: Offer) -> None:
        """Take the reply to an attempt. One to an attempt that the caller has talked past is dropped."""
        if self._attempt and self._attempt.number == offer.attempt:
            self._attempt.reply = self._playback.prepare(offer)
            self._attempt.is_complete |= offer.complete
            if isinstance(self._attempt, SpokenAttempt):
                self._attempt.may_be_complete = offer.may_be_complete
        elif self._requests.awaited == offer.attempt:
            self._requests.answered()
            self._start_playing(self._playback.prepare(offer))

    def add_phrase(self, number: int, index: int, sound: Arrival) -> None:
        for reply in (self._playback.reply, self._attempt and self._attempt.reply):
            if reply and reply.number == number and reply.prompt:
                reply.prompt.add(index, sound)

    def dismiss(self, say: str, phrases: list[PlannedPhrase]) -> None:
        """Cut in with a last word, unless the call is ending anyway or the caller has yet to hear what was saved."""
        if self.state in (State.CLOSING, State.ENDED) or self._requests.awaited is not None:
            return
        self._interrupt()
        self._stop_playing()
        self._requests.answered()
        last_word = Offer(next(self._numbers), {"act": "close", "done": True}, say, phrases=phrases)
        self._start_playing(self._playback.prepare(last_word))

    def ask_again(self) -> None:
        """Repeat all that a hub that died may have had under way."""
        self._requests.repeat(self._now)
        self._playback.ask_again()
        # It gets a new number, since a draft that is on its way may have been made without the last commit.
        if isinstance(self._attempt, SpokenAttempt):
            self._attempt.utterance.send_again()
            self._begin_speech(self._attempt.utterance)
        elif self._attempt and self._attempt.request:
            self._attempt.number = next(self._numbers)
            self._attempt.reply = None
            self._draft(self._attempt, self._attempt.request)

    # What each state does with a block.

    def _take_input(self, block: Samples, is_speech: bool, barge_in: bool) -> None:
        """Begin or go on with an attempt. Keys and typed lines wait for an owed reply or a notice; speech does not."""
        must_wait = self._requests.awaited is not None or self._playback.is_in_notice
        if not must_wait and (entry := self._inbox.peek(self._now)):
            self._take_entry(entry)
        if is_speech and not self._attempt:
            self._begin_speech(Utterance(self._lead, self._rate, self._timing, self._requests.send))
        if not isinstance(self._attempt, SpokenAttempt):
            return
        utterance = self._attempt.utterance
        if utterance.seconds >= self._attempt.timing.longest_utterance:
            self._attempt.is_complete = True
            is_speech = False
        if is_speech and utterance.pause:
            self._begin_speech(utterance)
        utterance.add(block, is_speech)
        if is_speech and utterance.chunks and self._playback.wants_caption(self._now):
            self._requests.send("partial_result", attempt=0, utterance=utterance.name)
        if barge_in:
            self._interrupt()

    def _while_speaking(self) -> None:
        nudge = self._inbox.nudge
        if nudge and not self._inbox.entries and self._now >= nudge.due and self._playback.pause_between_phrases():
            self._begin_whole_turn(self._inbox.take_nudge())

    def _while_listening(self) -> None:
        idle = self._now - self._idle_since
        if self._inbox.nudge and not self._inbox.entries and self._now >= self._idle_since + self._timing.nudge_gap:
            self._begin_whole_turn(self._inbox.take_nudge())
        elif idle >= self._playback.patience:
            self._begin_whole_turn(LiveInput(silent=True))
        else:
            self._requests.keep_alive(self._now, idle)

    def _while_hearing(self) -> None:
        attempt = self._attempt
        assert attempt
        if isinstance(attempt, SpokenAttempt):
            match attempt.next_due():
                case Due.DISCARD:
                    return self._carry_on()
                case Due.DRAFT:
                    self._draft_speech(attempt)
                case Due.PARTIAL_RESULT:
                    attempt.utterance.flush()
                    name = attempt.utterance.name
                    self._requests.send("partial_result", attempt=attempt.number, utterance=name, in_pause=True)
        if self._playback.is_in_notice:
            attempt.began = self._now
            return None
        if not attempt.is_over(self._now):
            return None
        if attempt.reply and self._requests.awaited is None:
            return self._end_turn(attempt, attempt.reply)
        self.stuck |= self._now - attempt.began > self._timing.longest_utterance + self._timing.give_up
        return None

    # Transitions.

    def _enter(self, state: State, attempt: Attempt | None = None) -> None:
        assert state in TRANSITIONS[self.state], f"{self.state} cannot lead to {state}"
        self.state = state
        self._attempt = attempt

    def _take_entry(self, entry: Entry) -> None:
        if self._attempt and not self._attempt.yields_to(entry.key):
            return
        self._inbox.pop()
        self._interrupt()
        if entry.key is None:
            self._begin_whole_turn(LiveInput(text=entry.text))
            return
        keys = (self._attempt.keys if isinstance(self._attempt, KeyedAttempt) else "") + entry.key
        is_spelling = self._playback.question.get("hint") == "spell"
        patience = self._timing.letter_pause if is_spelling else self._timing.key_pause
        attempt = KeyedAttempt(number=next(self._numbers), began=self._now, keys=keys, patience=patience)
        self._enter(State.HEARING, attempt)
        self._draft(attempt, LiveInput(keys=keys, live=True, interrupted=self._is_unheard()))

    def _begin_speech(self, utterance: Utterance) -> None:
        timing = self._timing.for_a_message() if self._playback.question.get("dictating") else self._timing
        attempt = SpokenAttempt(number=next(self._numbers), began=self._now, utterance=utterance, timing=timing)
        self._enter(State.HEARING, attempt)

    def _begin_whole_turn(self, given: LiveInput) -> None:
        attempt = Attempt(number=next(self._numbers), began=self._now)
        self._enter(State.HEARING, attempt)
        self._draft(attempt, given)

    def _end_turn(self, attempt: Attempt, reply: Reply) -> None:
        self._inbox.pound_due = self._now + (self._timing.key_pause if isinstance(attempt, KeyedAttempt) else 0)
        if reply.turn.get("act") == "ignore":
            self._carry_on()
            return
        self._stop_playing()
        self._requests.commit(reply, attempt.pause(self._now), self._now)
        self._enter(State.WAITING)
        if reply.prompt:
            self._start_playing(reply)

    def _carry_on(self) -> None:
        """Drop an attempt that meant nothing, and go back to what it interrupted."""
        self._playback.resume()
        self._playback.show_caption("")
        if self._playback.reply:
            self._enter(State.SPEAKING)
        else:
            self._enter(State.LISTENING if self._requests.awaited is None else State.WAITING)

    def _start_playing(self, reply: Reply) -> None:
        if reply.turn.get("done"):
            self._enter(State.CLOSING)
        elif self.state is not State.HEARING:
            self._enter(State.SPEAKING)
        # The caller may have taken the floor while this reply was being made.
        self._playback.start(reply, paused=self.state is State.HEARING)

    def _stop_playing(self) -> None:
        self._playback.stop()
        self._idle_since = self._now

    def _draft_speech(self, attempt: SpokenAttempt) -> None:
        utterance = attempt.utterance
        utterance.hold()
        self._draft(attempt, LiveInput(utterance.name, utterance.chunks, live=True, interrupted=self._is_unheard()))

    def _draft(self, attempt: Attempt, given: LiveInput) -> None:
        attempt.request = given
        self._requests.draft(attempt.number, given)

    def _is_unheard(self) -> bool:
        return self._requests.awaited is not None or self._playback.is_unheard

    def _interrupt(self) -> None:
        if self._is_unheard():
            self._playback.interrupt()
