"""Checks a book against its file, so that no line is left out unsaid, whichever step dropped it."""

import html
import re
from itertools import groupby

from .blocks import is_a_break
from .model import Block, Book

_UNPRINTED = re.compile(
    r"!\[[^\]]*\](?:\(.*?\)+|\[[^\]]*\])?"  # A picture.
    r"|(?<=\])(?:\(.*?\)+|\[[^\]]*\])|^\s*\[[^\]]+\]: *\S+[./]\w.*"  # A link's address.
    r"|<!--.*?-->|</?[a-z][^<>]*>"
    r"|^[\s>]*(?:\d+[.)]|title:)",
    re.I,
)
_QUOTED_WORDS = 8


def omitted_lines(text: str, first_line: int, book: Book, unused: set[Block]) -> list[str]:
    """Describe each run of lines that are nowhere in the book, or that are one of the blocks that no page used."""
    beside = _letters("".join([book.title, *book.credits]))
    whole = f"{beside} {_letters(''.join(book.words))}"
    # "The End" is left out even if the story says "in the end".
    dropped = {letters for block in unused if (letters := _letters(block.text)) not in beside}
    printed = [
        (number, line.strip("#*_ \t"))
        for number, line in enumerate(text.split("\n"), first_line)
        if _letters(_UNPRINTED.sub("", line)) and not is_a_break(line.strip("#*_ \t\f"))
    ]

    def is_kept(line: str) -> bool:
        if _letters(line) in dropped and not line.lower().startswith("title:"):
            return False
        return all(_letters(html.unescape(piece)) in whole for piece in _UNPRINTED.split(line))

    omissions = []
    for were_kept, run in groupby(printed, lambda numbered: is_kept(numbered[1])):
        if not were_kept:
            (first, line), *others = run
            quoted = " ".join(line.split()[:_QUOTED_WORDS])
            lines = f"lines {first} to {others[-1][0]} are" if others else f"line {first} is"
            omissions.append(f'{lines} left out: "{quoted}"' + (" and on" if others else ""))
    return omissions


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).casefold()
