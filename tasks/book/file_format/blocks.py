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
_DESCRIPTION = re.compile(r'\balt="([^"\[\]]*)"', re.I)
_SPACING_TAG = re.compile(r"</?(?:br|p|div|center)\b[^<>]*>", re.I)
_STYLE_TAG = re.compile(r"<!--[^<]*?-->|</?(?:b|i|u|em|strong|span|small|big)(?:\s[^<>]*)?>", re.I)
_EMPHASIS = re.compile(r"(?<!\w)_+(?=[^\s_])|(?<=[^\s_])_+(?!\w)")
_RULE = re.compile(r"[-*_=~#\s]+")
_PAGE_NUMBER = re.compile(r"page \d+\W*", re.I)
CHAPTER = re.compile(r"(?:chapter|part) (?:\d+|[ivxlc]+|one|two|three|four|five|six|seven|eight|nine|ten)\b", re.I)
_NUMBERED = re.compile(r"^ *(\d{1,3})[.)] ", re.M)
_ITEM = re.compile(r"^ *(?:[-*•] +(?=[^\s*-])|(?=\d{1,3}[.)] ))", re.M)
_HEADING_WORDS = 12


def blocks_of(text: str, markdown: bool) -> list[Block]:
    found = _markdown(text) if markdown or _LOOKS_MARKED_UP.search(text) else _plain(text)
    return [Block("break") if is_a_break(block.text) else block for block in found]


def without_markup(line: str) -> str:
    return "".join(_printed(token) for token in _MARKDOWN.parseInline(line)[0].children or []).strip()


def is_a_break(text: str) -> bool:
    return bool(_RULE.fullmatch(text) or _PAGE_NUMBER.fullmatch(text))


def _as_markdown(image: re.Match[str]) -> str:
    description = _DESCRIPTION.search(image[0])
    return f"![{description[1] if description else ''}](<{image[1]}>)"


def _markdown(text: str) -> Iterator[Block]:
    text = _STYLE_TAG.sub("", _SPACING_TAG.sub(" ", _IMAGE_TAG.sub(_as_markdown, text)))
    # People leave out the space in "#Title", and the brackets that a file name with spaces needs.
    text = re.sub(r"^(#{1,6})(?=[^\W\d])", r"\1 ", text, flags=re.M)
    text = re.sub(r"(!\[[^\[\]\n]*\]\()([^()<>\"\n]+\.\w+)\)", r"\1<\2>)", text)
    tokens = _MARKDOWN.parse(text.replace("\f", "\n\n***\n\n"))
    numbers = _list_numbers(tokens)
    for index, token in enumerate(tokens):
        if token.type == "hr" or (token.type == "inline" and not token.content):
            yield Block("break")
        elif index in numbers and tokens[index + 1].type != "paragraph_open":
            yield Block("text", numbers[index])
        elif token.type == "inline":
            opening, children = tokens[index - 1], token.children or []
            for image in (child for child in children if child.type == "image"):
                yield Block("picture", str(image.attrs["src"]), image.content)
            number = numbers.get(index - 2, "") if opening.type == "paragraph_open" else ""
            if not (printed := f"{number} {''.join(map(_printed, children))}".strip()):
                continue
            # A rule typed straight under a sentence is meant as a page break, not as an underline.
            if opening.markup == "-" and ends_a_sentence(printed.split()[-1]):
                yield from (Block("text", printed), Block("break"))
            else:
                yield Block("heading" if opening.type == "heading_open" else "text", printed)


def _list_numbers(tokens: list[Token]) -> dict[int, str]:
    """Give each list item's number by its token. It is as typed, except that "1. 1. 1." counts up, as in Markdown."""
    numbers = {}
    lists: list[list[int]] = []
    for index, token in enumerate(tokens):
        if token.type == "ordered_list_open":
            lists.append([])
        elif token.type == "list_item_open" and token.info:
            lists[-1].append(index)
        elif token.type == "ordered_list_close":
            items = lists.pop()
            counts_up = len({tokens[item].info for item in items}) == 1
            for place, item in enumerate(items):
                numbers[item] = f"{int(tokens[item].info) + (place if counts_up else 0)}{tokens[item].markup}"
    return numbers


def _printed(token: Token) -> str:
    return "\n" if token.type.endswith("break") else token.content if token.type in ("text", "code_inline") else ""


def _plain(text: str) -> Iterator[Block]:
    text = _EMPHASIS.sub("", text).replace("\f", "\n\n***\n\n").strip()
    lines = [f"\n{line}\n" if _stands_alone(line.strip()) else line for line in text.split("\n")]
    parts = [part.strip() for part in re.split(r"\n\s*\n", "\n".join(lines))]
    paragraphs = [item.strip() for part in parts for item in _items(part) if item.strip()]
    # In a word list, or a text all in capitals, nothing sets a heading apart.
    has_headings = len(paragraphs) > 1 and not text.isupper() and any(map(ends_a_sentence, text.split()))
    for index, paragraph in enumerate(paragraphs):
        yield Block("heading" if has_headings and _is_a_heading(paragraph, not index) else "text", paragraph)


def _stands_alone(line: str) -> bool:
    """Tell whether a line is a rule, a page number or a chapter's heading, even with no empty line around it."""
    is_a_chapter = line[:1].isupper() and bool(CHAPTER.fullmatch(line.partition(":")[0]))
    return is_a_chapter or (len(line) > 2 and not line[0].islower() and is_a_break(line))


def _items(paragraph: str) -> list[str]:
    """Split a list into its items. One line that starts with a dash or a number is only a wrapped sentence."""
    return _ITEM.split(paragraph) if len(_ITEM.findall(paragraph)) > 1 else [paragraph]


def _is_a_heading(paragraph: str, first: bool) -> bool:
    words = paragraph.split()
    if not 0 < len(words) <= _HEADING_WORDS or (_NUMBERED.match(paragraph) and not paragraph.isupper()):
        return False
    if CHAPTER.match(paragraph):
        return True
    unpunctuated = paragraph[0].isalnum() and paragraph[-1].isalnum()
    return unpunctuated and (paragraph.isupper() or (first and "\n" not in paragraph))
