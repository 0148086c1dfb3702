"""Turns an OpenStreetMap extract into the domain's tables."""

from pathlib import Path

from sqlalchemy import Connection

from hubbub.toolkit import FileError

from .addresses import add_addresses
from .extract import read_extract
from .geometry import length
from .network import add_roads
from .places import add_places
from .road_rules import KILOMETRES, MILES
from .tables import store
from .vocabulary import add_vocabulary

CREDIT = "© OpenStreetMap contributors"


def import_map(database: Connection, source: Path | bytes, credit: str | None = CREDIT) -> str:
    extract = read_extract(source)
    if not (segments := add_roads(database, extract)):
        cause = "its roads are closed to cars, or it lacks their nodes" if extract.roads else "it has no roads"
        raise FileError(Path(str(source)), f"nothing on this map can be driven on: {cause}")
    places = add_places(database, extract.features)
    account = add_addresses(database, extract)
    by_weight = sorted((segment.road for segment in segments), key=lambda road: -road.weight)
    streets = dict.fromkeys(road.name for road in by_weight if road.name)
    add_vocabulary(database, places, streets)
    units = MILES if extract.units[MILES] > extract.units[KILOMETRES] else KILOMETRES
    store(database, "map", "credit units", [(credit, units)])
    addresses = database.exec_driver_sql("select count(*) from addresses").scalar()
    rules = database.exec_driver_sql("select count(*) from turn_rules").scalar()
    kilometres = sum(length(segment.points) for segment in segments) / 1000
    return (
        f"Read {kilometres:,.0f} km of road. Streets: {len(streets):,}; "
        f"places: {len(places):,}; addresses: {addresses:,}; turn restrictions: {rules:,}. Distances are in {units}. "
        f"{account}"
    )
