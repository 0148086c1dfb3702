"""Imports a map, and answers the queries of navigation.task from it."""

from pathlib import Path
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, Engine, inspect

from .guide import Guide, Row
from .importer import import_map
from .kinds import KINDS
from .sample import sample_map

DATA_VERSION = repr(KINDS)

_guides: WeakKeyDictionary[Engine, Guide] = WeakKeyDictionary()


def load(database: Connection, path: Path) -> str:
    return import_map(database, path)


def build(database: Connection) -> None:
    if not inspect(database).has_table("map"):
        import_map(database, sample_map().encode(), credit=None)


def prepare(database: Connection) -> Guide:
    if database.engine not in _guides:
        _guides[database.engine] = Guide(database)
    return _guides[database.engine]


def compute(database: Connection, about: str, rows: list[Row]) -> list[Row]:
    """Answer a query. Each selects one row of inputs, for the guide's method of the same name."""
    found: list[Row] = getattr(prepare(database), about.lower())(rows[0])
    return found
