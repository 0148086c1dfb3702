"""House numbers of every form, typed and spoken, and the import's account of them. The map is generated."""

import pytest
import sqlalchemy

import hubbub
from tasks.navigation.geometry import metres
from tasks.navigation.house_numbers import split_tag
from tasks.navigation.importer import import_map
from tasks.navigation.sample import osm_xml, point_at

# Each street runs east, 200 m north of the one before, with a house every 100 m.
STREETS = {
    "246th Street": ["84-05", "84-45", "84-49", "84-53", "84-61", "84-86", "85-01", "85-11A"],
    "82nd Avenue": ["100-12", "200-05", "214-16", "214-20", "214-30"],
    "46th Street": ["30-10", "30-20"],
    "6th Street": ["84-36", "84-44"],
    "Main Street": ["12", "12A", "12b", "14-18", "21;23", "30 F", "226", "226 1/2", "723-B", "1920-24", "6729½"],
    "Mill Lane": ["7a-c", "12", "14", "12/3", "N123", "40 bis"],
    "East Dock Road": ["10", "20"],
    "West Dock Road": ["14"],
    "Bare Road": [],
}


def house(street, number):
    return 100 * (STREETS[street].index(number) + 1), 200 * list(STREETS).index(street) + 15


def town():
    norths = range(0, 200 * len(STREETS), 200)
    ways = [(f"highway=residential|name={name}", [(0, y), (1500, y)]) for name, y in zip(STREETS, norths, strict=True)]
    ways.append(("highway=primary|name=Union Turnpike", [(0, north) for north in (-500, *norths)]))
    nodes = [
        (f"addr:street={street}|addr:housenumber={number}", house(street, number))
        for street, numbers in STREETS.items()
        for number in numbers
    ]
    return osm_xml(ways, [*nodes, ("amenity=townhall|name=Town Hall", (15, -400))])


