"""The contract of a recognizer: what an engine writes, and the hub operations that are built on it.

A domain's hooks.py imports this in every process, so whatever needs NumPy is imported on first use.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from hub.errors import HubbubError
from hub.messages import keys_of
from hub.released import keeps_released_names
from hub.server import Server, operation
from hub.wire import Keys
from servers.messages.hypotheses import PartialResult, Word, text_of

if TYPE_CHECKING:
    from servers.acoustics.pcm import Samples
    from servers.recognizer.utterance import Decoding, Utterance

MAX_CALLS = 256
LINE_RATES = (8000, 16000)


class Stream(Protocol):
    """One utterance in an engine that streams. It may also have a `close()`, which is called when it is done with."""

    def add(self, samples: "Samples") -> None:
        """Decode the next piece of sound."""

    def partial_result(self) -> list[Word]:
        """Give the words so far."""

    def finish(self) -> list[list[Word]]:
        """Give the likely sentences, the best first. No sound follows."""


@keeps_released_names
class Recognizer(Server):
    """A speech recognition engine. A subclass writes `transcribe`, or `open_stream` if it streams.

    Every recognizer is sent all the audio and keeps it, but works only when the hub script asks. The operations give
    dicts, since a subclass may extend them. A subclass need not call this class's constructor.
    """

    sample_rates: tuple[int, ...] = LINE_RATES
    """The rates that the engine takes. Sound at any other is resampled to the highest of them."""

    def transcribe(self, samples: "Samples", rate: int) -> list[Word]:
        """Give the words of a whole utterance, written any way, with times in seconds from its first sample."""
        raise HubbubError(f"{type(self).__name__} has no transcribe method")

    def open_stream(self, rate: int, dialogue_state: str) -> Stream | None:
        """Begin decoding an utterance as it is spoken. Several streams are open at once, one for each call."""
        return None

    def respell(self, words: list[Word]) -> list[Word]:
        """Change the engine's words once they are in spoken form."""
        return words

    def release(self, call: str, utterance: "Utterance") -> None:
        """Free what is held for an utterance that is dropped: for its call's next, by `forget`, or to make room."""

    def kept(self, utterance: str, chunks: int = 0) -> "Utterance":
        """Give the current call's audio. Refuses unless it is of that utterance, and has that many chunks."""
        kept = self._utterance_named(utterance)
        if not kept or kept.chunks < chunks:
            raise HubbubError("the decoder did not get all of the utterance")
        return kept

    @operation()
    def feed(self, utterance: str, payload: bytes, rate: int, time: float) -> None:
        """Keep a chunk of 16-bit PCM. `time` is its place in the recording."""
        if rate not in LINE_RATES:
            raise HubbubError(f"speech is sent at {LINE_RATES[0]} or {LINE_RATES[1]} Hz, not {rate}")
        kept = self._utterance_named(utterance) or self._begin_utterance(utterance, rate)
        if rate != kept.rate:
            raise HubbubError(f"an utterance that began at {kept.rate} Hz cannot go on at {rate}")
        kept.add(payload, time)

    @operation(gives="fit family load cost reserve")
    def estimate_fit(self, utterance: str) -> Keys:
        """Give a `FitEstimate`. An empty one still tells the selector that this recognizer has the utterance."""
        self.kept(utterance)
        return {}

    @operation()
    def advance(self, utterance: str, dialogue_state: str = "") -> None:
        """Decode what has come so far."""
        # After a hub's death the caller's speech comes again under a new name, which may overtake this.
        if kept := self._utterance_named(utterance):
            self._decoding_of(kept).advance(dialogue_state)

    @operation(gives="text words")
    def partial_result(self, utterance: str, in_pause: bool = False, dialogue_state: str = "") -> Keys:
        """Give a `PartialResult`, for captions and end-pointing."""
        kept = self._utterance_named(utterance)
        words = self._decoding_of(kept).partial_result(dialogue_state, in_pause) if kept else []
        return keys_of(PartialResult(text_of(words), words))

    @operation(gives="words alternatives lattice")
    def finish(self, utterance: str, chunks: int = 0, dialogue_state: str = "") -> Keys:
        """Give a `Hypothesis`. More audio may follow, and then another `finish` gives that of the whole.

        `chunks` is how many were sent, so that a recognizer that restarted midway gives no opinion.
        """
        return keys_of(self._decoding_of(self.kept(utterance, chunks)).finish(dialogue_state))

    @operation()
    def forget(self) -> None:
        """Drop the call's audio."""
        self._drop(self.call)

    def _begin_decoding(self, audio: "Utterance") -> "Decoding":
        from servers.recognizer.adapter import EngineAdapter

        return EngineAdapter(self, audio)

    def _decoding_of(self, audio: "Utterance") -> "Decoding":
        audio.decoding = audio.decoding or self._begin_decoding(audio)
        return audio.decoding

    @cached_property
    def _utterances(self) -> dict[str, "Utterance"]:
        """Each call's latest, least recently begun first."""
        return {}

    def _utterance_named(self, utterance: str) -> "Utterance | None":
        kept = self._utterances.get(self.call)
        return kept if kept and kept.name == utterance else None

    def _begin_utterance(self, utterance: str, rate: int) -> "Utterance":
        from servers.recognizer.utterance import Utterance

        self._drop(self.call)
        if len(self._utterances) >= MAX_CALLS:
            self._drop(next(iter(self._utterances)))
        self._utterances[self.call] = Utterance(utterance, rate)
        return self._utterances[self.call]

    def _drop(self, call: str) -> None:
        if kept := self._utterances.pop(call, None):
            self.release(call, kept)
            if kept.decoding:
                kept.decoding.close()
                # The two refer to each other, which would keep the audio until the next garbage collection.
                kept.decoding = None
