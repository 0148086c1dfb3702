"""Reads files of examples: Rasa's NLU format in YAML, or plain text with the same markup."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
import yaml

from hub.errors import Place, SourceError
from hub.mistakes import carrying_on, is_collecting, report, warn
from hub.sources import read_text
from servers.cache import derived
from servers.domain.examples.markup import Example, read_example
from servers.domain.task import Task

MOST_EXAMPLES = 50_000
YAML_SUFFIXES = (".yml", ".yaml")

# Raise it when the same file would give other words or marks.
_READER_VERSION = 1
_KINDS = ("intent", "synonym", "lookup", "regex")
_HEADING = re.compile(rf"#+\s*({'|'.join(_KINDS)})\s*:\s*(.*)", re.IGNORECASE)
_BULLET = re.compile(r"[-*•–](?:\s+|$)")

# The kind of block that a line is in, the block's name, the line and its place.
_Line = tuple[str, str, str, Place]


@dataclass
class Examples:
    """`synonyms` has the wordings of each value, and `lookups` the values of each entity."""

    sentences: list[Example] = field(default_factory=list)
    synonyms: dict[str, list[str]] = field(default_factory=dict)
    lookups: dict[str, list[str]] = field(default_factory=dict)


def read_examples(task: Task, folder: Path) -> Examples:
    """Read the files of a task's Learn: lines."""

    def read() -> Examples:
        examples = Examples()
        for named in task.examples:
            with carrying_on("examples"):
                read_into(examples, folder / named.name, named.place)
        return examples

    def build(cache: Path) -> None:
        (cache / "examples.json").write_bytes(msgspec.json.encode(read()))

    if is_collecting() or not task.examples:
        return read()
    # Every decoder reads them too, and spelling out ten thousand sentences takes a while.
    texts = [(str(folder / named.name), read_text(folder / named.name, named.place)) for named in task.examples]
    cache = derived("examples", (_READER_VERSION, texts), build)
    return msgspec.json.decode((cache / "examples.json").read_bytes(), type=Examples)


def read_into(examples: Examples, path: Path, named_at: Place | None = None) -> None:
    text = read_text(path, named_at)
    regexes: dict[str, Place] = {}
    for kind, name, line, place in (_yaml_lines if path.suffix.lower() in YAML_SUFFIXES else _text_lines)(text, path):
        if len(examples.sentences) >= MOST_EXAMPLES:
            raise SourceError(place, f"there are more examples than the limit of {MOST_EXAMPLES}")
        if kind == "intent":
            with carrying_on():
                if (example := read_example(line, name, place)).words:
                    examples.sentences.append(example)
        elif kind == "regex":
            advice = "give its slot a Type:, such as digits, or code with a Pattern:"
            warn(regexes.setdefault(name, place), f"the regex {name} is not used; {advice}")
        else:
            (examples.synonyms if kind == "synonym" else examples.lookups).setdefault(name, []).append(line)


def _text_lines(text: str, path: Path) -> Iterator[_Line]:
    kind, name = "intent", ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.fullmatch(line):
            kind, name = heading[1].lower(), heading[2]
        elif not line.startswith("#") and (entry := _without_bullet(line)):
            yield kind, name, entry, Place(str(path), number)


def _without_bullet(line: str) -> str:
    bullet = _BULLET.match(line)
    return line[bullet.end() :] if bullet else line


def _yaml_lines(text: str, path: Path) -> Iterator[_Line]:
    def place_of(node: yaml.Node, below: int = 0) -> Place:
        return Place(str(path), node.start_mark.line + 1 + below)

    try:
        # Nodes and not values: they know their lines, and an intent called "no" stays text.
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = "; write examples: | above sentences with markup" * ("](" in "".join(text.split("\n")[line - 1 : line]))
        raise SourceError(Place(str(path), line), f"this is not YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise SourceError(Place(str(path), 1), f"this is not YAML: {str(error).splitlines()[0]}") from None
    blocks = _fields(root).get("nlu")
    if not isinstance(blocks, yaml.SequenceNode):
        raise SourceError(Place(str(path), 1), "expected nlu:, with a list of intents under it")
    for block in blocks.value:
        fields = _fields(block)
        kind = next((kind for kind in _KINDS if isinstance(fields.get(kind), yaml.ScalarNode)), None)
        entries = fields.get("examples")
        if not kind or not isinstance(entries, yaml.ScalarNode | yaml.SequenceNode):
            report(place_of(block), "expected intent:, synonym:, lookup: or regex:, and then examples:")
        elif isinstance(entries, yaml.SequenceNode):
            for entry in entries.value:
                if isinstance(node := _fields(entry).get("text", entry), yaml.ScalarNode):
                    yield kind, fields[kind].value, " ".join(node.value.split()), place_of(node, node.style == "|")
                else:
                    report(place_of(entry), "expected a sentence; write examples: | to keep YAML out of its markup")
        elif entries.style != "|" and entries.end_mark.line > entries.start_mark.line:
            report(place_of(entries), "write examples: | so that each line is an example")
        else:
            for below, line in enumerate(entries.value.split("\n"), entries.style == "|"):
                if not line.strip().startswith("#") and (entry := _without_bullet(line.strip())):
                    yield kind, fields[kind].value, entry, place_of(entries, below)


def _fields(node: yaml.Node | None) -> dict[str, yaml.Node]:
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    return {key.value.lower(): value for key, value in pairs if isinstance(key, yaml.ScalarNode)}
