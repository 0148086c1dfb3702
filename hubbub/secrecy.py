"""Keeps secret slots, and the calls that a script withholds, out of the call log.

Only the dialogue can tell that a turn has a secret, and by then its sound and words have crossed the hub. So in a
domain with secret slots a turn's frames are held back until it is over.
"""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from hub.wire import REPLY, REQUEST, Frame, Keys
from servers.messages.secrecy import WITHHELD_CAUSE, has_a_secret

# What may be logged of a turn with a secret. The rest could have it in words, digits, sound or scores.
_HARMLESS = ("attempt", "utterance", "chunks", "rate", "pause", "whole", "reason", "domain", "now", "dialogue_state")
_HARMLESS_FLAGS = ("silent", "nudged", "live", "interrupted")
_HARMLESS_OF_A_TURN = ("act", "frame", "asks", "hint", "done", "secret")
# These can have a secret of an earlier turn.
_FROM_THE_CONTEXT = ("context", "query", "expression", "record", "claim", "result")
# The programs that bring what a caller says, and those of them whose reply ends the turn.
_WHOLE_TURNS = ("typed_turn", "recorded_turn")
_INPUTS = ("speech", "partial_result", "live_turn", *_WHOLE_TURNS)
# A minute of speech is about 8,000.
MAX_HELD_FRAMES = 20_000
MAX_HELD_IN_ALL = 200_000
_MOST_ENDED_CALLS = 1000


class Passage(NamedTuple):
    """A frame on its way to or from the hub."""

    time: float
    peer: str
    to_hub: bool
    frame: Frame

    def starts(self, *programs: str) -> bool:
        return self.to_hub and self.frame.kind == REQUEST and self.frame.name in programs

    @property
    def ends_a_turn(self) -> bool:
        is_the_reply = not self.to_hub and self.frame.kind != REQUEST and self.frame.name in _WHOLE_TURNS
        # A commit that is repeated for a new hub is that of the turn before.
        return is_the_reply or (self.starts("commit", "hang_up") and not self.frame.keys.get("again"))


@dataclass
class _Call:
    """What is known of a call's secrets. One that began before this log is taken to have some, until told otherwise."""

    has_secrets: bool = True
    holds_one: bool = True
    # From the start of a turn with a secret to the start of the next, so that its playing is covered too.
    withholding: bool = True
    # The dialogue has seen the latest of what the caller said.
    judged: bool = False
    # Too many frames were held, so the turn is withheld unjudged.
    overflowed: bool = False
    # The latest live turn that was withheld. Its reply may be made and played while the next turn is held.
    withheld_attempt: int = -1
    held: list[Passage] = field(default_factory=list)
    # The hub's withheld requests. A late decoder answers one in the next turn.
    unanswered: deque[int] = field(default_factory=lambda: deque(maxlen=100))


