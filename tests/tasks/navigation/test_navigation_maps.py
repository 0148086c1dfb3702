"""Importing, routing and wording, on tiny maps. Points are metres east and north."""

import gzip
import json
from xml.sax.saxutils import escape

import osmium
import pytest
import sqlalchemy

from hubbub import HubbubError
from tasks.navigation.geometry import metres
from tasks.navigation.guide import HERE, Guide
from tasks.navigation.importer import import_map
from tasks.navigation.measures import read_distance, say_distance
from tasks.navigation.odometer import Progress, progress_after
from tasks.navigation.sample import osm_xml, point_at, sample_map
from tasks.navigation.street_names import key_of, say_street


def road(name, *points, tags="", highway="residential"):
    return f"highway={highway}|name={name}|{tags}", list(points)


def relation(tags, *members):
    inner = [f'<member type="{kind}" ref="{ref}" role="{role}"/>' for role, kind, ref in members]
    inner += ['<tag k="{}" v="{}"/>'.format(*escape(tag).split("=", 1)) for tag in tags.split("|")]
    return f'<relation id="1">{"".join(inner)}</relation>'


def database_of(source):
    database = sqlalchemy.create_engine("sqlite://").connect()
    import_map(database, source.encode() if isinstance(source, str) else source)
    return database


def guide_of(ways, nodes=(), extra=""):
    return Guide(database_of(osm_xml(ways, list(nodes)).replace("</osm>", f"{extra}</osm>")))


def text(east, north, *heading):
    return " ".join(map(str, (*point_at(east, north), *heading)))


def route(guide, start, end, **more):
    asked = {"origin": start and text(*start), "origin_street": "", "place": text(*end), "place_street": ""}
    return guide.route(asked | {"origin": asked["origin"] or HERE, "name": "it", "units": None} | more)


def distance(*arguments, **more):
    rows = route(*arguments, **more)
    return round(sum(row["distance_m"] for row in rows), -1) if rows else None


def instructions(*arguments, **more):
    return [row["instruction"] for row in route(*arguments, **more)[1:-1]]


def shortcut(tags="", nodes=()):
    """From (-50, 0) to (450, 0) is 500 m straight, and 1,100 m round."""
    ways = [road("West", (-100, 0), (0, 0)), road("Short", (0, 0), (200, 0), (400, 0), tags=tags)]
    return guide_of(
        [*ways, road("East", (400, 0), (500, 0)), road("Long", (0, 0), (0, 300), (400, 300), (400, 0))], nodes
    )


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ("", 500, 500),
        ("oneway=yes", 500, 1100),
        ("oneway=-1", 1100, 500),
        ("junction=roundabout", 500, 1100),
        ("highway=motorway", 500, 1100),
        ("highway=motorway|oneway=no", 500, 500),
        ("oneway=reversible", 1100, 1100),
        ("highway=footway", 1100, 1100),
        ("access=private", 1100, 1100),
        ("access=destination", 1100, 1100),
        ("motor_vehicle=no", 1100, 1100),
        ("access=no|motorcar=yes", 500, 500),
        ("motor_vehicle:backward=no", 500, 1100),
        ("motor_vehicle:backward=destination", 500, 1100),
        ("access=customers", 1100, 1100),
        ("access=agricultural;yes", 500, 500),
        ("hov=designated", 1100, 1100),
        ("hov=yes", 500, 500),
        ("hov:lanes:forward=designated", 1100, 500),
        ("hov:conditional=designated @ (Mo-Fr 06:00-09:00)", 1100, 1100),
        ("highway=service", 500, 500),
        ("highway=service|service=alley", 1100, 1100),
        ("highway=service|service=driveway", 1100, 1100),
        ("highway=service|service=parking_aisle|access=yes", 1100, 1100),
        ("oneway:conditional=yes @ (Mo-Fr 07:00-09:00; Sa 08:00-10:00)", 500, 1100),
        ("oneway:conditional=-1 @ Su", 1100, 500),
        ("oneway=yes|oneway:conditional=no @ Su", 500, 1100),
        ("oneway=yes|oneway:conditional=-1 @ (16:00-19:00)", 1100, 1100),
        ("oneway:conditional=yes @ (weight>3.5)", 500, 500),
        ("motor_vehicle:conditional=no @ (08:00-09:00)", 1100, 1100),
        ("motor_vehicle:conditional=no @ (weight > 7500 kg AND 22:00-06:00)", 500, 500),
        ("access:conditional=no @ hgv; destination @ (length>12)", 500, 500),
        ("access:conditional=no @ (weight>7.5); delivery;customers @ (Mo; Tu)", 1100, 1100),
        ("access=no|access:conditional=yes @ (weight<3.5)", 500, 500),
        ("access=no|access:conditional=yes @ (06:00-11:00)", 1100, 1100),
        ("access:conditional=no @ snow|motorcar=yes", 500, 500),
        ("maxheight=1.8", 1100, 1100),
        ("maxheight=13'8\"", 500, 500),
        ("maxheight=default|maxweight=3.5", 500, 500),
        ("maxwidth=5'", 1100, 1100),
        ("impassable=yes", 1100, 1100),
        ("construction=yes", 1100, 1100),
        ("construction=minor", 500, 500),
    ],
)
def test_a_roads_tags_are_obeyed(tags, there, back):
    guide = shortcut(tags)
    assert (distance(guide, (-50, 0), (450, 0)), distance(guide, (450, 0), (-50, 0))) == (there, back)


