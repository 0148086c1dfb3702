"""Finds the slot type that a Type: line names, and reads the grammar that a type brings."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from hub.errors import HubbubError, Place, SourceError
from hub.serving import explain
from hub.sources import is_file, read_lines, read_text
from servers.domain.plugins import find_plugin
from servers.domain.task import Named, concept_key
from servers.slots.base import SlotType
from servers.slots.built_in import BUILT_IN, REPLACEABLE

# Through these, all of an outsider's code is run.
_GUARDED_METHODS = ("resolution", "say", "sort_key", "from_keys")


class SlotTypes:
    """One object for each type of a task. `hooks` is called only for a type that is not built in."""

    def __init__(self, hooks: Callable[[], Mapping[str, Any]] = dict) -> None:
        self._hooks = hooks
        self._found = dict(BUILT_IN)

    def find(self, named: Named) -> SlotType:
        key = concept_key(named.name)
        if key not in self._found:
            shipped = [*BUILT_IN, *REPLACEABLE]
            plugin = find_plugin("Type", named, SlotType, self._hooks(), shipped, fallback=REPLACEABLE.get(key))
            self._found[key] = _make(plugin, named)
        return self._found[key]


def _make(plugin: type[SlotType], named: Named) -> SlotType:
    try:
        slot_type = plugin()
    except Exception as error:
        raise SourceError(named.place, f"the slot type {named.name} cannot be made: {explain(error)}") from None
    is_list = isinstance(slot_type.examples, list | tuple)
    if not is_list or not all(isinstance(text, str) for text in (slot_type.grammar, *slot_type.examples)):
        raise SourceError(named.place, f"{plugin.__name__} needs a string as its grammar, and a list as its examples")
    slot_type.name = named.name.lower()
    for method in _GUARDED_METHODS:
        setattr(slot_type, method, _naming_faults(getattr(slot_type, method), slot_type.name))
    return slot_type


def _naming_faults(method: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
    """Wrap a method so that a bug in it is reported with its line and the type's name."""

    def guarded(argument: Any) -> Any:
        try:
            return method(argument)
        except Exception as error:
            raise HubbubError(f"{explain(error)} (in the slot type {name})") from error

    return guarded


def grammar_lines(slot_type: SlotType, library: Path) -> Iterator[tuple[Place, str]]:
    """Give the lines of a type's grammar, with those of the `library` files that it includes."""
    start = start_of_grammar(slot_type)
    for number, line in enumerate(textwrap.dedent(slot_type.grammar).split("\n"), start.line):
        place = Place(start.file, number)
        if not line.startswith("#include"):
            yield place, line
            continue
        name = line.removeprefix("#include").strip()
        if not is_file(library / name):
            known = ", ".join(sorted(path.name for path in library.glob("*.gra")))
            raise SourceError(place, f"a slot type's grammar can include only the library's files: {known}")
        yield from read_lines(library / name)


def start_of_grammar(slot_type: SlotType) -> Place:
    """Find the grammar in its Python file. One that was computed is named instead, as Weight.grammar."""
    owner = next(base for base in type(slot_type).__mro__ if "grammar" in vars(base))
    file = getattr(inspect.getmodule(owner), "__file__", None) or ""
    # The built-in types' grammars only include files, which have places of their own.
    if slot_type not in BUILT_IN.values() and file.endswith(".py"):
        before, found, _ = read_text(Path(file)).partition(slot_type.grammar or f"class {type(slot_type).__name__}")
        if found:
            return Place(file, before.count("\n") + 1)
    return Place(f"{owner.__name__}.grammar", 1)
