"""Quillhaven, a fictional town in the middle of the Atlantic, as an OpenStreetMap file."""

import math
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .geometry import METRES_A_DEGREE, Point

SOUTH_WEST = 30.0, -40.0

# Metres east and north of the town's corner.
Metres = tuple[int, int]


def _east(north: int, first: int = 0, last: int = 1600) -> list[Metres]:
    return [(east, north) for east in range(first, last + 1, 400)]


def _north(east: int) -> list[Metres]:
    return [(east, north) for north in range(0, 901, 300)]


# Each with its tags, and its points. Roads meet where they share one.
_ROADS: list[tuple[str, list[Metres]]] = [
    ("highway=residential|name=Harbor Rd", _east(0)),
    ("highway=primary|name=Main St|ref=US 40|maxspeed=35 mph", [*_east(300), (1980, 300)]),
    ("highway=tertiary|name=Park Ave W.", _east(600, last=800)),
    ("highway=tertiary|name=22nd St.", _east(600, first=800)),
    ("highway=residential|name=Dr. King Dr.", _east(900)),
    ("highway=residential|name=1st Ave", _north(0)),
    ("highway=residential|name=St. Paul St.|oneway=yes", _north(400)),
    ("highway=residential|name=Mill Ln|oneway=-1", _north(800)),
    ("highway=secondary|name=Orchard St", _north(1200)),
    ("highway=residential|name=Beacon St", _north(1600)),
    ("highway=primary|junction=roundabout", [(1980, 300), (2000, 280), (2020, 300), (2000, 320), (1980, 300)]),
    ("highway=residential|name=Cannery Way", [(2000, 280), (2000, 0), (1600, 0)]),
    ("highway=residential|name=College Hill", [(2000, 320), (2000, 900), (1600, 900)]),
    ("highway=primary|name=Coast Hwy", [(2020, 300), (2400, 300), (2700, 300)]),
    ("highway=motorway_link|destination=Airport", [(2400, 300), (2480, 380), (2500, 700)]),
    ("highway=motorway|ref=I 95|maxspeed=65 mph", [(2500, 400), (2500, 700), (2500, 4000), (2500, 4500)]),
    ("highway=motorway_link", [(2500, 4000), (2530, 4200), (2600, 4400)]),
    ("highway=secondary|name=Airport Blvd", [(2300, 4400), (2600, 4400), (3200, 4400)]),
    ("highway=motorway_link", [(2300, 4400), (2440, 4200), (2460, 4000)]),
    ("highway=motorway|ref=I 95|maxspeed=65 mph", [(2460, 4500), (2460, 4000), (2460, 700), (2460, 400)]),
    ("highway=motorway_link", [(2460, 700), (2420, 500), (2400, 300)]),
    ("highway=residential|name=Gull Island Rd", [(0, -1500), (900, -1500), (1800, -1600)]),
]
_PLACES: list[tuple[str, Metres]] = [
    ("railway=station|name=Union Station|addr:housenumber=10|addr:street=Main St", (60, 320)),
    ("amenity=library|name=Quillhaven Library|addr:housenumber=410|addr:street=22nd St.", (1400, 620)),
    ("amenity=townhall|name=Town Hall|addr:housenumber=200|addr:street=Main St", (700, 320)),
    ("amenity=bank|name=Mariners Bank|addr:housenumber=300|addr:street=Main St", (1100, 320)),
    ("amenity=pharmacy|name=Foxglove Pharmacy|addr:housenumber=305|addr:street=Main St", (1120, 280)),
    ("amenity=cafe|name=Copper Kettle|addr:housenumber=25|addr:street=Harbor Rd", (200, -20)),
    ("amenity=cafe|name=Copper Kettle", (1220, 750)),
    ("amenity=cafe|name=Copper Kettle", (3000, 4420)),
    ("amenity=cafe|name=Café Zoë", (380, 450)),
    ("amenity=restaurant|cuisine=pizza|name=Rosa's Pizza", (820, 150)),
    ("amenity=restaurant|cuisine=chinese|name=Jade Lantern", (1580, 450)),
    ("amenity=pub|name=The Anchor & Whistle", (1000, -20)),
    ("shop=car_repair|name=Otto's Garage|addr:housenumber=8|addr:street=Cannery Way", (2020, 100)),
    ("shop=car_repair|name=Piston Brothers", (-20, 750)),
    ("shop=car_repair|name=Northside Motors", (1000, 920)),
    ("shop=car_repair|name=Runway Auto Care", (2800, 4380)),
    ("amenity=fuel|name=Tidewater Fuel", (2200, 280)),
    ("amenity=fuel|name=Tidewater Fuel", (200, 920)),
    ("shop=supermarket|name=Greenleaf Market", (1180, 150)),
    ("amenity=hospital|name=St. Brendan's Hospital|alt_name=County General", (600, 920)),
    ("amenity=college|name=Quillhaven College", (2020, 700)),
    ("tourism=hotel|name=Seagrass Hotel", (1400, -20)),
    ("tourism=museum|name=Maritime Museum", (600, -20)),
    ("leisure=park|name=Heron Park", (200, 630)),
    ("amenity=parking", (20, 150)),
    ("aeroway=aerodrome|name=Quillhaven Airport", (3200, 4430)),
    ("tourism=attraction|name=Gull Island Lighthouse", (1790, -1620)),
]


def point_at(east: float, north: float) -> Point:
    shrink = math.cos(math.radians(SOUTH_WEST[0]))
    return SOUTH_WEST[0] + north / METRES_A_DEGREE, SOUTH_WEST[1] + east / METRES_A_DEGREE / shrink


def sample_map() -> str:
    return osm_xml(_ROADS, _PLACES)


def osm_xml(ways: list[tuple[str, list[Metres]]], nodes: list[tuple[str, Metres]]) -> str:
    """Write a map, from tags as "key=value|key=value". Ways and nodes are numbered from 1, tagged nodes first."""
    root = Element("osm", version="0.6")

    def add(kind: str, number: int, tags: str, **attributes: str) -> Element:
        element = SubElement(root, kind, {"id": str(number), **attributes})
        for key, _, value in (tag.partition("=") for tag in tags.split("|") if tag):
            SubElement(element, "tag", k=key, v=value)
        return element

    tagged = {spot: tags for tags, spot in nodes}
    numbers = {spot: n for n, spot in enumerate(dict.fromkeys([*tagged, *(s for _, line in ways for s in line)]), 1)}
    for spot, number in numbers.items():
        latitude, longitude = point_at(*spot)
        add("node", number, tagged.get(spot, ""), lat=f"{latitude:.7f}", lon=f"{longitude:.7f}")
    for number, (tags, line) in enumerate(ways, 1):
        add("way", number, tags)[:0] = [Element("nd", ref=str(numbers[spot])) for spot in line]
    indent(root)
    return tostring(root, encoding="unicode")
