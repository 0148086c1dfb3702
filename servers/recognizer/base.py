"""What every recognizer has in common. Each is sent all the audio and keeps it, and works only when asked."""

from functools import cached_property

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.messages.hypotheses import Word
from servers.recognizer.spoken import as_spoken
from servers.recognizer.utterance import Utterance

MAX_UTTERANCE_SECONDS = 61
MAX_CALLS = 256


class Recognizer(Server):
    """An engine that does not stream writes `transcribe`. One that does overrides the operations.

    A subclass need not call this class's constructor.
    """

    def transcribe(self, samples: Samples, rate: int) -> list[Word]:
        """The words in a whole utterance, written any way, with times in seconds from its first sample."""
        raise HubbubError(f"{type(self).__name__} has no transcribe method")

    def respell(self, words: list[Word]) -> list[Word]:
        """A chance to change what `transcribe` gave, once that is in spoken form."""
        return words

    def release(self, call: str, utterance: Utterance) -> None:
        """Told of each utterance that is dropped: for its call's next, by `forget`, or to make room."""

    def kept(self, utterance: str, chunks: int = 0) -> Utterance:
        """The current call's audio. Refuses unless it is of that utterance, and has that many chunks."""
        kept = self._utterances.get(self.call)
        if not kept or kept.name != utterance or kept.chunks < chunks:
            raise HubbubError("the decoder did not get all of the utterance")
        return kept

    @operation()
    def feed(self, utterance: str, payload: bytes, rate: int, time: float) -> None:
        if rate not in (NARROWBAND, WIDEBAND):
            raise HubbubError(f"speech is sent at {NARROWBAND} or {WIDEBAND} Hz, not {rate}")
        kept = self._utterances.get(self.call)
        if not kept or kept.name != utterance:
            self._drop(self.call)
            if len(self._utterances) >= MAX_CALLS:
                self._drop(next(iter(self._utterances)))
            kept = self._utterances[self.call] = Utterance(utterance, rate)
        if rate != kept.rate:
            raise HubbubError(f"an utterance that began at {kept.rate} Hz cannot go on at {rate}")
        if kept.seconds < MAX_UTTERANCE_SECONDS:
            kept.add(payload, time)

    @operation(gives="fit family load cost")
    def estimate_fit(self, utterance: str) -> Keys:
        """How well the voice suits this recognizer, and what asking it would cost. Any key may be absent."""
        self.kept(utterance)
        return {}

    @operation()
    def advance(self, utterance: str, dialogue_state: str = "") -> None:
        """Decodes what has come so far."""

    @operation(gives="text words")
    def partial_result(self, utterance: str, in_pause: bool = False, dialogue_state: str = "") -> Keys:
        """The words so far."""
        return {"text": "", "words": []}

    @operation(gives="words alternatives")
    def finish(self, utterance: str, chunks: int = 0, dialogue_state: str = "") -> Keys:
        """`chunks` is how many were sent, so that a decoder that restarted midway gives no opinion.

        More audio may follow, and then another `finish` gives the words of the whole.
        """
        kept = self.kept(utterance, chunks)
        heard = self.transcribe(kept.samples(), kept.rate) if kept.seconds else []
        return {"words": [kept.in_real_time(word) for word in self.respell(as_spoken(heard))]}

    @operation()
    def forget(self) -> None:
        self._drop(self.call)

    @cached_property
    def _utterances(self) -> dict[str, Utterance]:
        """Each call's latest, least recently begun first."""
        return {}

    def _drop(self, call: str) -> None:
        if kept := self._utterances.pop(call, None):
            self.release(call, kept)