@pytest.mark.parametrize(
    "tags", ["access=destination", "access=permit", "service=driveway", "access:conditional=no @ (08:00-09:00)"]
)
def test_a_road_closed_to_through_traffic_leads_to_its_own_places(tags):
    assert distance(shortcut(tags), (-50, 0), (200, 10)) == 250


def test_a_trip_that_begins_or_ends_in_a_car_park_does_not_cross_it():
    guide = shortcut("access=customers")
    assert distance(guide, (30, 0), (450, 0)) == distance(guide, (450, 0), (30, 0)) == 1080


def test_a_gate_for_customers_leads_to_what_is_behind_it():
    guide = guide_of([road("Lane", (0, 0), (200, 0), (400, 0))], [("barrier=gate|access=customers", (200, 0))])
    assert distance(guide, (50, 0), (350, 0)) == 300


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("barrier=bollard", 1100),
        ("barrier=gate", 500),
        ("barrier=gate|access=private", 1100),
        ("barrier=toll_booth", 500),
        ("motor_vehicle=no", 1100),
        ("highway=crossing|bicycle=no", 500),
        ("barrier=gate|locked=yes", 1100),
        ("barrier=gate|locked=yes|access=permissive", 1100),
        ("barrier=gate|locked:conditional=yes @ (22:00-06:00)", 1100),
        ("barrier=gate|access=customers", 1100),
        ("barrier=bollard|motor_vehicle=delivery", 1100),
        ("barrier=bollard|motorcar=yes", 500),
        ("barrier=bollard|bollard=rising", 500),
        ("barrier=kerb", 1100),
        ("barrier=kerb|kerb=lowered", 500),
        ("barrier=height_restrictor|maxheight=1.9", 1100),
        ("barrier=height_restrictor|maxheight=2.2 m", 500),
    ],
)
def test_barriers(tags, expected):
    assert distance(shortcut(nodes=[(tags, (200, 0))]), (-50, 0), (450, 0)) == expected


# Ways 1 to 4 meet at node 1, and way 5 goes round from the north to the west.
CROSS = [
    road("South", (0, -200), (0, 0)),
    road("West", (0, 0), (-200, 0)),
    road("North", (0, 0), (0, 200)),
    road("East", (0, 0), (900, 0)),
    road("Round", (0, 200), (-200, 200), (-200, 0)),
]


@pytest.mark.parametrize(
    ("tags", "to", "expected"),
    [
        ("restriction=no_left_turn", 2, 750),
        ("restriction=only_straight_on", 3, 750),
        ("restriction:motorcar=no_left_turn", 2, 750),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", 2, 750),
        ("restriction:conditional=no_left_turn @ (weight>7.5)", 2, 250),
        ("restriction:conditional=no_left_turn @ (length>6 AND 07:00-09:00)", 2, 250),
        ("restriction:conditional=no_left_turn @ (weight>1.5)", 2, 750),
        ("restriction=no_left_turn|restriction:conditional=none @ (weight<=3.5)", 2, 250),
        ("restriction=no_left_turn|restriction:conditional=none @ Su", 2, 750),
        ("restriction=no_left_turn|except=bicycle", 2, 750),
        ("restriction=no_left_turn|except=psv;motorcar", 2, 250),
        ("restriction:hgv=no_left_turn", 2, 250),
        ("restriction=only_straight_on", 99, 250),
    ],
)
def test_a_turn_restriction_at_a_node(tags, to, expected):
    rule = relation(f"type=restriction|{tags}", ("from", "way", 1), ("via", "node", 1), ("to", "way", to))
    guide = guide_of(CROSS, [("", (0, 0))], rule)
    assert distance(guide, (0, -100), (-150, 0)) == expected
    assert distance(guide, (100, 0), (-150, 0)) == 250