@pytest.fixture(scope="module")
def town_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "town.osm"
    path.write_text(town(), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def system(town_file):
    with hubbub.System("navigation", data=town_file) as system:
        yield system


def arrives_at(turn, spot):
    return bool(turn.results) and metres(turn.results[-1]["path"][0], point_at(*spot)) < 20


@pytest.mark.parametrize(
    ("asked", "street", "number"),
    [
        *((f"{number} 246th Street", "246th Street", number) for number in STREETS["246th Street"]),
        *((f"{number} 82nd Ave", "82nd Avenue", number) for number in STREETS["82nd Avenue"]),
        ("8449 246th St", "246th Street", "84-49"),
        ("eighty four oh five two hundred and forty sixth street", "246th Street", "84-05"),
        ("two fourteen dash sixteen eighty second avenue", "82nd Avenue", "214-16"),
        ("two one four one six eighty second avenue", "82nd Avenue", "214-16"),
        ("12 Main Street", "Main Street", "12"),
        ("12A Main Street", "Main Street", "12A"),
        ("12 B Main Street", "Main Street", "12b"),
        ("Main Street 12b", "Main Street", "12b"),
        ("30F Main Street", "Main Street", "30 F"),
        ("30 Main Street", "Main Street", "30 F"),
        ("723B Main Street", "Main Street", "723-B"),
        ("14-18 Main Street", "Main Street", "14-18"),
        ("fourteen to eighteen Main Street", "Main Street", "14-18"),
        ("16 Main Street", "Main Street", "14-18"),
        ("1922 Main Street", "Main Street", "1920-24"),
        ("1920-24 Main Street", "Main Street", "1920-24"),
        ("23 Main Street", "Main Street", "21;23"),
        ("226 Main Street", "Main Street", "226"),
        ("226 1/2 Main Street", "Main Street", "226 1/2"),
        ("226½ Main Street", "Main Street", "226 1/2"),
        ("6729 1/2 Main Street", "Main Street", "6729½"),
        ("7B Mill Lane", "Mill Lane", "7a-c"),
        ("12/3 Mill Lane", "Mill Lane", "12/3"),
        ("N123 Mill Lane", "Mill Lane", "N123"),
        ("40 bis Mill Lane", "Mill Lane", "40 bis"),
    ],
)
def test_an_address_is_found_at_either_end_of_a_trip(system, asked, street, number):
    with system.call() as call:
        turn = call.say(f"from Town Hall to {asked}")
        assert arrives_at(turn, house(street, number)) and "not on the map" not in turn.say, turn.say
    with system.call() as call:
        turn = call.say(f"from {asked} to Town Hall")
        assert turn.results and metres(turn.results[0]["path"][0], point_at(*house(street, number))) < 20, turn.say


@pytest.mark.parametrize(
    ("asked", "told"),
    [
        ("84-57 246th Street", "Number 84-57 is not on the map, so I've placed it between 84-53 and 84-61."),
        ("214-18 82nd Avenue", "Number 214-18 is not on the map, so I've placed it between 214-16 and 214-20."),
        ("100-14 82nd Avenue", "Number 100-14 is not on the map"),
        ("84-40 6th Street", "Number 84-40 is not on the map, so I've placed it between 84-36 and 84-44."),
        ("226C Main Street", "Number 226C is not on the map, so I'm using the nearest that is, number 226."),
        ("12 1/2 Mill Lane", "Number 12 1/2 is not on the map, so I'm using the nearest that is, number 12."),
        ("12-14 Mill Lane", "Number 12-14 is not on the map, so I'm using the nearest that is, number 12."),
        ("14 E Dock Road", "to 14 East Dock Road"),
        ("5B Bare Road", "no house numbers on Bare Road"),
        ("84-49 246th Stret", "Do you mean 84-49 Two Hundred Forty Sixth Street"),
    ],
)
def test_the_driver_is_told_of_a_guess(system, asked, told):
    with system.call() as call:
        assert told in call.say(f"from Town Hall to {asked}").say


@pytest.mark.full
def test_spoken_addresses(town_file, caller):
    lines = {
        "eighty four forty nine two hundred forty sixth street": ("246th Street", "84-49"),
        "two fourteen sixteen, eighty second avenue": ("82nd Avenue", "214-16"),
        "twelve B, Main Street": ("Main Street", "12b"),
        "two twenty six and a half Main Street": ("Main Street", "226 1/2"),
    }
    with hubbub.System("navigation", data=town_file, hearing=True, whisper="none") as system:
        for line, address in lines.items():
            with system.call() as call:
                call.say("I'm at Town Hall")
                turn = call.play(caller(f"take me to {line}"))
                turn = call.say("yes") if turn.act == "confirm" else turn
                assert arrives_at(turn, house(*address)), (line, turn.say)


def test_a_tag_may_hold_several_numbers():
    assert split_tag("1; 3,5 & 7") == ["1", "3", "5", "7"]
    assert split_tag("7a–7c") == ["7A", "7B", "7C"]
    assert split_tag("s/n") == split_tag("12345678") == []


def test_the_import_accounts_for_every_object_with_a_house_number():
    on_main = "addr:street=Main St|addr:housenumber="
    nodes = [
        ("addr:housenumber=9", (90, 20)),
        (f"{on_main}1;3", (10, 20)),
        (f"{on_main}1", (12, 20)),
        (f"{on_main}1", (5000, 20)),
        (f"{on_main}none", (30, 20)),
        ("addr:housenumber=7", (70, 20)),
    ]
    ways = [
        ("highway=residential|name=Main St", [(0, 0), (6000, 0)]),
        (f"highway=service|{on_main}5", [(0, 0), (0, 50)]),
    ]
    tags = '<tag k="addr:street" v="Main St"/><tag k="addr:housenumber" v="{}"/>'
    others = f"""
        <way id="9"><nd ref="998"/><nd ref="999"/>{tags.format(11)}</way>
        <relation id="1"><member type="way" ref="2" role="outline"/>
          <tag k="type" v="building"/>{tags.format(13)}</relation>
        <relation id="2"><member type="node" ref="1" role="house"/>
          <tag k="type" v="associatedStreet"/><tag k="name" v="Main St"/></relation>"""
    with sqlalchemy.create_engine("sqlite://").connect() as database:
        summary = import_map(database, osm_xml(ways, nodes).replace("</osm>", f"{others}</osm>").encode())
        numbers = database.exec_driver_sql("select number from addresses").scalars().all()
    assert sorted(map(int, numbers)) == [1, 1, 3, 5, 9, 13]
    assert "addresses: 6;" in summary
    assert summary.endswith(
        "Objects with a house number: 9 "
        "(5 used, 1 repeating an address, 1 with no position, 1 with no readable number, 1 with no street)."
    )
