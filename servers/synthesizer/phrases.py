"""The synthesizer's front for live calls: it plans replies, and serves the phrases that are already stored."""

from pathlib import Path

from hub.server import Server, operation
from hub.wire import Keys
from servers.common.task.domain import Domain
from servers.synthesizer.inventory import RATE, Inventory
from servers.synthesizer.phrasing import PHRASE_PAUSE, SENTENCE_PAUSE, sentences


class Phrases(Server):
    """`lead_in` is said first when a reply's own first phrase has yet to be rendered."""

    def __init__(self, domain: str, voice: str | None = None, lead_in: str = "") -> None:
        self._inventory = Inventory(Path(voice) if voice else None, Domain(domain).task.pronunciations)
        self._lead_in = lead_in

    @operation(gives="texts")
    def add_lead_in(self, texts: list[str]) -> Keys:
        return {"texts": [self._lead_in, *texts]}

    @operation(gives="phrases")
    def plan(self, text: str, is_answer: bool = False) -> Keys:
        planned = sentences(text)
        if is_answer and planned and not self._inventory.get(planned[0][0]):
            planned = sentences(self._lead_in) + planned
        return {
            "phrases": [
                {"text": phrase, "pause": SENTENCE_PAUSE if number == len(phrases) else PHRASE_PAUSE}
                for phrases in planned
                for number, phrase in enumerate(phrases, 1)
            ]
        }

    @operation(gives="payload rate")
    def fetch(self, text: str) -> Keys:
        return {"payload": self._inventory.get(text), "rate": RATE}