@pytest.mark.parametrize(("rule", "to"), [("no_u_turn", 3), ("only_straight_on", 4)])
def test_a_restriction_through_a_way_binds_only_those_who_came_that_way(rule, to):
    ways = [
        road("In", (0, -200), (0, 0), tags="oneway=yes"),
        road("Via", (0, 0), (50, 0), (100, 0), tags="oneway=yes"),
        road("Out", (100, 0), (100, -200)),
        road("On", (100, 0), (300, 0), (300, -200), (100, -200), tags="oneway=yes"),
        road("Other", (-200, 0), (0, 0), tags="oneway=yes"),
    ]
    members = ("from", "way", 1), ("via", "way", 2), ("to", "way", to)
    guide = guide_of(ways, extra=relation(f"type=restriction|restriction={rule}", *members))
    assert distance(guide, (0, -100), (100, -100)) == 900
    assert distance(guide, (-100, 0), (100, -100)) == 300
    assert distance(guide, (0, -100), (80, 0)) == 180


def test_a_place_behind_on_a_one_way_street_is_reached_round_the_block():
    assert distance(shortcut("oneway=yes"), (300, 0), (100, 0)) == 1200


def test_a_missing_node_splits_a_way():
    line = [(east, 0) for east in range(0, 8001, 2000)]
    xml = "\n".join(row for row in osm_xml([road("Cut", *line)], []).splitlines() if '<node id="3"' not in row)
    database = database_of(xml)
    streets = database.exec_driver_sql("select name, weight, path from streets").all()
    assert [(name, weight, len(json.loads(path))) for name, weight, path in streets] == [("Cut", 2, 2)] * 2
    assert distance(Guide(database), (0, 0), (1500, 0)) == 1500
    assert distance(Guide(database), (0, 0), (8000, 0)) is None


def test_a_tiny_island_is_passed_over_and_a_large_one_is_not():
    main = road("Main", (0, 0), (3000, 0), (6000, 0))
    guide = guide_of([main, road("Yard", (1000, 80), (1050, 80)), road("Shore", (3000, 200), (5000, 200))])
    assert distance(guide, (0, 0), (1020, 90)) == 1020
    assert distance(guide, (0, 0), (4000, 210)) is None
    assert distance(guide, (3000, 200), (4000, 210)) == 1000


def test_a_quick_road_is_worth_only_a_small_detour():
    def by_way_of(north):
        fast = road("Fast", (0, 0), (2000, north), (4000, 0), highway="trunk")
        ends = road("Start", (-100, 0), (0, 0)), road("End", (4000, 0), (4100, 0))
        return route(guide_of([road("Slow", (0, 0), (4000, 0)), fast, *ends]), (-50, 0), (4050, 0))[0]["by_way_of"]

    assert "Fast" in by_way_of(600) and "Slow" in by_way_of(2000)


def test_a_car_goes_on_in_its_direction_of_travel():
    guide = shortcut()
    assert distance(guide, None, (100, 0), position=text(200, 3, 270)) == 100
    assert distance(guide, None, (100, 0), position=text(200, 3)) == 100
    assert "Make a U-turn on East" in instructions(guide, None, (100, 0), position=text(200, 3, 90))
    assert distance(guide, None, (100, 0), position=text(110, 3, 90)) == 0
    assert distance(guide, None, (100, 0), position=text(200, 50_000)) is None


def test_a_fix_between_two_roads_is_on_the_one_that_the_route_takes():
    ahead = road("Ahead", (0, -300), (0, 0), (0, 2000), tags="oneway=yes")
    guide = guide_of([ahead, road("Fork", (0, 0), (30, 300), (30, 2000), (0, 2000))])
    assert distance(guide, None, (0, 500), position=text(4, 50, 3)) == 450
    assert distance(guide, None, (0, 500), position=text(20, 200, 3)) > 1000


def test_a_place_far_from_any_road_is_said_to_be():
    arrival = route(shortcut(), (-50, 0), (450, -900))[-1]
    assert arrival["instruction"] == "Arrive at the nearest point to it, 900 metres from it"


