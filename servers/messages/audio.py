"""What the audio server sends to the recognizers."""

from hub.messages import Message


class AudioChunk(Message):
    """A piece of an utterance as 16-bit PCM. `time` is its place in the recording, in seconds."""

    utterance: str
    payload: bytes
    rate: int
    time: float
