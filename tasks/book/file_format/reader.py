"""Reads a book from a plain text or Markdown file."""

import os
import re
import unicodedata
from collections import Counter
from contextlib import suppress
from difflib import get_close_matches
from itertools import takewhile
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from hubbub import HubbubError
from hubbub.toolkit import FileError, read_text

from .blocks import blocks_of
from .matter import after_title_pages, unwrap, with_title_apart, without_credits
from .model import Block, Book, Page, Picture
from .omissions import omitted_lines
from .pages import pages_of
from .questions import generated_questions, take_questions
from .words import bare

_PICTURE_SUFFIXES = (".svg", ".png", ".jpg", ".jpeg", ".gif", ".webp")
# Soft hyphens, a terminal's colours, and control characters other than spacing.
_UNPRINTED = re.compile(r"\xad|\x1b\[[\d;]*m|[\x01-\x08\x0e-\x1b\x7f]")
# What another alphabet's code page looks like when it is read as Windows-1252.
_GARBLED = re.compile(r"(?=[\xa1-\xbf]{0,3}[\xc0-\xff])[\xa1-\xff]{4}")
_TABLE = re.compile(r"^[ |:]*-{3,}[ :]*\|[ |:-]*$", re.M)
_OTHER_FORMATS = ("{\\rtf", "%pdf", "<!doctype", "<html", "<?xml")


def read_book(path: Path, chapter: str | None = None) -> Book:
    """Read a book, or only what stands under the heading `chapter`.

    A part of the heading will do, and "(2)" after it means its second use.
    """
    text = _UNPRINTED.sub("", unicodedata.normalize("NFC", read_text(path)))
    if text.lstrip()[:10].lower().startswith(_OTHER_FORMATS):
        raise FileError(path, "a book is plain text or Markdown; save it as one of those")
    source = unwrap(text)
    text, questions, warnings = take_questions(source.text, path, source.first_line)
    markdown = path.suffix.lower() in (".md", ".markdown")
    every = blocks_of(text, markdown)
    story = after_title_pages(every) if source.has_title_pages else with_title_apart(every)
    blocks, credits = without_credits(story, markdown)
    if chapter:
        title, blocks = _chapter(blocks, chapter, path)
        every = blocks
        questions = []
    else:
        blocks = [Block("picture", source.cover), Block("break"), *blocks] if source.cover else blocks
        title, blocks = _titled(blocks, source.title)
    files, missing = _pictures(blocks + every, path)
    warnings += missing
    if garbled := _GARBLED.search(text):
        warnings.append(f"{path}: {garbled[0]} looks garbled; if it is, save the file as UTF-8")
    if _TABLE.search(text):
        warnings.append(f"{path}: a table is read as running text")
    pages = pages_of(blocks, files)
    if not any(bare(word) for page in pages for word in page.words):
        raise FileError(path, "there are no words to read in it")
    questions = questions or generated_questions(pages)
    cover = _take_cover(blocks, pages, files)
    book = Book(title or path.stem, pages, questions, source.credits + credits, warnings, source.omissions, cover)
    if not chapter:
        book.omissions.extend(omitted_lines(text, source.first_line, book, {*story} - {*blocks}))
        book.omissions.extend(f"the picture {file.name} is left out" for file in {*files.values()} - book.picture_files)
    return book


def _take_cover(blocks: list[Block], pages: list[Page], files: dict[str, Path]) -> Picture | None:
    """Find the first picture. If it stands apart from the first page, and that has others, it is only the cover."""
    opening = takewhile(lambda block: block.kind != "text", blocks)
    kinds = [block.kind for block in opening if block.kind != "picture" or block.text in files]
    stands_apart = "picture" in kinds and set(kinds[kinds.index("picture") :]) != {"picture"}
    if stands_apart and len(pages[0].pictures) > 1:
        return pages[0].pictures.pop(0)
    return next((picture for page in pages for picture in page.pictures), None)


def _titled(blocks: list[Block], known: str) -> tuple[str, list[Block]]:
    """Find the title and take it out of the text. An opening heading is the title, unless the book has another."""
    first = next((block for block in blocks if block.kind in ("heading", "text")), Block("break"))
    heading = re.sub("(?i)^title: *", "", " ".join(first.text.split()))
    if first.kind != "heading" or (known and known.casefold() != heading.casefold()):
        return known, blocks
    return known or heading, [Block("break") if block is first else block for block in blocks]


def _chapter(blocks: list[Block], name: str, path: Path) -> tuple[str, list[Block]]:
    headings = {index: " ".join(block.text.split()) for index, block in enumerate(blocks) if block.kind == "heading"}
    uses: Counter[str] = Counter()
    for index, heading in headings.items():
        uses[heading.casefold()] += 1
        count = uses[heading.casefold()]
        if count > 1:
            headings[index] = f"{heading} ({count})"
    wanted = " ".join(name.split()).casefold()
    found = [index for index, heading in headings.items() if wanted == heading.casefold()]
    found = found or [index for index, heading in headings.items() if wanted in heading.casefold()]
    if not found:
        printed = {heading.lower(): heading for heading in headings.values()}
        close = get_close_matches(name.lower(), printed, n=1, cutoff=0.7)
        raise HubbubError(f"{path} has no chapter {name}" + (f"; did you mean {printed[close[0]]}?" if close else ""))
    if len(found) > 1:
        raise HubbubError(f"{len(found)} chapters match {name}, such as {'; '.join(headings[at] for at in found[:5])}")
    end = next((index for index in headings if index > found[0]), None)
    return headings[found[0]], blocks[found[0] + 1 : end]


def _pictures(blocks: list[Block], book: Path) -> tuple[dict[str, Path], list[str]]:
    """Find the pictures, with a warning for each that is left out. A browser gets only images in the book's folder."""
    folder, found, warnings = book.parent.resolve(), {}, []
    addresses = dict.fromkeys(block.text for block in blocks if block.kind == "picture")
    names = {address: unquote(address).replace("\\", "/") for address in addresses}
    namesakes = Counter(PurePosixPath(name).name.casefold() for name in set(names.values()))
    for address, name in names.items():
        place = folder / name
        if not os.path.exists(place):
            # Trying to read it has it watched, so that the book is read again when the picture turns up.
            with suppress(HubbubError, ValueError):
                read_text(place)
            # Files that are mailed or uploaded lose their folders, and Windows does not mind capitals.
            if namesakes[place.name.casefold()] == 1:
                place = next((one for one in folder.iterdir() if one.name.casefold() == place.name.casefold()), place)
        file = place.resolve() if os.path.isfile(place) else None
        if file and file.is_relative_to(folder) and file.suffix.lower() in _PICTURE_SUFFIXES:
            found[address] = file
        else:
            warnings.append(f"{book}: the picture {name} is left out, as it is not an image file in the book's folder")
    return found, warnings
