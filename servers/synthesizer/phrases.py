"""The synthesizer's front for live calls: it plans replies, and serves the phrases that need no rendering."""

from hub.server import Server, operation
from servers.domain.files import Domain
from servers.messages.speech import PhraseSound, PlannedPhrase, RenderingBudget, ReplyPlan, Texts
from servers.synthesizer.background import Background, Orders, cpu_budget
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.phrasing import MIN_PHRASE_WORDS, PHRASE_PAUSE, SENTENCE_PAUSE
from servers.synthesizer.pieces import joined
from servers.synthesizer.piper import PiperVoice
from servers.synthesizer.voices import voice_source

# A sentence dies away for about 0.1 s, which is heard as part of the pause.
_RUN_ON_PAUSE = 0.04


class Phrases(Server):
    """Plans and serves stored speech. `lead_in` is said first when a reply's own first phrase is not yet rendered."""

    def __init__(self, domain: str, voice: str | None = None, lead_in: str = "") -> None:
        self._domain = Domain(domain)
        self._voice = voice
        self._inventory = Inventory(voice_source(voice, self._domain), self._domain.task.pronunciations)
        engine = self._inventory.voice.engine
        self._lead_in = "" if engine.is_quick else lead_in
        self._is_quick = engine.is_quick or engine is PiperVoice
        self._budget = cpu_budget()
        self._background: Background | None = None

    @operation()
    def add_lead_in(self, texts: list[str] | None = None, text: str = "") -> Texts:
        """List what to render before calls are taken: the lead-in, and these."""
        return Texts([self._lead_in, text, *(texts or [])])

    @operation()
    def budget(self) -> RenderingBudget:
        return RenderingBudget(self._budget or None)

    @operation()
    def render_ahead(
        self,
        seconds: float,
        texts: list[str] | None = None,
        sentences: list[str] | None = None,
        carriers: list[list[str]] | None = None,
        values: dict[str, list[str]] | None = None,
    ) -> None:
        """Start rendering a domain's prompts in the background, and answer at once."""
        self.close()
        orders = Orders(
            domain=str(self._domain.path),
            voice=self._voice,
            overrides=self._domain.task.pronunciations,
            seconds=seconds,
            texts=[*(texts or []), *(sentences or [])],
            carriers=carriers or [],
            values=values or {},
        )
        self._background = Background(orders)

    @operation()
    def plan(self, text: str, is_answer: bool = False, notice: str = "") -> ReplyPlan:
        """Cut a reply into phrases. An answer whose first phrase is not at hand begins with the lead-in."""
        planned = self._inventory.sentences(text)
        if is_answer and planned and self._lead_in and not self.fetch(planned[0][0]):
            planned = self._inventory.sentences(self._lead_in) + planned
        phrases = [
            PlannedPhrase(text=phrase, pause=_pause_after(sentence) if number == len(sentence) else PHRASE_PAUSE)
            for sentence in planned
            for number, phrase in enumerate(sentence, 1)
        ]
        for phrase in phrases if self._is_quick else ():
            phrase["is_quick"] = True
        for phrase in phrases[: sum(map(len, self._inventory.sentences(notice)))]:
            phrase["is_notice"] = True
        return ReplyPlan(phrases)

    @operation()
    def fetch(self, text: str, lean: bool = False) -> PhraseSound | None:
        """Give a phrase if it is stored, or else join it from stored pieces.

        A joined phrase is less clear, so a voice that keeps up has none unless the machine is short of time (`lean`).
        """
        speech = self._inventory.get(text)
        if not speech and (lean or not self._is_quick):
            speech = joined(text, self._inventory)
        return speech.as_message() if speech else None

    def close(self) -> None:
        if self._background:
            self._background.close()


def _pause_after(sentence: list[str]) -> float:
    """After a word or two, such as "Nonstop.", a full stop's pause would sound like the end of the reply."""
    return _RUN_ON_PAUSE if len(" ".join(sentence).split()) <= MIN_PHRASE_WORDS else SENTENCE_PAUSE
