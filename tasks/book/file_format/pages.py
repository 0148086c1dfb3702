"""Lays a story out on pages that a child can manage."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from .model import Block, Page
from .words import sentences_of

PAGE_WORDS = 60


def pages_of(blocks: list[Block], pictures: Mapping[str, Path]) -> list[Page]:
    """Fill pages. A picture goes with the text after it, or else with the text before it on the author's page."""
    pages: list[Page] = []
    picture, is_open = None, False
    for block in [*blocks, Block("break")]:
        if block.kind == "picture":
            picture = picture or pictures.get(block.text)
            continue
        if block.kind != "text":
            if is_open and picture and not pages[-1].picture:
                pages[-1] = replace(pages[-1], picture=picture)
                picture = None
            is_open = False
        for piece in _pieces(words_of(block.text)) if block.kind != "break" else ():
            if picture or not is_open or len(pages[-1].words) + len(piece) > PAGE_WORDS:
                pages.append(Page([], picture, " ".join(piece) if block.kind == "heading" else ""))
                picture, is_open = None, True
            pages[-1].paragraphs.append(piece)
    return pages


def words_of(text: str) -> list[str]:
    """Split text into words, joining one that was broken at the end of a line."""
    return re.sub(r"(?<=[^\W\d])-[ \t]*\n\s*(?=[a-z])", "-", text).split()


def _pieces(words: list[str]) -> Iterator[list[str]]:
    """Cut a long paragraph between sentences, and a long sentence at a comma if it has one."""
    piece: list[str] = []
    for sentence in sentences_of(words):
        if piece and len(piece) + len(sentence) > PAGE_WORDS:
            yield piece
            piece = []
        start = 0
        while len(sentence) - start > PAGE_WORDS:
            ends = range(start + PAGE_WORDS, start + PAGE_WORDS // 3, -1)
            end = next((end for end in ends if sentence[end - 1][-1] in ",;:"), ends[0])
            yield sentence[start:end]
            start = end
        piece += sentence[start:]
    if piece:
        yield piece
