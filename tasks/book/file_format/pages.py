"""Lays a story out on pages that a child can manage."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from .model import Block, Page, Picture
from .words import sentences_of

PAGE_WORDS = 60


def pages_of(blocks: list[Block], files: Mapping[str, Path]) -> list[Page]:
    """Fill pages. Pictures go with the text after them, or with that before them if they end the author's page."""
    pages: list[Page] = []
    waiting: list[Picture] = []
    is_open = False
    for block in blocks:
        if block.kind == "picture":
            if block.text in files:
                waiting.append(Picture(files[block.text], block.description))
            continue
        is_under_a_heading = is_open and bool(pages[-1].heading) and len(pages[-1].paragraphs) == 1
        if is_under_a_heading or (is_open and block.kind != "text"):
            pages[-1].pictures.extend(waiting)
            waiting = []
        if block.kind != "text":
            is_open = False
        for piece in _pieces(words_of(block.text)):
            if waiting or not is_open or len(pages[-1].words) + len(piece) > PAGE_WORDS:
                pages.append(Page([], waiting, " ".join(piece) if block.kind == "heading" else ""))
                waiting = []
                is_open = True
            pages[-1].paragraphs.append(piece)
    if pages:
        pages[-1].pictures.extend(waiting)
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
