"""The synthesizer on the hub."""

from pathlib import Path

from hub.server import Server, operation
from servers.common import pcm
from servers.common.task.domain import Domain
from servers.synthesizer.speaker import RATE, Speaker

# Ten seconds, which keeps a long sentence well under the frame limit.
_MOST_SAMPLES_IN_A_FRAME = 10 * RATE


class Synthesizer(Server):
    def __init__(self, domain: str | None = None, voice: str | None = None) -> None:
        self._speaker = Speaker(Path(voice) if voice else None, Domain(domain).task.pronunciations if domain else None)

    @operation()
    def speak(self, text: str) -> None:
        """Sends each sentence to the script's `playback` program as soon as it is ready."""
        for sentence in self._speaker.speak(text):
            for at in range(0, len(sentence), _MOST_SAMPLES_IN_A_FRAME):
                self.send("playback", payload=pcm.to_bytes(sentence[at : at + _MOST_SAMPLES_IN_A_FRAME]), rate=RATE)

    def close(self) -> None:
        self._speaker.close()
