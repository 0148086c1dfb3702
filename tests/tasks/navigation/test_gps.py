"""The GPS server. Every drive is generated."""

import contextlib
import os
import re
import sqlite3
import time

import pytest
from drives import car_on_a_call, drive, gga, rmc, sentence, shifted, vtg
from support import eventually

from hub.errors import HubbubError
from hubbub import System
from tasks.navigation.geometry import metres
from tasks.navigation.gps import Gps
from tasks.navigation.gps_fix import Fix
from tasks.navigation.gps_nmea import NmeaReader
from tasks.navigation.gps_source import Source
from tasks.navigation.gps_tracking import Cue, Tracker
from tasks.navigation.sample import point_at

pytestmark = pytest.mark.realtime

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


@pytest.mark.parametrize(("rerouted", "expected"), [(True, []), (False, [FINAL])])
def test_a_near_turn_is_warned_of_unless_a_reroute_has_just_named_it(rerouted, expected):
    tracker, fixes = Tracker(), drive(line((0, 1420), ROUTE[1]))
    if rerouted:
        tracker.follow(steps((0, 1200), (900, 1200)))
        assert OFF_ROUTE in map(tracker.update, drive(line((0, 1200), (0, 1420))))
    tracker.follow(steps((0, 1420), *ROUTE[1:]), fixes[0])
    assert list(filter(None, map(tracker.update, fixes))) == expected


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


def test_creeping_through_a_jam_is_followed():
    creeping = drive(line((0, 0), (0, 1470)), speed=1)
    assert kinds(creeping + drive(line((0, 1470), *ROUTE[1:3]), start=len(creeping))) == [EARLY, FINAL] * 2


def test_a_change_of_name_is_not_warned_of():
    tracker, renamed = Tracker(), steps((0, 0), (0, 700), (0, 1500))
    tracker.follow([renamed[0], renamed[1] | {"is_turn": False}, renamed[2]])
    assert list(filter(None, map(tracker.update, drive(line((0, 0), (0, 1500)))))) == [EARLY, FINAL, ARRIVED]


def test_a_fix_that_has_slipped_sideways_is_put_back_on_the_route():
    tracker = Tracker()
    tracker.follow(steps(*ROUTE))
    for fix in drive(line((0, 0), (40, 200), (40, 300))):
        tracker.update(fix)
    assert metres(tracker.on_road(fix).point, line((0, 300))[0]) < 16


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


@pytest.mark.full
def test_a_drive_through_the_sample_town_with_a_missed_turn(tmp_path):
    fixes = drive([point_at(*at) for at in ((1200, 20), (1200, 600), (1600, 600), (1600, 440))], speed=18, jitter=2)
    with car_on_a_call(tmp_path) as car:
        car.move_to(fixes[0])
        assert "turn right onto Main Street" in car.phone.type("take me to Jade Lantern")["say"]
        for fix in fixes[1:]:
            car.move_to(fix)
        car.phone.wait(15, arrives=False)
    said = [re.sub(r"In [^,]+, ", "", turn["say"]) for turn in car.phone.turns[2:]]
    assert said == [
        "turn right onto Main Street.",
        "Finding a new route. turn right onto Twenty Second Street.",
        "turn right onto Twenty Second Street.",
        *["turn right onto Beacon Street."] * 2,
        "arrive at Jade Lantern, on the right.",
        "You have arrived at Jade Lantern.",
    ]
    # The first warning cut the directions short, and the car reached Main Street at 16 s.
    assert not car.phone.programs("prompt_ended")[1]["whole"]
    assert car.phone.turns[2]["at"] < 11
    assert "Okay." not in [phrase["text"] for phrase in car.phone.programs("phrase") if phrase["attempt"] > 1]


def test_okay_does_not_move_a_car_on_and_repeat_gives_the_distance_as_it_is_now(tmp_path):
    fixes = drive([point_at(1200, 20), point_at(1200, 140)], speed=5, jitter=0)
    with car_on_a_call(tmp_path) as car:
        car.move_to(fixes[0])
        route = car.phone.type("take me to Jade Lantern")["results"]
        turn = car.phone.type("okay")
        assert (turn["results"], bool(turn["say"])) == (route, True)
        for fix in fixes[1:12]:
            car.move_to(fix)
        assert car.phone.type("repeat")["results"][0]["distance_m"] < route[0]["distance_m"] - 40


def test_a_serial_receiver_locates_a_typed_call_through_being_unplugged(tmp_path, monkeypatch):
    device = tmp_path / "ttyGPS"
    monkeypatch.setenv("HUBBUB_GPS", str(device))

    @contextlib.contextmanager
    def plugged_in():
        receiver, port = os.openpty()
        device.symlink_to(os.ttyname(port))
        yield receiver
        device.unlink()
        os.close(receiver)
        os.close(port)

    def street_at(receiver, east, north):
        os.write(receiver, rmc(Fix(time.monotonic(), *point_at(east, north), 10, 90)))
        return call.say("where am I").say

    with contextlib.ExitStack() as running:
        with plugged_in() as receiver:
            system = running.enter_context(System("navigation", db=f"sqlite:///{tmp_path}/calls.db"))
            os.write(receiver, b"".join(rmc(Fix(second, *point_at(700, 0), 10, 90)) for second in range(40)))
            call = system.call()
            assert call.say("take me to Jade Lantern").say.startswith("From here to Jade Lantern")
        with plugged_in() as receiver:
            eventually(lambda: "on Main Street" in street_at(receiver, 1300, 300))
    with contextlib.closing(sqlite3.connect(tmp_path / "calls.db")) as log:
        unasked = "select count(*) from hubbub_frames where sender = 'gps' and kind = 'request'"
        assert log.execute(unasked).fetchone() == (0,)


def located_system(folder, fix, stale):
    (folder / "drive.nmea").write_bytes(rmc(fix))
    block = f'START: tasks.navigation.gps:Gps\nRUN: thread\nINIT: :source "{folder}/drive.nmea" :stale {stale}'
    script = folder / "located.pgm"
    script.write_text(f"#include navigation/navigation.pgm\nSERVER: gps\n{block}\nOPERATIONS: join locate follow leave")
    return System("navigation", script=script)


def test_what_closely_follows_a_turn_is_named_with_it(tmp_path):
    with located_system(tmp_path, Fix(0, *point_at(0, 100), 10, 0), 600) as system, system.call() as call:
        assert "onto Main Street. Then arrive at Union Station" in call.say("take me to Union Station").say


def test_a_stale_fix_is_no_position(tmp_path):
    with located_system(tmp_path, Fix(0, *point_at(700, 0)), 0.01) as system, system.call() as call:
        time.sleep(0.02)
        assert call.say("take me to Jade Lantern").asks == "origin"
