"""Resolves words by a built-in slot type."""

from datetime import datetime

from servers.messages.queries import Resolution
from servers.slots.base import SpokenValue
from servers.slots.built_in import BUILT_IN


def resolve(kind: str, words: list[str], now: datetime, after: str | None = None) -> Resolution:
    return BUILT_IN[kind].resolution(SpokenValue(words, now, after))
