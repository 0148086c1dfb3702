"""Resolves words by a built-in slot type, as the backend does."""

from servers.slots.base import SpokenValue
from servers.slots.built_in import BUILT_IN


def resolve(name, words, now, after=None):
    return BUILT_IN[name].resolution(SpokenValue(words, now, after))
