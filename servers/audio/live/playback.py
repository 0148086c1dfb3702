"""The reply that has the floor: played, paused for an interruption, and reported on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hub.wire import Keys
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.live.prompt import Prompt
from servers.audio.transports.base import BLOCK_SECONDS, Event


@dataclass
class Reply:
    """`draft` is what the script wants back if this reply is committed. One with no prompt is made only then."""

    number: int
    turn: dict[str, Any]
    draft: Keys
    prompt: Prompt | None
    announced: bool = False


class Playback:
    """`send` starts a program of the hub script, and `tell` passes an event to the transport."""

    def __init__(self, rate: int, send: Callable[..., None], tell: Callable[[Event], None]) -> None:
        self._rate, self._send, self._tell = rate, send, tell
        self.reply: Reply | None = None
        self.paused = False

    @property
    def prompt(self) -> Prompt | None:
        return self.reply.prompt if self.reply else None

    def start(self, reply: Reply, paused: bool, announce_at_once: bool) -> None:
        self.reply, self.paused = reply, paused
        if paused or announce_at_once:
            self._announce(reply)

    def read(self) -> Samples:
        """The next block for the caller."""
        if not (reply := self.reply) or not reply.prompt or self.paused:
            return pcm.silence(BLOCK_SECONDS, self._rate)
        block = reply.prompt.read(round(BLOCK_SECONDS * self._rate))
        if not reply.announced and (reply.prompt.started or reply.prompt.finished):
            self._announce(reply)
        return block

    def interrupt(self) -> None:
        if self.reply and not self.paused:
            self.paused = True
            self._tell({"type": "interrupted"})

    def pause_between_phrases(self) -> bool:
        """Whether it could. The transport is not told, since it would discard the phrase's last sound."""
        if not (self.prompt and self.prompt.end_phrase()):
            return False
        self.paused = True
        return True

    def resume(self) -> None:
        if self.paused and self.prompt:
            self.prompt.rewind()
        self.paused = False

    def stop(self) -> None:
        if (reply := self.reply) and reply.prompt:
            whole = reply.prompt.finished
            self._send("prompt_ended", attempt=reply.number, whole=whole, played=reply.prompt.text_played)
        self.reply, self.paused = None, False

    def _announce(self, reply: Reply) -> None:
        reply.announced = True
        self._tell({"type": "turn", **reply.turn})
        self._send("prompt_began", attempt=reply.number, turn=reply.turn)
