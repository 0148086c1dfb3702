"""Turns what crosses the hub into events for a program, and collects the sound of each reply."""

import asyncio
import logging
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from hub.observer import Observer
from hub.wire import REPLY, REQUEST, Frame, Keys
from hubbub.turns import Turn, turn_from
from servers.domain.hooks import blocking

_WHOLE_TURNS = ("new_call", "typed_turn", "recorded_turn")

log = logging.getLogger("hubbub.events")


@dataclass(frozen=True)
class Event:
    """Something that happened in the call with the id `call`. `text` is a caption, or why a live call ended."""

    kind: Literal["call_began", "turn", "saved", "caption", "interrupted", "call_ended"]
    call: str
    turn: Turn | None = None
    text: str | None = None
    caller: str | None = None
    variables: dict[str, Any] = field(default_factory=dict)


def shown_turn(shown: Keys) -> Turn:
    """Make a turn of the fields that a live call reports."""
    return turn_from({"turn": shown, "say": shown["say"], "text": shown.get("heard")}, "heard" in shown)


@dataclass
class _Known:
    opening: Keys
    saved: Any = None
    reason: str | None = None


class Events(Observer):
    """Tells its `subscribers` in order, on a thread of its own, so that a slow one holds up no call."""

    def __init__(self) -> None:
        self.subscribers: list[Callable[[Event], object]] = []
        # Where async subscribers run, if the program has a loop of its own.
        self.loop: asyncio.AbstractEventLoop | None = None
        # For each call that is spoken to: the `playback` frames of each reply, and None once that is whole.
        self.sounds: dict[str, queue.SimpleQueue[Keys | None]] = {}
        self._calls: dict[str, _Known] = {}
        self._untold: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._teller = threading.Thread(target=self._tell, name="events", daemon=True)
        self._teller.start()

    def call_began(self, call: str, keys: Keys) -> None:
        if not keys.get("only_listen") and call not in self._calls:
            self._calls[call] = _Known(keys)
            self._add("call_began", call)

    def frame(self, peer: str, to_hub: bool, frame: Frame) -> None:
        name, keys = frame.name, frame.keys
        starts = to_hub and frame.kind == REQUEST
        ends_a_turn = not to_hub and frame.kind == REPLY and name in _WHOLE_TURNS
        sound = self.sounds.get(frame.call)
        if sound and ((starts and name == "playback") or ends_a_turn):
            sound.put(keys if starts else None)
        if not (known := self._calls.get(frame.call)):
            return
        if ends_a_turn:
            self._add("turn", frame.call, turn_from(keys, spoken=name == "recorded_turn"))
        elif starts and name == "prompt_began":
            self._add("turn", frame.call, shown_turn(keys["turn"]))
        elif starts and name == "hang_up":
            known.reason = keys.get("reason")
        elif (
            peer == "dialogue" and to_hub and (saved := (keys.get("turn") or {}).get("saved")) and saved != known.saved
        ):
            # The dialogue says so even when the caller has hung up, and no reply is played.
            known.saved = saved
            self._add("saved", frame.call, turn_from(keys))

    def call_ended(self, call: str) -> None:
        if known := self._calls.get(call):
            self._add("call_ended", call, text=known.reason)
            del self._calls[call]

    @property
    def has_calls(self) -> bool:
        return bool(self._calls)

    def close(self) -> None:
        """Tell the events that are left."""
        self._untold.put(None)
        if threading.current_thread() is not self._teller:
            self._teller.join()

    def _add(self, kind: Any, call: str, turn: Turn | None = None, text: str | None = None) -> None:
        opening = self._calls[call].opening
        if self.subscribers:
            self._untold.put(Event(kind, call, turn, text, opening.get("caller"), dict(opening.get("variables", {}))))

    def _tell(self) -> None:
        while event := self._untold.get():
            for subscriber in list(self.subscribers):
                try:
                    blocking(subscriber, self.loop)(event)
                except Exception:
                    log.exception("a subscriber failed on a %s event", event.kind)
