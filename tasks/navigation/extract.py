"""Reads what a driver needs from an OpenStreetMap file. Its objects may come in any order, and some may be missing."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hubbub.toolkit import FileError

from .access import Access, node_access
from .conditions import Tags
from .geometry import Point
from .kinds import is_of_interest
from .road_rules import ROAD_CLASSES, units_implied

_FORMATS = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2"}


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


class Restriction(NamedTuple):
    """A rule on turns. `members` are by role, each a type ("n" or "w") and an id."""

    tags: Tags
    members: dict[str, list[tuple[str, int]]]


class Feature(NamedTuple):
    """A place or an address, with its one point or its outline."""

    tags: Tags
    points: list[Point]


@dataclass
class Extract:
    roads: list[Way] = field(default_factory=list)
    points: dict[int, Point] = field(default_factory=dict)
    barriers: dict[int, Access] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
    features: list[Feature] = field(default_factory=list)
    # The streets that relations give to houses, by a house's type ("n", "w" or "r") and id.
    streets_of_houses: dict[tuple[str, int], str] = field(default_factory=dict)
    unplaced_addresses: int = 0
    # How many objects' tags point to miles, and how many to kilometres.
    units: Counter[str | None] = field(default_factory=Counter)

    def add_feature(self, member: tuple[str, int], tags: Tags, points: list[Point]) -> None:
        if member in self.streets_of_houses:
            tags = {"addr:street": self.streets_of_houses[member]} | tags
        if points:
            self.features.append(Feature(tags, points))
        elif "addr:housenumber" in tags:
            self.unplaced_addresses += 1


class Outline(NamedTuple):
    """A way or a relation that is a place or an address, before its nodes are read."""

    member: tuple[str, int]
    tags: Tags
    nodes: list[int]


def read_extract(source: Path | bytes) -> Extract:
    """Read a map from a file, whose content tells its format, or from XML."""
    try:
        return _read(_from_utf16(source) if isinstance(source, Path) else source)
    except (RuntimeError, ValueError) as error:
        cause = f"this is not a whole OpenStreetMap extract (.osm.pbf or .osm): {error}"
        raise FileError(Path(str(source)), cause) from None


def _from_utf16(path: Path) -> Path | bytes:
    """Convert a file in UTF-16, since an editor that saves XML so leaves its declaration saying UTF-8."""
    with path.open("rb") as file:
        if file.read(2) not in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            return path
    return re.sub(r"^<\?xml.*?\?>", "", path.read_text(encoding="utf-16")).encode()


def _read(source: Path | bytes) -> Extract:
    extract = Extract()
    areas = _read_relations(source, extract)
    rims: dict[int, list[int]] = {way: [] for _, ways in areas for way in ways}
    outlines = _read_ways(source, extract, rims)
    for area, ways in areas:
        area.nodes.extend(node for way in ways for node in rims[way])
        outlines.append(area)
    wanted = {node for way in extract.roads for node in way.nodes}
    wanted.update(node for outline in outlines for node in outline.nodes)
    _read_nodes(source, extract, wanted)
    for member, tags, nodes in outlines:
        points = [extract.points[node] for node in dict.fromkeys(nodes) if node in extract.points]
        extract.add_feature(member, tags, points)
    return extract


def _read_relations(source: Path | bytes, extract: Extract) -> list[tuple[Outline, list[int]]]:
    """Add the restrictions and the houses' streets, and give the places and addresses, each with its outer ways."""
    areas = []
    for relation in _objects(source, "RELATION"):
        tags, members = _tags(relation), [(member.role, member.type, member.ref) for member in relation.members]
        type_ = tags.get("type", "")
        if type_.startswith("restriction"):
            roles = {role: [(kind, ref) for its, kind, ref in members if its == role] for role in ("from", "via", "to")}
            extract.restrictions.append(Restriction(tags, roles))
        elif type_ in ("associatedStreet", "street") and "name" in tags:
            houses = [(kind, ref) for role, kind, ref in members if role in ("house", "address")]
            extract.streets_of_houses |= dict.fromkeys(houses, tags["name"])
        if "addr:housenumber" in tags or (type_ == "multipolygon" and is_of_interest(tags)):
            area = Outline(("r", relation.id), tags, [ref for _, kind, ref in members if kind == "n"])
            areas.append((area, [ref for role, kind, ref in members if kind == "w" and role != "inner"]))
    return areas


def _read_ways(source: Path | bytes, extract: Extract, rims: dict[int, list[int]]) -> list[Outline]:
    """Add the roads, fill in `rims`, and give the ways that are places or addresses."""
    outlines, roads = [], {}
    for way in _objects(source, "WAY"):
        tags = _tags(way)
        is_road, is_feature = tags.get("highway") in ROAD_CLASSES, is_of_interest(tags)
        if not (is_road or is_feature or way.id in rims):
            continue
        nodes = [node.ref for node in way.nodes]
        extract.units[units_implied(tags)] += 1
        if way.id in rims:
            rims[way.id] = nodes
        if is_road:
            roads[way.id] = Way(way.id, nodes, tags)
            # A road's name is no place's, but a drive may carry its house's address.
            tags = {key: value for key, value in tags.items() if key.startswith("addr:")}
        if is_feature and (not is_road or "addr:housenumber" in tags):
            outlines.append(Outline(("w", way.id), tags, nodes))
    extract.roads = list(roads.values())
    return outlines


def _read_nodes(source: Path | bytes, extract: Extract, wanted: set[int]) -> None:
    for node in _objects(source, "NODE"):
        is_wanted, has_tags = node.id in wanted, len(node.tags)
        if not (is_wanted or has_tags):
            continue
        location = node.location
        points = [(location.lat, location.lon)] if location.valid() else []
        tags = _tags(node) if has_tags else {}
        if is_wanted and points:
            extract.points[node.id] = points[0]
        if is_wanted and tags and (access := node_access(tags)) != Access.OPEN:
            extract.barriers[node.id] = access
        if tags and is_of_interest(tags):
            extract.add_feature(("n", node.id), tags, points)
            extract.units[units_implied(tags)] += 1


def _tags(item: Any) -> Tags:
    return {tag.k: value for tag in item.tags if (value := " ".join(tag.v.split()))}


def _objects(source: Path | bytes, kind: str) -> Iterator[Any]:
    # Only a new map needs it, and a call on a cached one should not wait for it.
    import osmium

    file: Any = osmium.io.FileBuffer(source, "osm") if isinstance(source, bytes) else None
    if isinstance(source, Path):
        file = osmium.io.File(str(source.absolute()), _format(source))
    items: Any = osmium.FileProcessor(file, getattr(osmium.osm, kind))
    return (item for item in items if item.visible)


def _format(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(32)
    if not start:
        raise ValueError("it is empty")
    packed = (name for magic, name in _FORMATS.items() if start.startswith(magic))
    return "pbf" if b"OSMHeader" in start else next(packed, "osm")
