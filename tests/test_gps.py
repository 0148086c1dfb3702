"""The GPS server. Every drive is generated."""

import contextlib
import os
import time

import pytest
from drives import drive, gga, rmc, sentence, shifted, vtg
from support import eventually

from hub.errors import HubbubError
from tasks.navigation.gps import Gps
from tasks.navigation.gps_fix import Fix, metres
from tasks.navigation.gps_nmea import NmeaReader
from tasks.navigation.gps_source import Source
from tasks.navigation.gps_tracking import Cue, Tracker

EARLY, FINAL, ARRIVED, OFF_ROUTE = Cue


def line(*corners):
    return [shifted((39.3, -76.6), *corner) for corner in corners]


def steps(*corners):
    points = line(*corners)
    return [{"path": points[at : at + 2]} for at in range(len(points))]


ROUTE = (0, 0), (0, 1500), (1200, 1500), (1200, 1620)


def cues(fixes, route=ROUTE):
    tracker = Tracker()
    tracker.follow(steps(*route))
    return [(cue, fix) for fix in fixes if (cue := tracker.update(fix))]


def kinds(fixes, route=ROUTE):
    return [cue for cue, _ in cues(fixes, route)]


@pytest.mark.parametrize("speed", [8, 15, 30])
def test_warnings_come_by_time_at_the_present_speed(speed):
    given = cues(drive(line(*ROUTE), speed))
    assert [cue for cue, _ in given] == [EARLY, FINAL, EARLY, FINAL, FINAL, ARRIVED]
    ahead = [metres(fix.point, line(ROUTE[1])[0]) / speed for _, fix in given[:2]]
    assert ahead == pytest.approx([29.5, 8.5], abs=0.6)


@pytest.mark.parametrize("every", [0.2, 1, 3])
def test_jitter_brings_no_reroute_and_no_second_warning(every):
    for seed in range(10):
        fixes = drive(line(*ROUTE, (1200, 1640)), jitter=6, every=every, seed=seed)
        assert kinds(fixes) == [EARLY, FINAL, EARLY, FINAL, FINAL, ARRIVED]


def test_steps_that_are_found_again_on_the_way_bring_no_warning_twice():
    tracker, given = Tracker(), []
    tracker.follow(steps(*ROUTE))
    for north, fix in zip(range(0, 1500, 12), drive(line(*ROUTE)), strict=False):
        given += filter(None, [tracker.update(fix)])
        tracker.follow(steps((0, north), *ROUTE[1:]), fix)
    assert given == [EARLY, FINAL]


def test_asking_for_later_steps_leaves_the_route_as_it_is():
    tracker = Tracker()
    tracker.follow(steps(*ROUTE))
    tracker.follow(steps(*ROUTE)[2:])
    assert list(filter(None, map(tracker.update, drive(line(*ROUTE[:2]))))) == [EARLY, FINAL]


def test_a_turn_that_the_new_route_has_just_named_is_not_warned_of_again():
    tracker, fixes = Tracker(), drive(line((0, 1420), ROUTE[1]))
    tracker.follow(steps((0, 1420), *ROUTE[1:]), fixes[0])
    assert not any(map(tracker.update, fixes))


@pytest.mark.parametrize(
    ("driven", "leaves_at"),
    [
        ([(0, 0), (0, 1900)], (0, 1500)),
        ([(0, 0), (0, 600), (-400, 600)], (0, 600)),
        ([(0, 0), (0, 600), (8, 600), (8, 0)], (0, 600)),
    ],
    ids=["a missed turn", "a wrong turn", "turning back"],
)
def test_leaving_the_route_is_noticed_once_and_soon(driven, leaves_at):
    (fix,) = [fix for cue, fix in cues(drive(line(*driven), jitter=3)) if cue is OFF_ROUTE]
    assert 30 < metres(fix.point, line(leaves_at)[0]) < 100


def test_fixes_that_slip_to_the_next_street_or_leap_away_are_no_wrong_turn():
    fixes = drive(line(*ROUTE))
    for at, east in [*((at, 45) for at in range(20, 60)), (70, 300), (71, 300)]:
        fixes[at] = Fix(fixes[at].time, *shifted(fixes[at].point, east, 0), 12, 0)
    assert kinds(fixes) == [EARLY, FINAL, EARLY, FINAL, FINAL, ARRIVED]


def test_a_route_that_comes_back_alongside_is_not_jumped_along():
    route = (0, 0), (0, 900), (25, 900), (25, 0)
    nearer_the_way_back = line((16, 0), (16, 880), *route[1:])
    assert kinds(drive(nearer_the_way_back), route) == [EARLY, FINAL, FINAL, EARLY, FINAL, ARRIVED]


