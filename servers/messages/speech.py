"""What the synthesizer sends to the audio server."""

from typing import TypedDict

from hub.messages import Message


class PlannedPhrase(TypedDict):
    """One phrase of a reply, and the seconds of `pause` that follow it."""

    text: str
    pause: float


class PhraseSound(Message):
    """A rendered phrase as 16-bit PCM. `ends` has the second at which each word has been heard."""

    payload: bytes
    rate: int
    ends: list[float]
