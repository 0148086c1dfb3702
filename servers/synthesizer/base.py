"""The contract of a voice. docs/extending/voices.md shows how to write one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from hub.errors import HubbubError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Mono samples and their rate. A voice that knows it adds the second at which each word starts, and after those it
# may add each IPA symbol with the second at which it starts.
Sound = (
    tuple["ArrayLike", int]
    | tuple["ArrayLike", int, Sequence[float]]
    | tuple["ArrayLike", int, Sequence[float], Sequence[tuple[str, float]]]
)


class Voice(ABC):
    """Renders the system's phrases as sound. A task file selects one with `Voice: Name`."""

    is_quick: ClassVar[bool] = False
    """True if callers would not notice a wait for it. It then gets whole sentences, each at short notice."""

    is_thread_safe: ClassVar[bool] = False
    """True if it may render for several calls at once."""

    version: ClassVar[str] = ""
    """Stored phrases are rendered again when this changes, as they are when the voice's code does."""

    @abstractmethod
    def render(self, phrase: str) -> Sound:
        """Say a phrase. Its words have spaces between them, and its numbers are written out."""

    def render_slowly(self, phrase: str, slowness: float) -> Sound:
        """Say a phrase in `slowness` times the usual time, if the voice can."""
        return self.render(phrase)

    def render_phones(self, phones: Sequence[str], slowness: float) -> Sound:
        """Say a run of ARPAbet phones, to sound out a word for someone who is learning to read."""
        raise HubbubError("it has no render_phones method, so it cannot sound out a word")

    def warm_up(self) -> None:  # noqa: B027
        """Load whatever the first phrase of a live call would wait for."""

    def close(self) -> None:  # noqa: B027
        """Release what the voice holds. It is called once, at the end."""
