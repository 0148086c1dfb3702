"""Reads the configuration file into entries that know their lines."""

import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import Place, SourceError, suggestion
from hub.sources import read_text

TOP = ""
_TABLE = re.compile(r"""\s*\[+\s*["']?([\w-]+)""")
_KEY = re.compile(r"""\s*["']?([\w-]+)["']?\s*(?:\.\s*["']?([\w-]+)["']?\s*)?[=.]""")
_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)


class Entry(NamedTuple):
    value: Any
    place: Place


def read_config(path: Path, known: Mapping[str, Collection[str]]) -> dict[str, dict[str, Entry]]:
    """Read the entries by table and key. `known` has each command's keys, and any may stand in the table `TOP`."""
    text = read_text(path)
    document, lines = _parse(text, path), _lines_of_keys(text)
    tables: dict[str, dict[str, Entry]] = {name: {} for name in (TOP, *known)}

    def place(table: str, key: str) -> Place:
        return Place(str(path), lines.get((table, key)) or lines.get((TOP, table), 0))

    def add(table: str, written_table: str, written: str, value: Any) -> None:
        key, where = _plain(written), place(written_table, written)
        allowed = known[table] if table else {key for keys in known.values() for key in keys}
        if key not in allowed:
            owners = ", ".join(f"[{command}]" for command, keys in known.items() if key in keys)
            hint = f"; it belongs in {owners}" if owners else suggestion(key, allowed)
            raise SourceError(where, f"{f'[{written_table}] has' if table else 'there is'} no setting {written}{hint}")
        if key in tables[table]:
            raise SourceError(where, f"{key} is set twice")
        tables[table][key] = Entry(value, where)

    for name, content in document.items():
        if not isinstance(content, dict):
            add(TOP, TOP, name, content)
        elif _plain(name) in known:
            for key, value in content.items():
                add(_plain(name), name, key, value)
        else:
            raise SourceError(place(TOP, name), f"there is no command {name}{suggestion(name, known)}")
    return tables


def _plain(name: str) -> str:
    return name.replace("-", "_")


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise SourceError(Place(str(path), 0), "its lists nest too deeply") from None
    except ValueError as error:
        found = _POSITION.fullmatch(str(error))
        cause, line = (found[1], int(found[2] or text.rstrip().count("\n") + 1)) if found else (str(error), 0)
        hint = '; text needs straight quotes, as in host = "::1"' * cause.startswith(("Invalid value", "Expected new"))
        raise SourceError(Place(str(path), line), f"not TOML: {cause[:1].lower()}{cause[1:]}{hint}") from None


def _lines_of_keys(text: str) -> dict[tuple[str, str], int]:
    """Find each key's line, which tomllib does not tell. A table's own line is that of a key in `TOP`."""
    table = TOP
    lines: dict[tuple[str, str], int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if heading := _TABLE.match(line):
            table = heading[1]
            lines.setdefault((TOP, table), number)
        elif key := _KEY.match(line):
            lines.setdefault((table, key[1]), number)
            if key[2] and not table:
                lines.setdefault((key[1], key[2]), number)
    return lines
