"""How many calls a node takes, and from when they get less than the whole treatment."""

import math
from collections.abc import Callable, Sized
from dataclasses import dataclass, field

# Optional work is shed beyond this share of the capacity, well before a call is turned away.
LEAN_SHARE = 0.4


@dataclass
class Admission:
    """Shared by a node's domains. `most` is the operator's limit, and the launcher measures the next two."""

    most: int
    capacity: float = math.inf
    is_strained: bool = False
    holders: list[Callable[[], Sized]] = field(default_factory=list)

    @property
    def calls(self) -> int:
        return sum(len(lines()) for lines in self.holders)

    @property
    def is_lean(self) -> bool:
        """A lone call has nobody to make room for."""
        return (calls := self.calls) > 1 and (self.is_strained or calls > LEAN_SHARE * self.capacity)

    def refusal(self) -> tuple[str, str] | None:
        """Why a new call cannot be taken: a word for the metrics, and a sentence."""
        if self.calls >= self.most:
            return "busy", f"every line is busy (the limit is {self.most})"
        if self.calls >= self.capacity:
            return "overloaded", f"every line is busy (this machine holds about {self.capacity:.0f})"
        return None
