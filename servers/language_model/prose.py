"""Reads plain text or Markdown as the sentences that someone might say from it."""

import html
import re
from collections.abc import Iterable, Iterator

from servers.english.normalise import spoken_form, spoken_words

# Anything longer is a checksum or the like.
LONGEST_WORD = 30
# In notes, a line this long that ends in mid-sentence was wrapped by the editor.
WRAPPED_LINE = 60

_STRUCTURE = re.compile(r"^[ \t]*(?:#{1,6}[ \t]|[-*+•◦▪][ \t]|\d{1,3}[.)][ \t]|\|)", re.M)
_MARKUP = [
    (re.compile(pattern, re.M), replacement)
    for pattern, replacement in (
        (r"\x1b\[[\d;]*m", ""),  # A terminal's colours.
        (r"\A---[ \t]*\n(?:[\w-]+:.*\n|[ \t-].*\n)+?---[ \t]*$", ""),  # Front matter.
        (r"^ {0,3}(```|~~~)(?s:.*?)(?:^ {0,3}\1|\Z)", ""),
        (r"<!--(?s:.*?)(?:-->|\Z)|</?[A-Za-z][^<>\n]*>", " "),
        (r"!\[[^\[\]\n]*\]\([^()\n]*\)|^ {0,3}\[[^\[\]\n]+\]:[ \t]+\S+[/.]\S+.*", ""),  # Images, and link targets.
        (r"\[([^\[\]\n]*)\]\([^()\n]*\)", r"\1"),
        (r"\b(?:https?://|www\.)\S+|(?<![\w.+-])[\w.+-]+@[\w-]+\.[\w.]+", " "),
        (r"^(?:[ \t]*>)+", ""),
    )
]
# A bullet or number, a tick box, then a transcript's line numbers, times and speakers.
_LINE_START = re.compile(r"\s*(?:#{1,6}\s|[-*+•◦▪]\s|\d{1,3}[.)]\s)?\s*(?:\[[ xX]\])?")
_TIME = r"\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?"
_CUE = re.compile(rf"\A\s*WEBVTT.*|^(?:\d+\n)?{_TIME} *-->.*|^[ \t]*(?:[\[(]{_TIME}[\])]|\d\d?:\d\d:\d\d\S*)", re.M)
_SPEAKER = re.compile(r"^[ \t]*[A-Z][\w.'-]*(?: [A-Z\d][\w.'-]*){0,2}:[ \t]", re.M)
_NOISE = re.compile(r"\[[^\[\]\n]*\]|\+\+\w+\+\+")


def looks_like_notes(text: str) -> bool:
    return bool(_STRUCTURE.search(text))


def sentences_in(text: str, notes: bool = False) -> list[str]:
    """Find the sentences, in lower case. A transcript has a turn on each line, and loses speakers, times and noises."""
    for pattern, replacement in _MARKUP:
        text = pattern.sub(replacement, text)
    text = html.unescape(text)
    lines = _unwrapped(text) if notes else _NOISE.sub(" ", _SPEAKER.sub("", _CUE.sub("", text))).split("\n")
    return [sentence for line in lines for sentence in _spoken(re.sub(r"[*_`~]", " ", line).split("|"))]


def _unwrapped(text: str) -> list[str]:
    lines, goes_on = [""], False
    for line in text.split("\n"):
        start = _LINE_START.match(line)
        content = line[start.end() if start else 0 :].strip()
        if goes_on and content and not _STRUCTURE.match(line):
            lines[-1] += f" {content}"
        else:
            lines.append(content)
        goes_on = len(line.rstrip()) >= WRAPPED_LINE and not line.lstrip().startswith(("#", "|"))
    return lines


def _spoken(cells: Iterable[str]) -> Iterator[str]:
    for cell in cells:
        # Only once "St." and "9.30" are spelled out does a full stop end a sentence.
        for sentence in re.split(r"[.?!;](?:\W|$)", spoken_form(cell)):
            if words := [word for word in spoken_words(sentence) if len(word) <= LONGEST_WORD]:
                yield " ".join(words)