def test_a_named_origin_gives_way_to_a_car_that_is_under_way():
    guide, trip = Guide(database_of(sample_map())), ((0, 300), (1500, 300))
    assert distance(guide, *trip, position=text(1000, 300, 90)) == 500
    assert distance(guide, *trip, position=text(1000, 300, 90), car=text(1000, 300)) == 1500
    assert distance(guide, *trip, position=text(2500, 3000, 0)) == 1500
    assert distance(guide, *trip, position=text(1200, 890, 180), car=text(0, 300)) == 890
    assert distance(guide, *trip, position="nan nowhere") == 1500


def test_steps_are_merged_and_worded():
    guide = Guide(database_of(sample_map()))
    assert instructions(guide, (100, 600), (1400, 600)) == ["Park Avenue West becomes Twenty Second Street"]
    assert instructions(guide, (100, 300), (3200, 4430)) == [
        "At the roundabout, take the second exit onto Coast Highway",
        "Take the ramp on the left toward Airport",
        "Merge onto Interstate ninety five",
        "Take the exit on the right to Airport Boulevard",
        "Turn right onto Airport Boulevard",
    ]
    assert instructions(guide, (1800, 300), (2000, 500)) == ["At the roundabout, take the third exit onto College Hill"]
    assert instructions(guide, None, (2000, 500), position=text(2010, 290, 45)) == [
        "Take the second exit onto College Hill"
    ]


def test_forks_bends_slip_lanes_and_divided_roads():
    stem = road("Stem", (0, -300), (0, 0))
    fork = guide_of([stem, road("Left", (0, 0), (-60, 300)), road("Right", (0, 0), (60, 300))])
    assert instructions(fork, (0, -200), (-60, 300)) == ["Keep left onto Left"]
    assert instructions(guide_of([stem, road("Stem", (0, 0), (300, 0))]), (0, -200), (200, 0)) == []
    slip = guide_of([stem, road("", (0, 0), (30, 30), highway="primary_link"), road("High", (30, 30), (300, 30))])
    assert instructions(slip, (0, -200), (200, 30)) == ["Turn right onto High"]
    sides = (
        road("Wide", (0, -300), (0, 0), (0, 300), tags="oneway=yes"),
        road("Wide", (-20, 300), (-20, 0), (-20, -300), tags="oneway=yes"),
    )
    divided = guide_of([*sides, road("Gap", (0, 0), (-20, 0))])
    assert instructions(divided, (0, -200), (-20, -200)) == ["Make a U-turn on Wide"]


def test_places_from_nodes_ways_and_multipolygons_are_merged():
    def square(east):
        return [(east, 10), (east + 40, 10), (east + 40, 50), (east, 50), (east, 10)]

    ways = [road("Main St", (0, 0), (3000, 0)), ("", square(2000)), ("amenity=cafe|name=Bean", square(1000))]
    ways.append(("building=yes|name=Bean|addr:housenumber=7|addr:street=Main Street", square(100)))
    nodes = [("amenity=cafe|name=Bean", (110, 20)), ("highway=bus_stop|name=Bean", (500, 5))]
    guide = guide_of(ways, nodes, relation("type=multipolygon|tourism=museum|name=Old Mill", ("outer", "way", 2)))
    assert [place.number for place in guide.finder.find("bean")[0].places] == ["7", ""]
    assert metres(guide.finder.find("a museum")[0].places[0].point, point_at(2020, 30)) < 1
    labels = [row["label"] for row in guide.origin({"words": "bean", "position": None})]
    assert len(set(labels)) == 2


def test_names_in_other_languages():
    names = ["Bäckerei Müller", "Аптека", "東京タワー", "☕", "L'Étoile; Chez Paul", '"); drop table places; --']
    nodes = [(f"shop=yes|name={name}", (100 * at, 20)) for at, name in enumerate(names)]
    nodes.append(("addr:street=Hauptstraße|addr:housenumber=12a|addr:country=DE", (700, 20)))
    guide = guide_of([road("Hauptstraße", (0, 0), (900, 0))], nodes)
    asked = {"backerei muller": names[0], "apteka": names[1], names[2]: names[2], "chez paul": "Chez Paul"}
    for words, label in (asked | {"hauptstrasse 12": "12 Hauptstraße"}).items():
        assert [(meaning.label, meaning.is_guess) for meaning in guide.finder.find(words)] == [(label, False)]
    assert route(guide, (0, 0), (800, 0))[0]["distance"] == "800 metres"


