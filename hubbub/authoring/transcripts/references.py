"""Lets a transcript's reference number stand for the random one that the system really gives."""

import dataclasses
import re
from collections.abc import Mapping

from hubbub.turns import Turn
from servers.english import numbers

_NUMERALS = {numbers.digits(numeral): numeral for numeral in "0123456789"}
_DIGIT = re.compile(rf"\d|\b(?:{'|'.join(_NUMERALS)})\b", re.IGNORECASE)
_NUMBER = re.compile(rf"(?:{_DIGIT.pattern})(?:[, -]*(?:{_DIGIT.pattern})){{5,}}", re.IGNORECASE)


class References:
    def __init__(self) -> None:
        self._real: dict[str, str] = {}

    def learn(self, expected: str, said: str, saved: list[str]) -> None:
        """Pair each of the `saved` references that was said with the number expected in its place."""
        for written, given in zip(_numbers_in(expected), _numbers_in(said), strict=False):
            if given in saved and given not in self._real.values():
                self._real[written] = given

    def as_real(self, words: str) -> str:
        return _swap(words, self._real)

    def as_written(self, turn: Turn) -> Turn:
        written = {real: number for number, real in self._real.items()}
        state = {slot: written.get(str(value), value) for slot, value in turn.state.items()}
        return dataclasses.replace(turn, say=_swap(turn.say, written), state=state)


def _numerals(number: str) -> str:
    return "".join(_NUMERALS.get(digit.lower(), digit) for digit in _DIGIT.findall(number))


def _numbers_in(text: str) -> list[str]:
    return [_numerals(number) for number in _NUMBER.findall(text)]


def _swap(text: str, swaps: Mapping[str, str]) -> str:
    """Replace references in a text. One that was in words stays in words."""

    def swapped(number: re.Match[str]) -> str:
        if not (other := swaps.get(_numerals(number[0]))):
            return number[0]
        return other if number[0].isdigit() else (", " if "," in number[0] else " ").join(map(numbers.digits, other))

    return _NUMBER.sub(swapped, text)
