"""Decides whether what a phone network calls a caller is an identity, under which records may be kept."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

import phonenumbers

from servers.messages.calls import SHORTEST_NUMBER, digits_dialled, is_same_number, number_of

_LONGEST_NUMBER = 15
# What is typed into a gateway that insists on a number.
_MADE_UP = re.compile(r"1234567890?|(.)\1+")
_WRITTEN_NUMBER = re.compile(r"\+?[0-9 ().-]+")
_USER = re.compile(r"(?:sips?|tel):([\w+.*%()-]{1,64})(?:[@;]|$)", re.I | re.A)


def user_in(uri: str) -> str | None:
    user = _USER.match(uri)
    return user[1] if user else None


def without_separators(name: str) -> str:
    return re.sub(r"[^+0-9]", "", name) if _WRITTEN_NUMBER.fullmatch(name) else name


def identity_of(caller: str | None, extensions: Iterable[str], own_names: Iterable[str | None] = ()) -> str | None:
    """Give the caller, as written, if that is one of the `extensions` or a phone number. It may be in a URI.

    `own_names` are the line's, such as the number that was dialled. A gateway may give one for all its callers.
    """
    if not caller:
        return None
    name = unquote(user_in(caller) or caller)
    if any(_is_extension(name, pattern) for pattern in extensions):
        return caller
    is_ours = any(is_same_number(name, unquote(own)) for own in own_names if own)
    return caller if _is_a_number(name) and not is_ours else None


def _is_extension(name: str, pattern: str) -> bool:
    if re.fullmatch("[0-9Xx]+", pattern):
        return bool(re.fullmatch(pattern.upper().replace("X", "[0-9]"), name))
    return name == pattern


def _is_a_number(name: str) -> bool:
    digits = digits_dialled(name)
    is_whole = _WRITTEN_NUMBER.fullmatch(name) and SHORTEST_NUMBER <= len(digits) <= _LONGEST_NUMBER
    if not (is_whole and number_of(name)) or _MADE_UP.fullmatch(digits):
        return False
    # Only its length is held against its country, since ranges are opened faster than a library is updated.
    return not name.startswith("+") or phonenumbers.is_possible_number_string(name, "ZZ")
