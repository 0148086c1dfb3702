"""Finds the engines and slot types that a task file names: in the domain's hooks.py, or in an installed package."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar, cast

from hub.errors import SourceError, suggestion
from hub.serving import explain
from servers.domain.task import Named, concept_key

Plugin = TypeVar("Plugin")

# Each line of a task file that can name a plug-in, and the group of entry points where a package registers one.
ENTRY_POINTS = {
    "Type": "hubbub.slot_types",
    "Parser": "hubbub.parsers",
    "Recognizer": "hubbub.recognizers",
    "Front_End": "hubbub.front_ends",
    "Voice": "hubbub.voices",
}


def find_plugin(
    directive: str,
    named: Named,
    contract: type[Plugin],
    hooks: Mapping[str, Any],
    built_in: Collection[str] = (),
    fallback: type[Plugin] | None = None,
) -> type[Plugin]:
    """Find the subclass of `contract` that a line names, whatever the case and underscores. `hooks.py` comes first.

    The `fallback` comes last. `built_in` are the other names that the line could have had, for the error.
    """
    # It takes long to import, and most domains name no plug-in.
    from importlib.metadata import entry_points

    own = {name: value for name, value in hooks.items() if _fulfils(value, contract)}
    for name, plugin in own.items():
        if concept_key(name) == concept_key(named.name):
            return cast(type[Plugin], plugin)
    installed = entry_points(group=ENTRY_POINTS[directive])
    for entry in installed:
        if concept_key(entry.name) != concept_key(named.name):
            continue
        try:
            plugin = entry.load()
        except Exception as error:
            raise SourceError(named.place, f"{entry.value} cannot be loaded: {explain(error)}") from None
        if not _fulfils(plugin, contract):
            raise SourceError(named.place, f"{entry.value} is not a subclass of hubbub.{contract.__name__}")
        return cast(type[Plugin], plugin)
    if fallback:
        return fallback
    for name, value in hooks.items():
        if isinstance(value, type) and value is not contract and concept_key(name) == concept_key(named.name):
            raise SourceError(named.place, f"{name} in hooks.py is not a subclass of hubbub.{contract.__name__}")
    hint = suggestion(named.name, [*built_in, *own, *installed.names])
    cause = f"neither hooks.py nor an installed package has a hubbub.{contract.__name__} named {named.name}"
    if built_in:
        cause = f"expected {directive}: {' or '.join(built_in)}, or your own, but {cause}"
    raise SourceError(named.place, cause + hint)


def _fulfils(value: object, contract: type) -> bool:
    return isinstance(value, type) and issubclass(value, contract) and value is not contract
