"""The synthesizer on the hub."""

from pathlib import Path

from hub.server import Server, operation
from hub.wire import Keys
from servers.common import pcm
from servers.common.task.domain import Domain
from servers.synthesizer.inventory import RATE
from servers.synthesizer.speaker import Speaker

# Ten seconds, which keeps a long sentence well under the frame limit.
_MOST_SAMPLES_IN_A_FRAME = 10 * RATE


class Synthesizer(Server):
    """With `timed`, the marks that `narrate` gives are the voice's own and not estimates."""

    def __init__(self, domain: str | None = None, voice: str | None = None, timed: bool = False) -> None:
        overrides = Domain(domain).task.pronunciations if domain else None
        self._speaker = Speaker(Path(voice) if voice else None, overrides, timed)

    @operation(gives="payload rate")
    def render(self, text: str) -> Keys:
        """One phrase of a plan."""
        return {"payload": self._speaker.phrase(text), "rate": RATE}

    @operation(gives="payload rate marks")
    def narrate(self, text: str, slowness: float = 1.0) -> Keys:
        """One sentence, with a mark in seconds for each printed word."""
        samples, marks = self._speaker.narrate(text, slowness)
        return {"payload": pcm.to_bytes(samples), "rate": RATE, "marks": marks}

    @operation(gives="payload rate marks")
    def pronounce(self, parts: list[list[str]], slowness: float = 1.0) -> Keys:
        """Runs of ARPAbet phones, said apart, with a mark for each."""
        samples, marks = self._speaker.pronounce([tuple(phones) for phones in parts], slowness)
        return {"payload": pcm.to_bytes(samples), "rate": RATE, "marks": marks}

    @operation()
    def prepare(self, texts: list[str]) -> None:
        """Stores the phrases of these texts."""
        for text in texts:
            list(self._speaker.speak(text))

    @operation()
    def speak(self, text: str) -> None:
        """Sends each sentence to the script's `playback` program as soon as it is ready."""
        for sentence in self._speaker.speak(text):
            for at in range(0, len(sentence), _MOST_SAMPLES_IN_A_FRAME):
                self.send("playback", payload=pcm.to_bytes(sentence[at : at + _MOST_SAMPLES_IN_A_FRAME]), rate=RATE)

    def close(self) -> None:
        self._speaker.close()
