"""What the dialogue says of a turn's secrets, and errors that do not repeat them."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypedDict

from hub.errors import HubbubError, SourceError

HIDDEN = "****"
WITHHELD_CAUSE = "the cause is withheld, since it may hold a secret"


class Secrecy(TypedDict):
    """Where a secret may be: in what the caller has just said, in the reply, and in the context."""

    heard: bool
    said: bool
    held: bool


def says_a_secret(turn: Mapping[str, Any] | None) -> bool:
    return bool(turn and turn.get("secrecy", {}).get("said"))


def has_a_secret(turn: object) -> bool:
    """In what the caller said, or in the reply."""
    secrecy = turn.get("secrecy") if isinstance(turn, dict) else None
    return isinstance(secrecy, dict) and bool(secrecy.get("heard") or secrecy.get("said"))


@contextlib.contextmanager
def discreetly(is_secret: object, harmless: type[Exception] | tuple[()] = ()) -> Iterator[None]:
    """An error often quotes the value that caused it, and goes to standard error. Only its place or kind is kept.

    A `harmless` kind of error quotes no value, and is kept whole.
    """
    try:
        yield
    except Exception as error:
        if not is_secret or isinstance(error, harmless):
            raise
        where = error.place if isinstance(error, SourceError) else type(error).__name__
        raise HubbubError(f"{where}: {WITHHELD_CAUSE}") from None


def masked(data: Any, secrets: Iterable[str]) -> Any:
    """Hide these values wherever they stand in plain data, as in a row that a query found by one."""
    if not (sought := "|".join(map(re.escape, sorted(secrets, key=len, reverse=True)))):
        return data
    pattern = re.compile(rf"(?<!\w)(?:{sought})(?!\w)", re.IGNORECASE)

    def mask(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: mask(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return list(map(mask, value))
        if isinstance(value, str):
            return pattern.sub(HIDDEN, value)
        return HIDDEN if type(value) is int and pattern.fullmatch(str(value)) else value

    return mask(data)
