"""Generated drives: fixes along a line, and the NMEA that a receiver would give for them."""

import math
import random
from functools import reduce
from itertools import pairwise
from operator import xor

from tasks.navigation.gps_fix import METRES_PER_DEGREE, Fix, bearing, metres
from tasks.navigation.gps_nmea import KNOT


def shifted(point, east, north):
    lat, lon = point
    return [lat + north / METRES_PER_DEGREE, lon + east / METRES_PER_DEGREE / math.cos(math.radians(lat))]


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
