from contextlib import closing

import pytest

from hubbub.toolkit import spoken_words
from servers.domain.data import DomainData
from servers.domain.files import Domain


@pytest.fixture(scope="module")
def select():
    with closing(DomainData(Domain("travel"))) as data:
        yield lambda sql, **values: data.table({"sql": sql, "parameters": values, "place": ""}).rows


@pytest.mark.parametrize(
    ("said", "meanings"),
    [
        ("j f k", [("JFK", 1)]),
        ("jfk", [("JFK", 0)]),
        ("sea", []),
        ("sea airport", [("SEA", 0)]),
        ("can", []),
        ("in", []),
        ("general mitchell", [("MKE", 1)]),
        ("denver international", [("DEN", 1)]),
        ("denver", [("Denver", 1)]),
    ],
)
def test_names_follow_by_rule_and_plain_words_are_left_alone(select, said, meanings):
    assert select("select value, spoken from vocabulary where lower(said) = :said", said=said) == meanings


def test_every_written_name_and_airport_is_used(select):
    written = select("select said, value from names where kind != 'region'")
    known = {(*spoken_words(said), value) for said, value in select("select said, value from vocabulary")}
    assert [(said, value) for said, value in written if (*spoken_words(said), value) not in known] == []
    assert select("select codes from airports group by city_id having count(*) != (length(codes) + 1) / 4") == []
    assert select("select count(distinct city_id) from airports") == select("select count(*) from cities")


def test_a_sample_route_has_a_choice_of_times_stops_and_cabins(select):
    route = "from timetable where origin = 'BOS' and destination = 'DEN'"
    assert select(f"select count(distinct departs), min(stops), max(stops) {route}") == [(9, 0, 1)]
    cabins = select(f"select cabin {route} group by cabin order by avg(price)")
    assert cabins == [("economy",), ("premium economy",), ("business",), ("first",)]


def test_totals_bear_missing_dates():
    complete = Domain("travel").hooks["complete"]
    room = {"check_in": "2019-02-27", "check_out": "2019-03-02", "price": 100, "rooms": 2}
    car, undated = ({"pick_up": "2019-03-02", "drop_off": day, "price": 40} for day in ("2019-03-02", None))
    assert all([complete("room", room), complete("vehicle", car), complete("vehicle", undated)])
    assert [room["nights"], room["total"], car["days"], car["total"], undated["total"]] == [3, 600, 1, 40, None]
