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
    """What a check has found. `lost` names what a mistake kept from being read, whose absence is no new one."""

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
    """Note what is probably a slip but does no harm at start-up. It is seen only when collecting."""
    if mistakes := _collected.get():
        mistakes.warnings.append(SourceError(place, cause))


def lose(*keys: Hashable) -> None:
    if mistakes := _collected.get():
        mistakes.lost.update(keys)


def is_lost(*keys: Hashable) -> bool:
    """Tell whether an earlier mistake kept any of these from being read."""
    mistakes = _collected.get()
    return mistakes is not None and not mistakes.lost.isdisjoint(keys)


@contextmanager
def carrying_on(*lost: Hashable) -> Iterator[None]:
    """When collecting, let an error end only this block. `lost` is what the block would have given."""
    try:
        yield
    except HubbubError as error:
        if not is_collecting():
            raise
        report(*place_and_cause(error))
        lose(*lost)


def place_and_cause(error: HubbubError) -> tuple[Place, str]:
    """Split an error into its place and its cause. One that has crossed the hub has both only in its text."""
    if isinstance(error, SourceError):
        return error.place, error.cause
    if match := re.fullmatch(r"(.+?):(\d+): (.*)", str(error), re.DOTALL):
        return Place(match[1], int(match[2])), match[3]
    return Place("", 0), str(error)
