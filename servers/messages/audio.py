"""What the audio server sends to the hub, and what it is sent back in a live call."""

from dataclasses import field
from typing import Any

from hub.messages import Message
from servers.messages.acts import TurnReport
from servers.messages.speech import PlannedPhrase


class AudioChunk(Message):
    """A piece of an utterance as 16-bit PCM. `time` is its place in the recording, in seconds."""

    utterance: str
    payload: bytes
    rate: int
    time: float


class RecordedUtterance(Message):
    """The speech in a file, which was sent in that many `chunks`. Both are absent if it held none."""

    utterance: str | None = None
    chunks: int | None = None


class LiveInput(Message):
    """What a live turn answers: speech, keys, a typed line, a long silence, or a nudge with its news.

    `live` input comes from an open microphone or keypad, and `interrupted` means that it cut the question short.
    """

    utterance: str | None = None
    chunks: int | None = None
    keys: str | None = None
    text: str | None = None
    silent: bool | None = None
    nudged: bool | None = None
    news: str | None = None
    live: bool | None = None
    interrupted: bool | None = None


class Offer(Message):
    """The reply to an attempt, to be played if that attempt ends the turn.

    `complete` means that the caller's input can stand as it is. With a `record` to save or a `claim` to try, there is
    no reply yet: another offer brings it after the commit.
    """

    attempt: int
    turn: TurnReport | None = None
    say: str = ""
    heard: str | None = None
    phrases: list[PlannedPhrase] = field(default_factory=list)
    complete: bool = False
    record: Any = None
    claim: Any = None
    may_be_complete: bool = False
    error: str | None = None

    @property
    def awaits_commit(self) -> bool:
        return bool(self.record or self.claim)


class LineStatus(Message):
    """How the lines stand, for the monitor. `addresses` has each transport's, by its name."""

    addresses: dict[str, str]
    lines: dict[str, Any]
