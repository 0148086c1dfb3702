"""Puts values into lines: first into the gaps of carriers, and what is left over into short lines of its own."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from hubbub.voices.script_needs import Needs
from hubbub.voices.script_units import FINAL, MID, Reader, Unit
from servers.english.saying import article
from servers.generator.kinds import STANDARD_KINDS

# Read in a gap whose values cannot be known ahead.
STAND_IN = "something"
_MOST_NAMES_IN_A_LINE, _MOST_WORDS_IN_A_LISTED_NAME = 5, 3


class Filler:
    """Writes lines that hold units which are still `missing`, and takes those out of it."""

    def __init__(self, needs: Needs, missing: set[Unit], reader: Reader) -> None:
        self._values, self._missing, self._reader = needs.values, missing, reader
        self._uses: Counter[str] = Counter()

    def fill(self, carrier: tuple[str, ...]) -> str:
        line = carrier[0]
        for kind, after in zip(carrier[1::2], carrier[2::2], strict=True):
            value = self._take(kind, after)
            if before := re.search(r"(?:^|(?<= ))(?:a|^A) $", line):
                line, value = line[: before.start()], article(value)
            line += value + after
        self._missing -= self._reader.word_units(line)
        return line

    def numbers_left(self) -> Iterator[str]:
        """Write lines for the numbers still missing, with one in mid-sentence and another at the end."""
        for kind in [kind for kind in STANDARD_KINDS if kind in self._values]:
            wanted = {unit for units in self._values[kind].values() for unit in units}
            while before := wanted & self._missing:
                only_endings = all(unit[0] == FINAL for unit in before)
                line = self.fill(("It's ", kind, ".") if only_endings else ("", kind, " or ", kind, "."))
                if before <= self._missing:
                    break
                yield line

    def _take(self, kind: str, after: str) -> str:
        """The value with the most that is missing for its length, or else a short one that has been little used."""
        if not self._values[kind]:
            return STAND_IN

        def units(value: str) -> set[Unit]:
            if kind not in STANDARD_KINDS:
                return self._values[kind][value]
            *others, last = self._reader.words(value)
            return {(MID, word) for word in others} | {(FINAL if after[:1] in (".", "?", "!") else MID, last)}

        def rank(value: str) -> tuple[bool, float, int]:
            length = len(value.split())
            is_awkward = bool(re.search("[.?!]", value) or (value == "one" and re.match(r" \w+s\b", after)))
            return (
                is_awkward,
                -len(units(value) & self._missing) / length,
                length + self._uses[value],
            )

        value = min(self._values[kind], key=rank)
        self._uses[value] += 1
        self._missing -= units(value)
        return value.rstrip(".?!")


def name_lines(names: list[str]) -> Iterator[str]:
    """Gather short names into lists. One that is long, or has marks of its own, has a line to itself."""
    alone = dict.fromkeys(n for n in names if len(n.split()) > _MOST_WORDS_IN_A_LISTED_NAME or re.search("[,.?!]", n))
    rest = (name for name in names if name not in alone)
    while group := list(islice(rest, _MOST_NAMES_IN_A_LINE)):
        yield ", ".join(group) + "."
    yield from alone
