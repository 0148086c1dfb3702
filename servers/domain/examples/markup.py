"""Reads one example sentence, with its values marked as Rasa marks them."""

import json
import re
from typing import Any, NamedTuple

from hub.errors import Place, SourceError
from servers.english.normalise import spoken_words

MOST_CHARACTERS = 1000

_MARK = re.compile(
    r"\[(?P<text>[^][]*)\](?:\((?P<entity>[^():]*)(?::(?P<value>[^()]*))?\)|(?P<json>\{[^{}]*\}|\[[^][]*\]))"
)


class Mark(NamedTuple):
    """The words from `start` to `end`, written as `text`, are a value of an entity. `value` is given if it differs."""

    start: int
    end: int
    text: str
    entity: str
    role: str = ""
    value: str = ""


class Example(NamedTuple):
    """A sentence as it was `written`, its `text` without the markup, and the `words` that a caller would say."""

    place: Place
    intent: str
    written: str
    text: str
    words: tuple[str, ...]
    marks: tuple[Mark, ...]


def read_example(written: str, intent: str, place: Place) -> Example:
    if len(written) > MOST_CHARACTERS:
        raise SourceError(place, f"this example is longer than the limit of {MOST_CHARACTERS} characters")
    if re.search(r"[][]", _MARK.sub("", written)):
        raise SourceError(place, 'a value is marked as [words](slot) or [words]{"entity": "slot"}, with no space')
    text = _plain(written)
    words = tuple(spoken_words(text))
    marks = []
    for match in _MARK.finditer(written):
        if not spoken_words(match["text"]):
            raise SourceError(place, f"{match[0]} marks no words")
        # Counted from both ends, since how a value is said can depend on the words beside it.
        start = min(len(spoken_words(_plain(written[: match.start()]))), len(words) - 1)
        end = max(len(words) - len(spoken_words(_plain(written[match.end() :]))), start + 1)
        marks += [Mark(start, end, match["text"].strip(), *label) for label in _labels(match, place)]
    return Example(place, intent, written, text, words, tuple(marks))


def _plain(written: str) -> str:
    return _MARK.sub(r"\g<text>", written)


def _labels(match: re.Match[str], place: Place) -> list[tuple[str, str, str]]:
    """Give the entity, role and value of each label that a mark has."""
    found: Any = {"entity": match["entity"], "value": match["value"]}
    if match["json"]:
        try:
            found = json.loads(re.sub("[“”]", '"', match["json"]))
        except json.JSONDecodeError as error:
            raise SourceError(place, f"{match['json']} is not JSON: {error.msg}") from None
    labels = []
    for label in found if isinstance(found, list) else [found]:
        given = label if isinstance(label, dict) else {}
        entity, role, value = ("" if given.get(key) is None else str(given[key]) for key in ("entity", "role", "value"))
        if not entity.strip():
            raise SourceError(place, f"{match[0]} names no entity")
        labels.append((entity.strip(), role.strip(), value.strip()))
    return labels
