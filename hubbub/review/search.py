"""The text that a call is found by, and the conditions that look in it. Both sides are spelled alike here."""

import re
from collections.abc import Iterable

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.english.normalise import in_ascii
from servers.english.numbers import read_digits
from servers.storage import schema

MOST_TERMS = 20
_FEWEST_DIGITS, _MOST_DIGITS = 7, 20
_NUMBER = re.compile(r"\d(?:[\s().\-/]{0,3}\d)+")
_words = schema.call_digests.c.words


def searchable(texts: Iterable[str], values: Iterable[str]) -> str:
    """Give the words of each text, and then each phone number that is in a text or a value, as `#DIGITS`."""
    plain = list(map(_plain, texts))
    runs = [run for text in (*plain, *values) for run in _NUMBER.findall(text)]
    runs += [read_digits(re.findall("[a-z]+", text)) for text in plain]
    numbers = dict.fromkeys(filter(None, map(_phone_digits, runs)))
    return "|".join([*(f" {_spaced(text)} " for text in plain), *(f" #{number} " for number in numbers)])


def matching(search: str | None) -> list[sa.ColumnElement[bool]]:
    """Find the calls with all of a search's words, "phrases" and phone numbers, or whose id it begins."""
    if not (search := (search or "").strip().lower()):
        return []
    terms = re.findall(rf'"[^"]*"|[+(]*{_NUMBER.pattern}(?![\w:])|\S+', _plain(search))
    terms = [term for term in terms if _spaced(term)]
    if len(terms) > MOST_TERMS:
        raise HubbubError(f"a search for {len(terms)} words is over the limit of {MOST_TERMS}")
    said = sa.and_(*map(_has, terms)) if terms else sa.false()
    # Short words such as "a" and "bed" would be the start of many ids.
    return [said | schema.calls.c.id.startswith(search) if re.fullmatch("[0-9a-f]{6,}", search) else said]


def _has(term: str) -> sa.ColumnElement[bool]:
    parts = [term] if term.startswith('"') else term.split()[:MOST_TERMS]
    as_written = sa.and_(*(_words.contains(f" {words} ") for part in parts if (words := _spaced(part))))
    if re.search("[a-z]", term) or not (digits := _phone_digits(term)):
        return as_written
    # Either side may have left out the country or the area, so one number has only to end the other.
    shorter = [_words.contains(f"#{digits[at:]} ") for at in range(1, len(digits) - _FEWEST_DIGITS + 1)]
    return sa.or_(as_written, _words.contains(f"{digits} "), *shorter)


def _plain(text: str) -> str:
    return (text if text.isascii() else "".join(map(in_ascii, text))).lower()


def _spaced(plain: str) -> str:
    """Give the words, so that obrien finds O'Brien and O'Brien's. Other apostrophes stay: ill is not I'll."""
    joined = re.sub(r"\b([od])'(?!s\b)", r"\1", plain)
    return " ".join(re.findall(r"[a-z0-9]+(?:'(?!s\b)[a-z0-9]+)*", joined))


def _phone_digits(written: str) -> str | None:
    """Give a number's digits, without the zeros that are dialled only from some places."""
    digits = re.sub(r"\(0\)|\D", "", written)
    significant = digits.lstrip("0")
    if len(significant) >= _FEWEST_DIGITS:
        digits = significant
    return digits if _FEWEST_DIGITS <= len(digits) <= _MOST_DIGITS else None
