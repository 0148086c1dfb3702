"""For property tests of files: the ways in which people lay out and save the same text."""

import random

from hypothesis import strategies as st

ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
# What means something in one of the formats, beside letters that need the right encoding.
strings = st.text("ab Z9é€;#:!(){}\\\"'-->", max_size=12)


class Layout:
    def __init__(self, seed):
        self.seed, self.chance = seed, random.Random(seed)
        self.pick = self.chance.choice

    def __repr__(self):
        return f"Layout({self.seed})"

    def gap(self):
        return self.pick([" ", " ", "  ", "\t", "\xa0"])

    def maybe_gap(self):
        return self.pick(["", self.gap()])

    def spaced(self, *words):
        return "".join(word + self.gap() for word in words[:-1]) + "".join(words[-1:])

    def quoted(self, text):
        opening, closing = self.pick(['""', '""', "“”"])
        return opening + text.replace("\\", "\\\\").replace('"', '\\"') + closing

    def save(self, path, lines, comment):
        """Returns the number of the line on which each of `lines` begins, among comments and blank lines."""
        written, numbers = [], []
        for line in lines:
            written += self.pick([[], [], [""], [" \t"], [f'{comment} a "note']])
            numbers.append(len(written) + 1)
            written += line.split("\n")
        ending = self.pick(["\n", "\r\n", "\r"])
        path.write_bytes((ending.join(written) + self.pick(["", ending])).encode(self.pick(ENCODINGS)))
        return numbers


layouts = st.integers(0, 2**32).map(Layout)
