"""The contract of a type whose values no grammar lists. It is private to the built-in types."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Self

from servers.english import repairs
from servers.english.normalise import spoken_words
from servers.messages.queries import Resolution
from servers.slots.base import SlotType, SpokenValue

# The problem of words that are only the start of a value. The rest is then asked for.
UNFINISHED = "unfinished"
_MOST_WORDS = 80


class OpenType(SlotType):
    """A type that finds its own values among a caller's words, and takes those words as they were written."""

    grammar = "#include details.gra"
    is_open = True
    plain_share = 1.0

    # A pattern of the lower-case words that announce a value, and one of those that may.
    cue = ""
    weak_cue = ""
    # A pattern of a written value that needs no announcing.
    shape = ""
    # The answer is all that the caller says, and they are given time for it.
    is_whole_turn = False
    # The same words may be two values, between which the caller is then asked to choose.
    is_ambiguous = False
    # The task file's line that narrows the type, and what that line says.
    directive = ""
    setting: Sequence[str] = ()

    def narrowed(self, setting: Sequence[str]) -> Self:
        """Make the type of a slot that has this type's `directive`. A bad setting raises ValueError."""
        narrow = type(self)()
        narrow.name, narrow.setting = self.name, list(setting)
        return narrow

    def resolve(self, said: SpokenValue) -> str | None:
        return self.resolution(said).get("value")

    def resolution(self, said: SpokenValue) -> Resolution:
        raise NotImplementedError

    def read(self, text: str) -> Resolution:
        """Resolve a text apart from any call."""
        return self.resolution(SpokenValue(text.split(), datetime.now()))

    def belongs(self, word: str) -> bool:
        """Tell whether a word, as it was written, could be part of a value."""
        return True

    def spans(self, words: Sequence[str]) -> Iterator[int]:
        """List how many of the first words could be a value, the likeliest first."""
        length = next((at for at, word in enumerate(words) if not self.belongs(word)), len(words))
        return iter(range(min(length, _MOST_WORDS), 0, -1))

    def is_plain(self, text: str) -> bool:
        """Tell whether a text is so plainly a value that it is not to be taken for anything else."""
        return "problem" not in self.read(text)

    def is_unmistakable(self, text: str) -> bool:
        """Tell whether a text is a value even among other words that do not announce one."""
        return self.is_plain(text)

    def continued(self, begun: str, text: str) -> str:
        """Join the rest of a value to its start, unless the caller has begun again."""
        joined = f"{begun} {text}"
        return text if self.read(joined).get("problem", UNFINISHED) != UNFINISHED else joined

    def say_begun(self, begun: str) -> str:
        return begun

    def read_back(self, value: Any) -> str:
        """Word a value so that the caller can tell any mistake in it."""
        return self.say(value)

    def corrected(self, value: Any, correction: str, now: datetime) -> str | None:
        """Give the text of a value once the caller has corrected one part of it, or said all of it again."""
        text = self.repaired(value, correction, now)
        swap = repairs.swap_in(correction)
        again = swap[1] if swap else correction.removeprefix(f"not {self.plain_words(value)} ")
        if not text and not self.is_whole_turn and self.is_plain(again):
            text = again
        return text if text and "problem" not in self.read(text) else None

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        """Give the text of the value after a correction of one part of it, or None if the words are none."""
        return None

    # For servers/slots/choosing.py, which weighs what several recognizers heard.

    def symbols(self, text: str) -> list[str]:
        """List the strings of letters or digits that a text could be, if it gives a value symbol by symbol."""
        return []

    def from_symbols(self, symbols: str) -> str:
        """Write such a string so that the type reads it."""
        return symbols

    def in_spoken_words(self, text: str) -> str:
        """Give the words that a recognizer's written value stands for, as the decoders would have them."""
        return " ".join(spoken_words(text))

    def log_prior(self, value: Any) -> float:
        """Weigh a value against the type's others. None stands for a text that is no value."""
        return 0.0
