"""Generated drives: fixes along a line, and the NMEA that a receiver would give for them."""

import contextlib
import math
import os
import random
from functools import reduce
from itertools import pairwise
from operator import xor

from clocked import Phone, clocked_system
from support import eventually

from tasks.navigation.geometry import METRES_A_DEGREE, bearing, metres
from tasks.navigation.gps_fix import Fix
from tasks.navigation.gps_nmea import KNOT


def shifted(point, east, north):
    lat, lon = point
    return [lat + north / METRES_A_DEGREE, lon + east / METRES_A_DEGREE / math.cos(math.radians(lat))]


def drive(points, speed=12.0, jitter=0.0, start=0.0, every=1.0, seed=0):
    """`jitter` is the deviation of each fix, in metres each way and in degrees."""
    noise, fixes, along = random.Random(seed), [], 0.0
    for one, other in pairwise(points):
        length = metres(one, other)
        while along < length:
            exact = [a + (b - a) * along / length for a, b in zip(one, other, strict=True)]
            point = shifted(exact, noise.gauss(0, jitter), noise.gauss(0, jitter))
            heading = (bearing(one, other) + noise.gauss(0, jitter)) % 360
            fixes.append(Fix(start + len(fixes) * every, *point, speed, heading))
            along += speed * every
        along -= length
    return [*fixes, Fix(start + len(fixes) * every, *points[-1], 0.0, fixes[-1].heading)]


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def _time_and_place(fix):
    minutes, seconds = divmod(fix.time % 86400, 60)
    lat, lon = (f"{int(abs(at)):0{width}}{abs(at) % 1 * 60:08.5f}" for at, width in ((fix.lat, 2), (fix.lon, 3)))
    place = f"{lat},{'NS'[fix.lat < 0]},{lon},{'EW'[fix.lon < 0]}"
    return f"{minutes // 60:02.0f}{minutes % 60:02.0f}{seconds:05.2f}", place


def rmc(fix, status="A"):
    time, place = _time_and_place(fix)
    course = "" if fix.heading is None else f"{fix.heading:.1f}"
    return sentence(f"GPRMC,{time},{status},{place},{fix.speed / KNOT:.2f},{course},010319,,")


def gga(fix, quality=1):
    return sentence("GNGGA,{},{},{},08,0.9,12.0,M,46.9,M,,".format(*_time_and_place(fix), quality))


def vtg(fix):
    return sentence(f"GPVTG,{fix.heading:.1f},T,,M,{fix.speed / KNOT:.2f},N,{fix.speed * 3.6:.2f},K")


# Its reply comes after any nudge that the latest fix has brought.
_LATEST_FIX = """
PROGRAM: latest_fix
RULE: --> gps.locate
OUT: :variables
"""


class Car:
    """A live call on the audio clock, with a receiver that gives a fix for each second of it."""

    def __init__(self, runtime, receiver):
        self._client, self._receiver = runtime.client, receiver
        self.phone = Phone(runtime, echo=0)

    def move_to(self, fix):
        def has_come():
            position = self._client.request("latest_fix", "", {})["variables"]["position"].split()
            return position and metres(fix.point, [*map(float, position)]) < 0.2

        self._receiver.write_bytes(rmc(fix))
        eventually(has_come)
        self._client.request("settle", "", {})
        self.phone.wait(1, arrives=False)


@contextlib.contextmanager
def car_on_a_call(folder, **settings):
    os.mkfifo(receiver := folder / "receiver")
    server = f'SERVER: gps\nSTART: tasks.navigation.gps:Gps\nRUN: thread\nINIT: :source "{receiver}" :stale 600\n'
    rules = f"{server}OPERATIONS: join locate follow leave\n{_LATEST_FIX}"
    with clocked_system("navigation", folder, rules, hearing=False, **settings) as runtime:
        car = Car(runtime, receiver)
        yield car
        car.phone.hang_up()
