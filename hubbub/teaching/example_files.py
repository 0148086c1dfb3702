"""Adds a sentence to a file of examples."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from hubbub.teaching.editing import TextFile, edit
from servers.domain.examples.reader import YAML_SUFFIXES, Examples, read_into

_LEAD = re.compile(r"[ \t]*(?:[-*•–][ \t]+)?")


def add_example(path: Path, intent: str, written: str) -> None:
    """Put a sentence after the last of its intent, or else in a new block at the end."""
    before = _read(path)
    written = TextFile(path.read_bytes(), path).storable(written)

    def is_right(draft: Path) -> bool:
        after = _read(draft)
        has_one_more = _counted(after) == _counted(before) + Counter([(intent, written)])
        return has_one_more and (after.synonyms, after.lookups) == (before.synonyms, before.lookups)

    last = max((one.place.line for one in before.sentences if one.intent == intent), default=0)
    drafts = _yaml_drafts if path.suffix.lower() in YAML_SUFFIXES else _text_drafts
    edit(path, lambda data: drafts(TextFile(data, path), last, intent, written), is_right)


def _read(path: Path) -> Examples:
    read_into(examples := Examples(), path)
    return examples


def _counted(examples: Examples) -> Counter[tuple[str, str]]:
    return Counter((one.intent, one.written) for one in examples.sentences)


def _lead_of(file: TextFile, line: int) -> str:
    """Give a line's indent and bullet."""
    found = _LEAD.match("".join(file.lines[line - 1 : line]).removeprefix("\ufeff"))
    return found[0] if found else ""


def _text_drafts(file: TextFile, last: int, intent: str, written: str) -> Iterator[bytes]:
    if last:
        # A sentence that starts with a dash needs a bullet before it.
        for lead in (_lead_of(file, last), "- "):
            yield file.with_lines([lead + written], last)
    yield file.with_lines(["", f"## intent: {file.storable(intent)}", f"- {written}"], len(file.lines))


def _yaml_drafts(file: TextFile, last: int, intent: str, written: str) -> Iterator[bytes]:
    if last and (lead := _lead_of(file, last)).strip():
        # Quotes would be part of the sentence under `examples: |`, and in a list they keep YAML out of it.
        for entry in (json.dumps(written, ensure_ascii=False), written):
            yield file.with_lines([lead + entry], last)
    root: Any = yaml.compose(file.text, yaml.SafeLoader)
    blocks = next(value for key, value in root.value if str(key.value).lower() == "nlu")
    indent = " " * blocks.start_mark.column
    end = blocks.end_mark.line + bool(blocks.end_mark.column)
    # Comments at the margin belong to whatever follows the list.
    while end and re.match(r"#|\s*$", file.lines[end - 1]):
        end -= 1
    is_plain = re.fullmatch(r"[A-Za-z][\w./-]*", intent, re.ASCII) and yaml.safe_load(intent) == intent
    block = [f"- intent: {intent if is_plain else json.dumps(intent)}", "  examples: |", f"    - {written}"]
    yield file.with_lines(["", *(indent + line for line in block)], end)
