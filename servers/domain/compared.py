"""Finds the columns that a task compares by size, whose numbers must therefore not be stored as text."""

import re
from collections.abc import Iterable

from servers.domain.phrases import Group, Part
from servers.domain.task import Task

_NAME = r"[a-z_]\w*"
_LESS_OR_MORE = r"(?<![-<>])[<>](?![<>])=?"
_COMPARED = re.compile(rf'\b({_NAME})"?\s*(?:{_LESS_OR_MORE}|\s(?:not\s+)?between\b)')
_COMPARED_WITH = re.compile(rf'{_LESS_OR_MORE}\s*(?:{_NAME}\.)?"?({_NAME})\b(?!\s*\()')


def compared_columns(task: Task) -> list[str]:
    """List the names that the task's SQL has beside <, > or between, and those of its Less: and More: lines."""
    phrases = [query for frame in task.frames.values() for query in frame.queries()]
    phrases += [slot.sql for slot in task.slots() if slot.sql]
    phrases += [child.sql for slot in task.slots() for child in slot.children if child.sql]
    phrases += [listed.query for listed in task.lists]
    sql = " ; ".join(_text_of(phrase.parts) for phrase in phrases).lower()
    names = {way.column.lower() for subject in task.subjects() for way in subject.comparisons.values()}
    return sorted(names.union(_COMPARED.findall(sql), _COMPARED_WITH.findall(sql)))


def _text_of(parts: Iterable[Part]) -> str:
    """Give SQL with a question mark for each value."""
    return "".join(p if isinstance(p, str) else _text_of(p.parts) if isinstance(p, Group) else "?" for p in parts)