class Censor:
    def __init__(self) -> None:
        self._calls: dict[str, _Call] = {}
        self._whole_calls: set[str] = set()
        # What was under way when the caller hung up still comes afterwards.
        self._ended: dict[str, None] = {}
        self._held = 0
        # What the dialogue last said of the domain. A caller may speak before it has begun their call.
        self._has_secrets = False

    def withhold(self, call: str) -> None:
        """Withhold the rest of a call. It may be called from another thread."""
        self._whole_calls.add(call)

    def begin(self, call: str) -> None:
        self._calls.setdefault(call, _Call(self._has_secrets, holds_one=False, withholding=False))

    def take(self, passage: Passage) -> list[Passage]:
        """The frames that can be logged now, in their order, with no more than may be kept of each."""
        frame = passage.frame
        if frame.call in self._whole_calls:
            return [_withheld(passage)]
        context = frame.keys.get("context") if passage.to_hub and frame.kind == REPLY else None
        if isinstance(context, dict):
            self._has_secrets = "secrecy" in context
        if not (call := self._calls.get(frame.call)):
            if not frame.call or not passage.starts(*_INPUTS, "commit", "phrase", "prompt_began", "prompt_ended"):
                return [passage]
            call = self._calls[frame.call] = _Call()
        if passage.to_hub and frame.kind != REQUEST and frame.id in call.unanswered:
            passage = _withheld(passage)
        elif isinstance(context, dict):
            secrecy = context.get("secrecy") or {}
            call.has_secrets, call.holds_one, call.judged = bool(secrecy), bool(secrecy.get("held")), True
            call.withholding = bool(secrecy and (call.withholding or secrecy.get("heard") or secrecy.get("said")))
        if call.has_secrets and passage.starts(*_INPUTS):
            if not call.held:
                call.withholding = call.overflowed
            call.judged = False
        elif not call.held:
            call.overflowed &= not passage.ends_a_turn
            return [_censored(call, passage)]
        # The dialogue may have judged an earlier draft, and not the words that came last.
        call.judged &= not passage.starts("hang_up")
        call.held.append(passage)
        self._held += 1
        is_too_many = len(call.held) >= MAX_HELD_FRAMES or self._held >= MAX_HELD_IN_ALL
        call.overflowed = (call.overflowed or is_too_many) and not passage.ends_a_turn
        return self._release(call) if passage.ends_a_turn or call.overflowed or not call.has_secrets else []

    def end(self, call: str) -> list[Passage]:
        """Note a call's end, and give the frames that were still held of it."""
        self._ended[call] = None
        state = self._calls.get(call)
        released = self._release(state) if state else []
        if state and state.has_secrets:
            self._whole_calls.add(call)
        if len(self._ended) > _MOST_ENDED_CALLS:
            del self._ended[oldest := next(iter(self._ended))]
            self._calls.pop(oldest, None)
            self._whole_calls.discard(oldest)
        return released

    def close(self) -> list[Passage]:
        return [passage for call in self._calls.values() for passage in self._release(call)]

    def _release(self, call: _Call) -> list[Passage]:
        held, call.held = call.held, []
        self._held -= len(held)
        if held and call.has_secrets and (call.overflowed or not call.judged):
            call.withholding = True
        return [_censored(call, passage) for passage in held]


def _censored(call: _Call, passage: Passage) -> Passage:
    frame = passage.frame
    attempt = frame.keys.get("attempt")
    if isinstance(attempt, int):
        if passage.starts("commit") and (call.withholding or has_a_secret(frame.keys.get("turn"))):
            call.withheld_attempt = max(call.withheld_attempt, attempt)
        if attempt <= call.withheld_attempt:
            return _withheld(passage)
    if call.withholding:
        if frame.id and not passage.to_hub and frame.kind == REQUEST:
            call.unanswered.append(frame.id)
        elif passage.to_hub and frame.kind != REQUEST and frame.id in call.unanswered:
            call.unanswered.remove(frame.id)
        return _withheld(passage)
    if not call.holds_one:
        return passage
    keys = frame.keys | {key: {"withheld": True} for key in _FROM_THE_CONTEXT if frame.keys.get(key)}
    if frame.name == "render":
        # A phrase of the turn before may still be on its way to the voice.
        keys.pop("text", None)
    return passage._replace(frame=frame._replace(keys=keys))


def _withheld(passage: Passage) -> Passage:
    keys, turn = passage.frame.keys, passage.frame.keys.get("turn")
    kept: Keys = {key: keys[key] for key in (*_HARMLESS, *_HARMLESS_FLAGS) if key in keys} | {"withheld": True}
    if isinstance(turn, dict):
        kept["turn"] = {key: turn.get(key) for key in _HARMLESS_OF_A_TURN}
    if passage.frame.name == "generate" and isinstance(acts := keys.get("acts"), list):
        # Their names alone, so that a wrong PIN still counts as an error message.
        kept["acts"] = [{"act": act.get("act")} for act in acts if isinstance(act, dict)]
    if keys.get("error"):
        kept["error"] = WITHHELD_CAUSE
    return passage._replace(frame=passage.frame._replace(keys=kept))
