"""Reads a page of the guide as the steps that its reader takes.

A `console` block holds commands, each after `$ ` and followed by what it prints. Any other block belongs to the file
whose name ends the sentence above it. It is the whole file, unless it is a `diff` or the sentence says "to the end of".
"""

import re
from dataclasses import dataclass

FENCED = re.compile(r"^```(?P<language>\w*)\n(?P<text>.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)
FILE_NAMED = re.compile(r"(?P<appending>to the end of )?`(?P<path>[\w./-]+\.\w+)`:$")


@dataclass(frozen=True)
class Command:
    line: str
    prints: str


@dataclass(frozen=True)
class Write:
    path: str
    text: str
    appending: bool


@dataclass(frozen=True)
class Edit:
    path: str
    old: str
    new: str


@dataclass(frozen=True)
class Listing:
    """A block that is neither a command nor one of the reader's files."""

    line: str


def steps_in(page):
    for block in FENCED.finditer(page):
        text = block["text"]
        named = FILE_NAMED.search(" ".join(page[: block.start()].split()))
        if block["language"] == "console":
            yield from commands_in(text)
        elif not named:
            yield Listing(text.splitlines()[0])
        elif block["language"] == "diff":
            yield Edit(named["path"], old=side_of(text, "-"), new=side_of(text, "+"))
        else:
            yield Write(named["path"], text, appending=bool(named["appending"]))


def commands_in(text):
    before, *parts = COMMAND.split(text)
    assert not before, f"a console block must start with a command: {before}"
    return [Command(line, prints) for line, prints in zip(parts[::2], parts[1::2], strict=True)]


def side_of(diff, sign):
    """The text before (`-`) or after (`+`) a diff is applied."""
    return "".join(line[1:] + "\n" for line in diff.splitlines() if line[:1] in (sign, " ", ""))


def prose_of(page):
    return FENCED.sub("", page)