def test_a_files_content_tells_its_format(tmp_path):
    xml = sample_map()
    (tmp_path / "plain.osm").write_text(xml, encoding="utf-8")
    with osmium.SimpleWriter(str(tmp_path / "packed.pbf")) as writer:
        for item in osmium.FileProcessor(str(tmp_path / "plain.osm")):
            writer.add(item)
    unsaved = xml.replace(' id="', ' id="-').replace('<nd ref="', '<nd ref="-')
    ways_first = xml[: xml.index("<node")] + xml[xml.index("<way") : -6] + xml[xml.index("<node") : xml.index("<way")]
    contents = [(tmp_path / "packed.pbf").read_bytes(), gzip.compress(xml.encode())]
    contents.append(f'<?xml version="1.0" encoding="UTF-8"?>{xml}'.encode("utf-16"))
    for content in (*contents, unsaved.encode(), f"{ways_first}</osm>".encode()):
        (tmp_path / "map").write_bytes(content)
        assert distance(Guide(database_of(tmp_path / "map")), (0, 300), (1500, 300)) == 1500


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("name,lat,lon", "not a whole OpenStreetMap extract"),
        (sample_map()[:3000], "not a whole OpenStreetMap extract.*line"),
        (osm_xml([], [("shop=yes|name=Alone", (0, 0))]), "it has no roads"),
        (osm_xml([road("Shut", (0, 0), (9, 9), tags="access=no")], []), "closed to cars"),
    ],
    ids=range(5),
)
def test_a_bad_file_is_named_with_the_cause(write, content, cause):
    with pytest.raises(HubbubError, match=f"bad.osm.*{cause}"):
        database_of(write("bad.osm", content))


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Park Ave W.", "Park Avenue West"),
        ("22nd St.", "Twenty Second Street"),
        ("St. Paul St.", "Saint Paul Street"),
        ("N St. Paul St", "North Saint Paul Street"),
        ("Dr. King Dr.", "Doctor King Drive"),
        ("Dr Martin Luther King Jr Blvd", "Doctor Martin Luther King Junior Boulevard"),
        ("E St NW", "E Street Northwest"),
        ("Avenue N", "Avenue N"),
        ("W 3rd St Ext", "West Third Street Extension"),
        ("Main St Bridge", "Main Street Bridge"),
        ("Mt. Royal Ter", "Mount Royal Terrace"),
        ("I 95", "Interstate ninety five"),
        ("I-895", "Interstate eight ninety five"),
        ("US 40", "U S forty"),
        ("MD 151", "Route one fifty one"),
        ("Rue de l'Église", "Rue de l'Église"),
    ],
)
def test_street_names_as_they_are_said(written, said):
    assert say_street(written) == said


def test_a_name_has_one_key_however_it_is_typed():
    assert key_of("st paul st to") == key_of("Saint Paul Street to")
    assert key_of("The Wal-Mart & Joe's") == key_of("walmart joes")


def test_distances_are_rounded_for_the_ear():
    miles = ["50 feet", "500 feet", "a quarter of a mile", "half a mile", "1 mile", "1.6 miles", "12 miles"]
    kilometres = ["10 metres", "150 metres", "400 metres", "800 metres", "1.6 kilometres", "2.5 kilometres"]
    distances = 3, 155, 410, 790, 1600, 2520, 19_600
    assert [say_distance(each, "miles") for each in distances] == miles
    assert [say_distance(each, "kilometres") for each in distances] == [*kilometres, "20 kilometres"]


@pytest.mark.parametrize(
    ("words", "amount"),
    [
        ("odometer twelve thousand three hundred five point six", 12305.6),
        ("odometer four five oh two one", 45021),
        ("trip meter point four", 0.4),
        ("i've driven half a mile", 0.5),
        ("i've driven a mile and a half", 1.5),
        ("i've gone two and a half miles", 2.5),
        ("i drove three quarters of a mile", 0.75),
        ("i've gone another mile", 1),
    ],
)
def test_spoken_distances(words, amount):
    assert read_distance(words)[0] == amount


def test_the_odometer():
    def after(words, before):
        found = progress_after(words, before, "kilometres", metres_left=5000)
        return found and found[0]

    assert after("odometer two", Progress()) == (2000, 2000)
    assert after("odometer ninety", Progress()) == (90_000, 0)
    assert after("odometer ninety two", Progress(90_000, 0)) == (92_000, 2000)
    assert after("odometer eighty", Progress(90_000, 0)) is None
    assert after("odometer zero", Progress(92_000, 2000)) == (0, 2000)
    assert after("i've driven three kilometers", Progress(92_000, 2000)) == (93_000, 3000)
    assert after("i've driven another three kilometers", Progress(None, 2000)) == (None, 5000)
