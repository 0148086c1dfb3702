"""Finds the slot type that a Type: line names, and reads the grammar that a type brings."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import msgspec

from hub.errors import HubbubError, Place, SourceError
from hub.serving import explain
from hub.sources import is_file, read_lines, read_text
from servers.domain.plugins import find_plugin
from servers.domain.task import Named, concept_key
from servers.english import saying
from servers.slots.base import SlotType
from servers.slots.built_in import BUILT_IN, REPLACEABLE

# The public members of a type: what each attribute may be, and what each method may give.
_ATTRIBUTES: dict[str, tuple[Any, str]] = {
    "grammar": (str, "a string"),
    "concept": (str, "a string"),
    "examples": (list[str], "a list"),
    "keypad_hint": (str | None, "a string"),
    "key_count": (int | None, "a whole number"),
}
_METHODS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "resolve": (lambda value: isinstance(value, str | int | float | None), "a string, a number or None"),
    "say": (lambda words: isinstance(words, str), "a string"),
    "sort_key": (lambda key: key is not None, "something that can be put in order"),
    "from_keys": (lambda words: isinstance(words, str | None), "a string or None"),
}
PUBLIC_MEMBERS = (*_ATTRIBUTES, *_METHODS)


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
    for member, (allowed, wanted) in _ATTRIBUTES.items():
        try:
            msgspec.convert(getattr(slot_type, member), allowed)
        except msgspec.ValidationError:
            cause = f"{plugin.__name__} needs {wanted} as its {member}, not {getattr(slot_type, member)!r:.40}"
            raise SourceError(named.place, cause) from None
    slot_type.name = named.name.lower()
    for member in _METHODS:
        setattr(slot_type, member, _guarded(slot_type, member, place_of(slot_type, member) or named.place))
    return slot_type


def _guarded(slot_type: SlotType, member: str, place: Place) -> Callable[[Any], Any]:
    """Wrap a method, so that a bug in it or a wrong result is reported with its line and the type's name."""
    method = getattr(slot_type, member)
    is_allowed, wanted = _METHODS[member]

    def guarded(argument: Any) -> Any:
        try:
            result = method(argument)
            if not is_allowed(result):
                given = "None" if result is None else saying.article(type(result).__name__)
                raise SourceError(place, f"{member} must give {wanted}, not {given}")
        except Exception as error:
            raise HubbubError(f"{explain(error)} (in the slot type {slot_type.name})") from error
        return result

    return guarded


def place_of(slot_type: SlotType, member: str) -> Place | None:
    """Find where a method was written. None for any other member."""
    code = getattr(getattr(type(slot_type), member), "__code__", None)
    return Place(code.co_filename, code.co_firstlineno) if code else None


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
