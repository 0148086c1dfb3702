"""Which objects of a map are places, and of what kind: kinds.csv."""

from pathlib import Path
from typing import NamedTuple

from hubbub.toolkit import read_table

from .conditions import Tags


class Kind(NamedTuple):
    tags: list[str]
    said: list[str]
    typed: list[str]


_COLUMNS = ("tags", "also_said", "also_typed")
KINDS = {
    row["kind"]: Kind(*(row[column].split("|") if row[column] else [] for column in _COLUMNS))
    for row in read_table(Path(__file__).with_name("kinds.csv"))
}
_BY_TAG = {tag: [name for name in KINDS if tag in KINDS[name].tags] for kind in KINDS.values() for tag in kind.tags}
_KEYS = {tag.partition("=")[0] for tag in _BY_TAG}
# Where things share a name, a caller means the one in the earliest of these groups.
_RANKS = (
    {"amenity", "shop", "tourism", "office", "craft", "healthcare"},
    {"leisure", "historic", "club", "emergency"},
    {"place"},
    {"building", "landuse", "man_made", "addr:housenumber"},
)


def kinds_of(tags: Tags) -> list[str]:
    pairs = (f"{key}={value.strip().lower()}" for key in _KEYS & tags.keys() for value in tags[key].split(";"))
    found = {kind for pair in pairs for kind in _BY_TAG.get(pair, ())}
    if tags.get("amenity") != "place_of_worship":
        found -= {"church", "mosque", "synagogue"}
    return [kind for kind in KINDS if kind in found] if found else []


def rank_of(tags: Tags) -> int | None:
    """Rank an object among its namesakes, from 0. None if it is not somewhere to drive to."""
    if not tags.keys() & {"name", "brand"}:
        return 0 if tags.get("access") not in ("private", "no") and kinds_of(tags) else None
    rank = next((rank for rank, keys in enumerate(_RANKS) if keys & tags.keys()), None)
    return 1 if rank != 0 and kinds_of(tags) else rank


def is_of_interest(tags: Tags) -> bool:
    return "addr:housenumber" in tags or rank_of(tags) is not None
