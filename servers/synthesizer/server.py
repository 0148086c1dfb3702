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
    def __init__(self, domain: str | None = None, voice: str | None = None) -> None:
        self._speaker = Speaker(Path(voice) if voice else None, Domain(domain).task.pronunciations if domain else None)

    @operation(gives="payload rate")
    def render(self, text: str) -> Keys:
        """One phrase of a plan."""
        return {"payload": self._speaker.phrase(text), "rate": RATE}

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
