"""Sets a story apart from what is printed around it: licences, title pages, contents and credits."""

import re
from typing import NamedTuple

from .model import Block
from .words import FUNCTION_WORDS, ends_a_sentence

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
_CREDITS_HEADING = re.compile(r"credits|licen[cs]e|acknowledge?ments", re.I)
_PROSE_WORDS = 8
_TITLE_WORDS = 12


class Unwrapped(NamedTuple):
    """A story and what its header said of it. `first_line` is where `text` starts in the file."""

    text: str
    first_line: int
    title: str
    credits: list[str]
    has_title_pages: bool
    cover: str
    omissions: list[str]


def unwrap(text: str) -> Unwrapped:
    """Takes off Project Gutenberg's header and licence, or YAML front matter."""
    gutenberg = _START.search(text)
    header = gutenberg or _FRONT_MATTER.match(text)
    start = header.end() if header else 0
    end = _END.search(text, start)
    fields = re.findall(r"^(\w[\w -]*): *(.*)", text[:start], re.M)
    named = {name.title(): value.strip().strip('"') for name, value in fields}
    title, cover = named.pop("Title", ""), named.pop("Cover", "")
    credits = [f"{name}: {named.pop(name)}" for name in ("Author", "Illustrator") if named.get(name)]
    story = text[start : end.start() if end else None]
    omissions = []
    if gutenberg or end:
        omissions.append("Project Gutenberg's header and licence are left out")
    elif named:
        omissions.append(f"these fields of the front matter are left out: {', '.join(named).lower()}")
    if notes := _NOTE.findall(story):
        omissions.append(f"notes in brackets are left out ({len(notes)}), such as {' '.join(notes[0].split()[:8])}")
    body = _NOTE.sub(lambda note: "\n" * note[0].count("\n"), story)
    return Unwrapped(body, text.count("\n", 0, start) + 1, title, credits, bool(gutenberg), cover, omissions)


def with_title_apart(blocks: list[Block]) -> list[Block]:
    """Make a heading of a first line that is a title, though nothing marks it or parts it from the story."""
    first = next((index for index, block in enumerate(blocks) if block.kind in ("heading", "text")), None)
    if first is None or blocks[first].kind == "heading":
        return blocks
    title, *lines = (line.strip() for line in blocks[first].text.split("\n"))
    byline = [lines.pop(0)] if lines and _is_a_credit(Block("text", lines[0])) else []
    rest = [Block("text", text) for text in (*byline, "\n".join(lines)) if text] + blocks[first + 1 :]
    story = " ".join(block.text for block in rest if block.kind == "text")
    # In a word list, or a text all in capitals, nothing sets a title apart.
    if story.isupper() or not any(map(ends_a_sentence, story.split())):
        return blocks
    if not _is_a_title(title, lines[0] if lines and not byline else "", bool(byline)):
        return blocks
    return [*blocks[:first], Block("heading", title), *rest]


def _is_a_title(line: str, next_line: str, has_a_byline: bool) -> bool:
    words = line.split()
    if not 0 < len(words) <= _TITLE_WORDS or not line[0].isalnum() or _is_a_credit(Block("text", line)):
        return False
    if has_a_byline or line.lower().startswith("title:"):
        return True
    if next_line[:1].islower() or re.match(r"\d+[.)] ", line):
        return False
    is_capitalised = all(not word[0].islower() or word in FUNCTION_WORDS for word in words)
    if line[-1] in "?!":
        return is_capitalised and sum(word[0].isupper() for word in words) > 1
    if not line[-1].isalnum() or (next_line and words[-1] in FUNCTION_WORDS):
        return False
    # A line of verse, or of a wrapped sentence, is about as long as the next.
    return is_capitalised or len(next_line) >= 1.5 * len(line)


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


def without_credits(blocks: list[Block], markdown: bool) -> tuple[list[Block], list[str]]:
    """Take out the credits and "The End", which stand before the story's first paragraph or after its last."""
    story = [index for index, block in enumerate(blocks) if block.kind == "text" and not _is_a_credit(block)]
    while len(story) > 1 and _is_the_end(blocks[story[-1]]):
        story.pop()
    if not story:
        return [], []
    before, after = blocks[: story[0]], blocks[story[-1] + 1 :]
    credits = [line.strip("-*• ") for block in before + after if _is_a_credit(block) for line in block.text.split("\n")]
    opening = [block for block in before if not _is_a_credit(block)]
    closing = [
        block
        for block in after
        if not (_is_a_credit(block) or _CREDITS_HEADING.fullmatch(block.text))
        # Only in Markdown has the author made a page of it.
        and (not _is_the_end(block) or (markdown and block.kind == "heading"))
    ]
    return opening + blocks[story[0] : story[-1] + 1] + closing, credits


def _is_the_end(block: Block) -> bool:
    return bool(re.fullmatch(r"\W*the end\W*", block.text, re.I))


def _is_a_credit(block: Block) -> bool:
    is_a_byline = _BYLINE.fullmatch(block.text) and not block.text.isupper()
    return block.kind != "picture" and bool(is_a_byline or _CREDIT.match(block.text))
