"""One exchange of a logged call: what the caller did, and the reply."""

from dataclasses import dataclass, field
from typing import Any, Literal

from hub.wire import Keys
from servers.messages.acts import Row
from servers.messages.hypotheses import Word
from servers.messages.meanings import Concept, NBestEntry

Source = Literal["speech", "typed", "keys", "silence", "nudge"]


@dataclass(kw_only=True)
class LoggedTurn:
    """One turn of a logged call. Turn 0 is the greeting. What the log withheld, or never had, is None or empty.

    `time` is when the caller began, `input_ended` when they finished, `replied` when the reply's first sound or its
    text went out, and `sounded` how many seconds it was played for. `played` is as much of `say` as the caller got.
    `acts` names all that the reply did, and `values` has each frame's slots as the dialogue held them.
    """

    number: int = 0
    time: float
    first_frame: int
    last_frame: int
    source: Source | None = None
    text: str | None = None
    keys: str | None = None
    utterance: str | None = None
    transcript: str | None = None
    transcribed_by: str | None = None
    interrupted: bool = False
    words: list[Word] = field(default_factory=list)
    confidence: float | None = None
    hypotheses: list[Keys] = field(default_factory=list)
    nbest: list[NBestEntry] = field(default_factory=list)
    decoder: str | None = None
    parse: list[str] = field(default_factory=list)
    concepts: list[Concept] | None = None
    coverage: float | None = None
    unparsed: str | None = None
    say: str | None = None
    played: str | None = None
    act: str | None = None
    acts: list[str] = field(default_factory=list)
    frame: str | None = None
    asks: str | None = None
    hint: str | None = None
    topic: str | None = None
    unanswered: bool = False
    state: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Keys] | None = None
    results: list[Row] = field(default_factory=list)
    saved: bool = False
    done: bool = False
    withheld: bool = False
    error: str | None = None
    input_ended: float | None = None
    replied: float | None = None
    sounded: float | None = None

    @property
    def is_callers(self) -> bool:
        """Whether the caller took it. Silence and a nudge are turns of the system alone."""
        return self.source in ("speech", "typed", "keys")

    @property
    def takes_a_transcript(self) -> bool:
        return self.source == "speech" and self.text is not None

    @property
    def said(self) -> str | None:
        """The caller's words, as well as they are known."""
        return self.text if self.transcript is None else self.transcript

    @property
    def latency(self) -> float | None:
        if not self.is_callers or self.replied is None or self.input_ended is None:
            return None
        return max(self.replied - self.input_ended, 0.0)
