"""Reads Markdown or plain text as paragraphs, headings, pictures and page breaks."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.token import Token

from .model import Block
from .words import ends_a_sentence

# An indented paragraph is verse, not code.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable(["code", "fence"])
_LOOKS_MARKED_UP = re.compile(r"^#{1,6}(?: |$)|!\[[^\]\n]*\]\(", re.M)
_IMAGE_TAG = re.compile(r"""<img\b[^<>]*?\bsrc=["']([^"'<>]+)["'][^<>]*>""", re.I)
_SPACING_TAG = re.compile(r"</?(?:br|p|div|center)\b[^<>]*>", re.I)
_STYLE_TAG = re.compile(r"<!--[^<]*?-->|</?(?:b|i|u|em|strong|span|small|big)(?:\s[^<>]*)?>", re.I)
_EMPHASIS = re.compile(r"(?<!\w)_+(?=[^\s_])|(?<=[^\s_])_+(?!\w)")
_RULE = re.compile(r"[-*_=~#\s]+")
_PAGE_NUMBER = re.compile(r"page \d+\W*", re.I)
_CHAPTER = re.compile(r"(?:chapter|part) (?:\d+|[ivxlc]+|one|two|three|four|five|six|seven|eight|nine|ten)\b", re.I)
_HEADING_WORDS = 12


def blocks_of(text: str, markdown: bool) -> list[Block]:
    found = _markdown(text) if markdown or _LOOKS_MARKED_UP.search(text) else _plain(text)
    return [Block("break") if _is_a_break(block) else block for block in found]


def without_markup(line: str) -> str:
    return "".join(_printed(token) for token in _MARKDOWN.parseInline(line)[0].children or []).strip()


def _is_a_break(block: Block) -> bool:
    return bool(_RULE.fullmatch(block.text) or _PAGE_NUMBER.fullmatch(block.text))


def _markdown(text: str) -> Iterator[Block]:
    text = _STYLE_TAG.sub("", _SPACING_TAG.sub(" ", _IMAGE_TAG.sub(r"![](<\1>)", text)))
    # People leave out the space in "#Title", and the brackets that a file name with spaces needs.
    text = re.sub(r"^(#{1,6})(?=[^\W\d])", r"\1 ", text, flags=re.M)
    text = re.sub(r"(!\[[^\[\]\n]*\]\()([^()<>\"\n]+\.\w+)\)", r"\1<\2>)", text)
    tokens = _MARKDOWN.parse(text.replace("\f", "\n\n***\n\n"))
    for index, token in enumerate(tokens):
        if token.type == "hr" or (token.type == "inline" and not token.content):
            yield Block("break")
        elif token.type == "inline":
            opening, children = tokens[index - 1], token.children or []
            yield from (Block("picture", str(child.attrs["src"])) for child in children if child.type == "image")
            if not (printed := "".join(map(_printed, children)).strip()):
                continue
            # A rule typed straight under a sentence is meant as a page break, not as an underline.
            if opening.markup == "-" and ends_a_sentence(printed.split()[-1]):
                yield from (Block("text", printed), Block("break"))
            else:
                yield Block("heading" if opening.type == "heading_open" else "text", printed)


def _printed(token: Token) -> str:
    return "\n" if token.type.endswith("break") else token.content if token.type in ("text", "code_inline") else ""


def _plain(text: str) -> Iterator[Block]:
    text = _EMPHASIS.sub("", text).replace("\f", "\n\n***\n\n").strip()
    paragraphs = [part.strip() for part in re.split(r"\n\s*\n", text) if part.strip()]
    # In a word list, or a text all in capitals, nothing sets a heading apart.
    has_headings = len(paragraphs) > 1 and not text.isupper() and any(map(ends_a_sentence, text.split()))
    for index, paragraph in enumerate(paragraphs):
        yield Block("heading" if has_headings and _is_a_heading(paragraph, not index) else "text", paragraph)


def _is_a_heading(paragraph: str, first: bool) -> bool:
    words = paragraph.split()
    if not 0 < len(words) <= _HEADING_WORDS:
        return False
    if _CHAPTER.match(paragraph):
        return True
    unpunctuated = paragraph[0].isalnum() and paragraph[-1].isalnum()
    return unpunctuated and (paragraph.isupper() or (first and "\n" not in paragraph))
