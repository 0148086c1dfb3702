"""Standard input, line by line, from a terminal, a pipe or a file in any encoding."""

import codecs
import io
import sys
from collections.abc import Iterator

from hub.sources import encoding_of
from servers.phoenix.search import MAX_CHARACTERS

_PER_LINE = "hubbub-windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


def input_lines() -> Iterator[str]:
    """Read lines of input. One over the limit comes out a character too long, and the rest of it is never held."""
    raw = sys.stdin.buffer
    assert isinstance(raw, io.BufferedReader)
    # A pipe can't be read ahead, so bytes that are not UTF-8 are taken as Windows-1252 when they come.
    codecs.register_error(_PER_LINE, _as_windows_1252)
    encoding = encoding_of(raw.peek(4096))
    is_wide = encoding.startswith(("utf-16", "utf-32"))
    text = io.TextIOWrapper(raw, encoding if is_wide else "utf-8-sig", "replace" if is_wide else _PER_LINE)
    while line := text.readline(MAX_CHARACTERS + 1):
        rest = line
        while rest and not rest.endswith("\n") and len(line) > MAX_CHARACTERS:
            rest = text.readline(MAX_CHARACTERS)
        yield line.removesuffix("\n")
