"""Where the readers of scripts, tasks, grammars and templates send mistakes.

Ordinarily the first is raised. Within `collecting`, the same readers carry on, and all are kept.
"""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from hub.errors import HubbubError, Place, SourceError


@dataclass
class Mistakes:
    """`lost` has keys for what a mistake kept from being read, so that its absence is not reported as well."""

    errors: list[SourceError] = field(default_factory=list)
    warnings: list[SourceError] = field(default_factory=list)
    lost: set[Hashable] = field(default_factory=set)


_collected: ContextVar[Mistakes | None] = ContextVar("mistakes", default=None)


@contextmanager
def collecting() -> Iterator[Mistakes]:
    token = _collected.set(mistakes := Mistakes())
    try:
        yield mistakes
    finally:
        _collected.reset(token)


def is_collecting() -> bool:
    return _collected.get() is not None


def report(place: Place, cause: str) -> None:
    if not (mistakes := _collected.get()):
        raise SourceError(place, cause) from None
    mistakes.errors.append(SourceError(place, cause))


def warn(place: Place, cause: str) -> None:
    """For what is probably a slip but does no harm at start-up. It is seen only when collecting."""
    if mistakes := _collected.get():
        mistakes.warnings.append(SourceError(place, cause))


def lose(*keys: Hashable) -> None:
    if mistakes := _collected.get():
        mistakes.lost.update(keys)


def is_lost(*keys: Hashable) -> bool:
    """Whether any of them is."""
    mistakes = _collected.get()
    return mistakes is not None and not mistakes.lost.isdisjoint(keys)


@contextmanager
def carrying_on(*lost: Hashable) -> Iterator[None]:
    """When collecting, an error ends only this block, and `lost` is what the block would have given."""
    try:
        yield
    except HubbubError as error:
        if not is_collecting():
            raise
        report(*place_and_cause(error))
        lose(*lost)


def place_and_cause(error: HubbubError) -> tuple[Place, str]:
    """Errors that cross the hub or come from a user's Python have their place only in their text."""
    if isinstance(error, SourceError):
        return error.place, error.cause
    if match := re.fullmatch(r"(.+?):(\d+): (.*)", str(error), re.DOTALL):
        return Place(match[1], int(match[2])), match[3]
    return Place("", 0), str(error)
