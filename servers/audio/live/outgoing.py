"""Calls that the system places: the line of one that is answered, and what came of each."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Callable
from functools import partial

from servers.acoustics.pcm import Samples
from servers.audio.live.line import LiveLines
from servers.audio.live.pickup import BeepDetector, Pickup
from servers.audio.live.timing import Timing
from servers.audio.transports.base import (
    BLOCK_SECONDS,
    GOODBYE,
    STOPPING,
    Dialer,
    Event,
    Line,
    UnansweredError,
)
from servers.messages.acts import TurnReport
from servers.messages.dialing import Order, Outcome, Outcomes

MACHINE = "an answering machine"
# For the words that a callee said as they hung up, and then for the hub to finish the call's last turn.
LAST_WORDS_SECONDS = 6.0
LAST_TURN_SECONDS = 30.0
_MOST_REMEMBERED = 1000

log = logging.getLogger("hubbub.audio")


class OutgoingLine(Line):
    """Keeps quiet until it knows who has picked up, and only then begins the dialogue."""

    def __init__(
        self, lines: LiveLines, timing: Timing, order: Order, transport: str, rate: int, tell: Callable[[Event], None]
    ) -> None:
        super().__init__(order.call, rate, self._hear_out)
        self._order, self._timing, self._tell = order, timing, tell
        self._line = lines.take(rate, self._note, call=order.call)
        facts = {"transport": transport, "caller": order.number, "variables": order.variables or None}
        self._begin = partial(lines.begin, self._line, outgoing=True, placed=True, **facts)
        self._pickup, self._beeps = Pickup(timing), BeepDetector(rate)
        # The questions that have been asked, with the values known at each.
        self._stages: list[object] = []
        self.has_begun = self.is_machine = False
        self.ended: asyncio.Future[str] = asyncio.get_running_loop().create_future()

    def exchange(self, heard: Samples | None) -> Samples:
        if self.finished:
            return self._silence
        self._now += BLOCK_SECONDS
        is_early = self._now < self._timing.longest_machine and len(self._stages) <= 1
        is_beep = is_early and heard is not None and self._beeps.feed(heard)
        if not self.has_begun:
            self._await_our_turn(heard, is_beep)
            return self._silence
        played, line = self._line.exchange(heard), self._line
        self.finished, self.fault = line.finished, line.fault
        self.hand_over, self.collected, self.briefing = line.hand_over, line.collected, line.briefing
        if is_beep and self._pickup.who == "person":
            # Its greeting began like a person's.
            self.finished = self.is_machine = True
        return played

    def press(self, key: str) -> None:
        if self.has_begun:
            self._line.press(key)

    def take_back(self) -> bool:
        if not (self._open and self._line.take_back()):
            return False
        self.finished, self.hand_over = False, None
        return True

    def _await_our_turn(self, heard: Samples | None, is_beep: bool) -> None:
        self._pickup.hear(self._line.overhear(heard), is_beep)
        self.is_machine = self._pickup.who == "machine"
        if self.is_machine and not self._order.voicemail:
            self.finished = True
        elif self._pickup.is_our_turn:
            self.has_begun = True
            self._begin(voicemail=self.is_machine or None)

    def _note(self, event: Event) -> None:
        if event["type"] == "turn" and (stage := [event["asks"], event["state"]]) not in self._stages:
            self._stages.append(stage)
        if self._open:
            self._tell(event)

    def _hear_out(self, reason: str, seconds: float = LAST_WORDS_SECONDS) -> None:
        """End the call, once what was being said is understood. "Stop calling me" is often said while hanging up."""
        line = self._line
        if line.turns.caller_has_the_floor and seconds > 0 and reason != STOPPING and not self.is_machine:
            line.exchange(None)
            asyncio.get_running_loop().call_later(BLOCK_SECONDS, self._hear_out, reason, seconds - BLOCK_SECONDS)
        else:
            line.hang_up(MACHINE if self.is_machine else reason)
            self.ended.set_result(reason)


class OutgoingCalls:
    """Places calls, and keeps their outcomes for whoever asks. Every request is safe to repeat."""

    def __init__(self, lines: LiveLines, timing: Timing) -> None:
        self._lines, self._timing = lines, timing
        self._calls: OrderedDict[str, asyncio.Task[Outcome]] = OrderedDict()
        self._last_turns: dict[str, asyncio.Future[TurnReport]] = {}

    def place(self, order: Order, dialer: Dialer) -> None:
        if order.call not in self._calls:
            self._calls[order.call] = asyncio.create_task(self._hold(order, dialer))
        for call in [call for call, task in self._calls.items() if task.done()][:-_MOST_REMEMBERED]:
            del self._calls[call]

    def conclude(self, call: str, turn: TurnReport) -> None:
        if last_turn := self._last_turns.pop(call, None):
            last_turn.set_result(turn)

    async def outcomes(self, calls: list[str], seconds: float) -> Outcomes:
        """Wait for any of these calls to end, and give the outcomes of all that have."""
        tasks = {call: self._calls[call] for call in calls if call in self._calls}
        if len(tasks) == len(calls):
            await asyncio.wait(tasks.values(), timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        lost = Outcome("unknown", "the audio server stopped during the call")
        ended = {call: task.result() for call, task in tasks.items() if task.done()}
        return Outcomes(ended | {call: lost for call in calls if call not in tasks})

    async def _hold(self, order: Order, dialer: Dialer) -> Outcome:
        answered: list[OutgoingLine] = []

        def answer(transport: str, rate: int, tell: Callable[[Event], None]) -> Line:
            answered.append(OutgoingLine(self._lines, self._timing, order, transport, rate, tell))
            return answered[0]

        last_turn = self._last_turns[order.call] = asyncio.get_running_loop().create_future()
        try:
            await dialer.dial(order.number, order.ring_seconds, answer)
            reason = await answered[0].ended
            if answered[0].has_begun:
                await asyncio.wait([last_turn], timeout=LAST_TURN_SECONDS)
            if answered[0].hand_over:
                await dialer.finish_handing_over()
            return _outcome(answered[0], reason, last_turn.result() if last_turn.done() else None)
        except UnansweredError as error:
            return error.outcome
        except Exception:
            log.exception("call %s failed", order.call)
            return Outcome("unknown", "an internal error")
        finally:
            self._last_turns.pop(order.call, None)


def _outcome(line: OutgoingLine, reason: str, turn: TurnReport | None) -> Outcome:
    """Say what came of a call that was answered. Only one that reached no person is worth another try."""
    state = turn.get("collected", {}) if turn else {}
    if turn and turn.get("opted_out"):
        return Outcome("opted_out", state=state)
    if turn and turn.get("wrong_number"):
        return Outcome("wrong_number")
    if turn and turn.get("fulfilled"):
        return Outcome("done", "handed over" if turn.get("hand_over") else "", state=state)
    if line.is_machine:
        is_left = bool(turn and turn.get("acts", [""])[0] == "voicemail" and reason == GOODBYE)
        return Outcome("machine", "a message was left" * is_left, may_retry=not is_left)
    if line.fault or reason == STOPPING:
        return Outcome("failed", line.fault or "the call was cut short", state=state)
    if line.has_begun and turn is None:
        return Outcome("unknown", "the hub did not say how the call ended")
    return Outcome("hung_up", state=state)