def test_a_parked_car_a_start_off_the_street_and_a_tunnel_bring_no_reroute():
    parked = [Fix(second, *line((-90 - 4 * second, 0))[0]) for second in range(20)]
    fixes = drive(line((-90, 0), *ROUTE), start=20)
    assert kinds(parked + fixes[:20] + fixes[80:]) == [EARLY, FINAL, EARLY, FINAL, FINAL, ARRIVED]


def read(data, size=7):
    reader = NmeaReader()
    return [fix for at in range(0, len(data), size) for fix in reader.feed(data[at : at + size])]


@pytest.mark.parametrize("sentences", [[rmc], [gga, rmc, vtg], [gga, vtg], [gga]])
def test_any_set_of_sentences_gives_a_fix_a_second_through_midnight(sentences):
    driven = drive([(-33.9, 151.2), shifted((-33.9, 151.2), 100, 100)], start=86395)[:-1]
    fixes = read(b"".join(write(fix) for fix in driven for write in sentences))[-10:]
    assert [fix.time for fix in fixes] == list(range(2, 12))
    for fix, true in zip(fixes, driven[2:], strict=True):
        assert metres(fix.point, true.point) < 0.1
        assert (fix.speed, fix.heading) == pytest.approx((12, 45), abs=0.1)


def test_what_is_not_a_good_fix_is_skipped():
    good, other = Fix(5, 39.5, -76.25, 10, 90), Fix(4, 10, 10)
    bad = [
        rmc(other).replace(b"1000.", b"1001.", 1),
        rmc(other)[:-5],
        rmc(other, "V"),
        gga(other, 0),
        bytes(range(256)),
    ]
    bad += map(
        sentence, ["GPRMC,,V,,,,,,,,,,N", "GPGGA,,,,,,,,,,,,,,", "GPRMC,1", "GPVTG,x,T", "GPGSV,1,1,00", "PGRMC,A"]
    )
    bad += [
        sentence(f"GPRMC,{rest},W,1,1,010319,,") for rest in ("noon,A,3930.0,N,07615.0", "120000,A,9930.0,N,07615.0")
    ]
    assert [fix.as_variable for fix in read(b"".join(bad) + rmc(good))] == ["39.500000 -76.250000 90"]
    assert read(rmc(good).decode().encode("utf-16")) == read(rmc(good))


def test_a_car_that_stops_keeps_its_heading():
    fixes = [Fix(0, 39, -76, 0, 200), Fix(1, 39, -76, 5, 90), Fix(2, 39, -76, 0.2, 310)]
    assert [fix.heading for fix in read(b"".join(map(rmc, fixes)))] == [None, 90, 90]


@contextlib.contextmanager
def reading(path, speed=1):
    came = []
    with contextlib.closing(Source(str(path), 9600, speed)) as source:
        source.start(lambda fix: came.append((round(fix.lat), time.monotonic())))
        yield came


def test_a_file_is_replayed_by_its_stamps_and_followed_as_it_grows_or_is_replaced(tmp_path):
    (path := tmp_path / "drive.nmea").write_bytes(rmc(Fix(0, 1, 1)) + rmc(Fix(60, 2, 1)))
    began = time.monotonic()
    with reading(path, speed=200) as came:
        eventually(lambda: len(came) == 2)
        assert came[1][1] - began >= 0.3
        with path.open("ab") as file:
            file.write(rmc(Fix(40_000, 3, 1)))
        eventually(lambda: len(came) == 3)
        path.write_bytes(rmc(Fix(0, 4, 1)))
        eventually(lambda: [lat for lat, _ in came] == [1, 2, 3, 4])


def test_a_pipe_outlasts_its_writers(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with reading(path) as came:
        for lat in (1, 2):
            path.write_bytes(rmc(Fix(lat * 9000, lat, 1)))
            eventually(lambda lat=lat: came and came[-1][0] == lat)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"source": "no-such-receiver"}, "cannot read the GPS at no-such-receiver: there is no such device"),
        ({"source": __file__, "speed": 0}, "HUBBUB_GPS_SPEED or :speed has to be a number above 0"),
        ({"source": __file__, "baud": "fast"}, "HUBBUB_GPS_BAUD or :baud has to be a number above 0, not 'fast'"),
    ],
)
def test_a_wrong_setting_is_named(settings, cause):
    with pytest.raises(HubbubError, match=cause):
        Gps(**settings)
