"""The synthesizer's front for live calls: it plans replies, and serves the phrases that need no rendering."""

from pathlib import Path

from hub.server import Server, operation
from hub.wire import Keys
from servers.domain.files import Domain
from servers.synthesizer.background import Background, cpu_budget
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.phrasing import PHRASE_PAUSE, SENTENCE_PAUSE
from servers.synthesizer.pieces import joined
from servers.synthesizer.speech import Speech, phrase_keys


class Phrases(Server):
    """`lead_in` is said first when a reply's own first phrase has yet to be rendered."""

    def __init__(self, domain: str, voice: str | None = None, lead_in: str = "") -> None:
        self._overrides = Domain(domain).task.pronunciations
        self._inventory = Inventory(Path(voice) if voice else None, self._overrides)
        # A built voice is quick enough to need none.
        self._lead_in = "" if self._inventory.voice.is_built else lead_in
        self._budget = cpu_budget()
        self._background: Background | None = None

    @operation(gives="texts")
    def add_lead_in(self, texts: list[str] | None = None, text: str = "") -> Keys:
        return {"texts": [self._lead_in, text, *(texts or [])]}

    @operation(gives="seconds")
    def budget(self) -> Keys:
        """The CPU time for rendering ahead. It is absent if that is switched off."""
        return {"seconds": self._budget or None}

    @operation()
    def render_ahead(
        self,
        seconds: float,
        texts: list[str] | None = None,
        sentences: list[str] | None = None,
        carriers: list[list[str]] | None = None,
        values: dict[str, list[str]] | None = None,
    ) -> None:
        """Answers at once, and works in the background."""
        self.close()
        orders = {"voice": str(self._inventory.voice.path), "overrides": self._overrides, "seconds": seconds}
        self._background = Background(
            orders | {"texts": [*(texts or []), *(sentences or [])], "carriers": carriers or [], "values": values or {}}
        )

    @operation(gives="phrases")
    def plan(self, text: str, is_answer: bool = False) -> Keys:
        planned = self._inventory.sentences(text)
        if is_answer and planned and self._lead_in and not self._at_hand(planned[0][0]):
            planned = self._inventory.sentences(self._lead_in) + planned
        return {
            "phrases": [
                {"text": phrase, "pause": SENTENCE_PAUSE if number == len(phrases) else PHRASE_PAUSE}
                for phrases in planned
                for number, phrase in enumerate(phrases, 1)
            ]
        }

    @operation(gives="payload rate ends")
    def fetch(self, text: str) -> Keys:
        return phrase_keys(speech) if (speech := self._at_hand(text)) else {}

    def _at_hand(self, phrase: str) -> Speech | None:
        return self._inventory.get(phrase) or joined(phrase, self._inventory)

    def close(self) -> None:
        if self._background:
            self._background.close()
