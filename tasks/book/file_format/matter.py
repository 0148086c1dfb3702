"""Sets a story apart from what is printed around it: licences, title pages, contents and credits."""

import re
from typing import NamedTuple

from .model import Block

_START = re.compile(r"^[* ]*(?:START OF TH(?:E|IS) PROJECT GUTENBERG[^*]*\*+|END\W+THE SMALL PRINT.*)", re.M | re.I)
_END = re.compile(r"^[* ]*END OF (?:TH(?:E|IS) )?PROJECT GUTENBERG", re.M | re.I)
_FRONT_MATTER = re.compile(r"\s*---\n(\w[\w -]*:.*?)\n(?:---|\.\.\.) *\n", re.S)
_NOTE = re.compile(
    r"(?<!!)\[(?:Illustration|Footnote|Sidenote|Transcriber|Pg |Page \d)(?:[^\[\]]|\[[^\[\]]*\])*\](?!\()"
    r"|\[\d+\](?![(:])",
    re.I,
)
_CREDIT = re.compile(
    r"[-*• ]*(?:(?:licen[cs]e|text|author|illustrat\w+|language|translat\w+|adapt\w+|source|publisher|level)s? ?:"
    r"|(?:written|retold|illustrated|translated|pictures|story) by |copyright\b|©)",
    re.I,
)
_BYLINE = re.compile(r"[Bb][Yy]:?(?: (?:[A-Z][\w.'’-]*|and|de|van|von)){1,6}")
_IMPRINT = re.compile(
    r"produced by|prepared by|proofread|transcriber|copyright|published|printed (?:and|in|by)|rights reserved"
    r"|gutenberg|https?:",
    re.I,
)
_PROSE_WORDS = 8


class Unwrapped(NamedTuple):
    """A story and what its header said of it. `first_line` is where `text` starts in the file."""

    text: str
    first_line: int
    title: str
    credits: list[str]
    has_title_pages: bool


def unwrap(text: str) -> Unwrapped:
    """Takes off Project Gutenberg's header and licence, or YAML front matter."""
    gutenberg = _START.search(text)
    header = gutenberg or _FRONT_MATTER.match(text)
    start = header.end() if header else 0
    end = _END.search(text, start)
    fields = re.findall(r"^(title|author|illustrator): *(\S.*)", text[:start], re.M | re.I)
    named = {name.title(): value.strip().strip('"') for name, value in fields}
    title = named.pop("Title", "")
    body = _NOTE.sub(lambda note: "\n" * note[0].count("\n"), text[start : end.start() if end else None])
    credits = [f"{name}: {value}" for name, value in named.items()]
    return Unwrapped(body, text.count("\n", 0, start) + 1, title, credits, bool(gutenberg))


def after_title_pages(blocks: list[Block]) -> list[Block]:
    """Skip to the first paragraph of prose, keeping the short lines and the heading that lead up to it."""
    start = next((index for index, block in enumerate(blocks) if _is_prose(block, _PROSE_WORDS)), 0)
    while start and _is_prose(blocks[start - 1], 1):
        start -= 1
    return blocks[start - 1 if start and blocks[start - 1].kind == "heading" else start :]


def _is_prose(block: Block, least_words: int) -> bool:
    words = block.text.split()
    if block.kind != "text" or len(words) < least_words or _IMPRINT.search(block.text):
        return False
    return sum(word.islower() for word in words) >= len(words) / 2 and bool(re.search("[.,!?;]", block.text))


def without_credits(blocks: list[Block]) -> tuple[list[Block], list[str]]:
    """Take out the credits and "The End", which stand before the story's first paragraph or after its last."""
    story = [index for index, block in enumerate(blocks) if block.kind == "text" and not _is_a_credit(block)]
    while len(story) > 1 and re.fullmatch(r"\W*the end\W*", blocks[story[-1]].text, re.I):
        story.pop()
    if not story:
        return [], []
    before, after = blocks[: story[0]], blocks[story[-1] + 1 :]
    credits = [line.strip("-*• ") for block in before + after if _is_a_credit(block) for line in block.text.split("\n")]
    opening = [block for block in before if not _is_a_credit(block)]
    return opening + blocks[story[0] : story[-1] + 1] + [block for block in after if block.kind == "picture"], credits


def _is_a_credit(block: Block) -> bool:
    is_a_byline = _BYLINE.fullmatch(block.text) and not block.text.isupper()
    return block.kind != "picture" and bool(is_a_byline or _CREDIT.match(block.text))
