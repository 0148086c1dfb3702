"""What a live call asks of the hub script, and what it has to ask again if the hub may have lost it."""

from collections.abc import Callable
from typing import Any

from hub.messages import keys_of
from servers.audio.live.playback import Reply
from servers.messages.audio import LiveInput

GREETING = 0
# The hub forgets a call that it hears nothing of for an hour.
_STILL_UP_SECONDS = 600


class Requests:
    """Starts a call's programs by `send`. `awaited` is the attempt whose reply the hub still owes, if any."""

    def __init__(self, send: Callable[..., None], ask_again_after: float) -> None:
        self.send = send
        self.awaited: int | None = GREETING
        self._ask_again_after = ask_again_after
        self._committed = GREETING
        # The last program that changed the call, for as long as the hub may not have kept the change.
        self._unconfirmed: tuple[str, dict[str, Any]] | None = None
        self._last_asked = 0.0
        self._last_still_up = 0.0

    def begin(self, **opening: object) -> None:
        self._unconfirmed = "new_call", {"attempt": GREETING, **opening}
        self.send("new_call", attempt=GREETING, **opening)

    def draft(self, attempt: int, given: LiveInput) -> None:
        """Ask for a reply that changes nothing until it is committed."""
        self.send("live_turn", attempt=attempt, follows=self._committed, is_answer=not given.nudged, **keys_of(given))

    def commit(self, reply: Reply, pause: float, now: float) -> None:
        """Make a draft count. The `turn` goes along for the call log, which must know at once if it has a secret."""
        keys: dict[str, Any] = {"attempt": reply.number, "turn": reply.turn or None, "is_answer": True}
        self.send("commit", pause=round(pause, 2), **keys)
        self._committed = reply.number
        self._unconfirmed = "commit", keys
        self._last_asked = now
        if not reply.prompt:
            self.awaited = reply.number

    def answered(self) -> None:
        self.awaited = None
        self._unconfirmed = None

    def repeat(self, now: float) -> None:
        """Send the last change again. The script makes it only once."""
        if self._unconfirmed:
            program, keys = self._unconfirmed
            self._last_asked = now
            self.send(program, **keys, again=True)

    def repeat_if_overdue(self, now: float) -> None:
        if self.awaited is not None and now - self._last_asked > self._ask_again_after:
            self.repeat(now)

    def keep_alive(self, now: float, idle: float) -> None:
        if min(idle, now - self._last_still_up) >= _STILL_UP_SECONDS:
            self._last_still_up = now
            self.send("still_up")
