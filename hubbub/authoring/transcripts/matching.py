"""Whether what the system did is what a transcript expects."""

import re
import unicodedata

from hubbub.authoring.transcripts.model import NOTHING, Expectation
from hubbub.turns import Turn

_QUOTES = str.maketrans("‘’“”", "''\"\"")
_WILDCARD = "..."


def actual(turn: Turn, field: str, slot: str = "") -> str:
    """Write a turn's field as a transcript would have it."""
    value = turn.state.get(slot) if slot else getattr(turn, field)
    if field == "done":
        return "yes" if value else "no"
    return NOTHING if value is None else str(value)


def is_met(expected: Expectation, turn: Turn, loosely: bool = False) -> bool:
    """Tell whether a turn is as expected. `loosely` lets the system say more around the expected sentences."""
    pattern, found = _plain(expected.value), _plain(actual(turn, expected.field, expected.slot))
    if found == NOTHING:
        return pattern == NOTHING
    if loosely and expected.field == "say":
        pattern = f" {_WILDCARD} ".join(["", *re.split(r"(?<=[.?!]) ", pattern), ""])
    return _fits(pattern, found)


def _plain(text: str) -> str:
    # NFKC also turns an editor's one-character ellipsis back into three dots.
    return " ".join(unicodedata.normalize("NFKC", text).translate(_QUOTES).casefold().split())


def _fits(pattern: str, text: str) -> bool:
    pieces = [_whole_words(piece.strip()) for piece in re.split(r"\.{3,}", pattern)]
    if len(pieces) == 1:
        return pattern == text
    # Each piece is taken where it first fits and never tried again, so many wildcards cost no more than one each.
    between = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    return bool(re.fullmatch(f"{pieces[0]}{between}.*{pieces[-1]}", text))


def _whole_words(piece: str) -> str:
    return r"\b" * piece[:1].isalnum() + re.escape(piece) + r"\b" * piece[-1:].isalnum()
