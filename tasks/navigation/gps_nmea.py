"""Turns the bytes of an NMEA stream into fixes."""

import contextlib
import math
import re
from collections import deque
from collections.abc import Iterator
from typing import Any

import pynmea2

from .geometry import bearing, metres
from .gps_fix import MOVING_SPEED, Fix

KNOT = 1852 / 3600
_DAY = 86_400
_LONGEST_SENTENCE = 200
# A sentence without its checksum may have been cut short.
_SENTENCE = re.compile(rb"\$([A-Z]{5}),[\w.,+ -]{0,160}\*[0-9A-Fa-f]{2}")
# How long a speed and course stay good for a GGA, which has none.
_MOTION_SECONDS = 2.5
# Without them, movement is measured over this long, which evens out the jitter.
_BASELINE_SECONDS = 3.0


class NmeaReader:
    """Reads fixes from RMC, or where none comes from GGA, with the speed and course of VTG or of its own track."""

    def __init__(self) -> None:
        self.sentences = 0
        self._rest = b""
        self._stamp: float | None = None
        self._now = 0.0
        self._rmc_at = self._vtg_at = -math.inf
        self._vtg: tuple[float | None, float | None] = None, None
        self._heading: float | None = None
        self._recent: deque[Fix] = deque(maxlen=200)

    def feed(self, data: bytes) -> Iterator[Fix]:
        # Without its zero bytes, a log that was saved as UTF-16 is ASCII.
        data, end = self._rest + data.replace(b"\0", b""), 0
        for found in _SENTENCE.finditer(data):
            end, fix = found.end(), None
            self.sentences += 1
            if found[1][2:] in (b"RMC", b"GGA", b"VTG") and not found[1].startswith(b"P"):
                # pynmea2 converts a field only when it is read, and leaves a bad one as text.
                with contextlib.suppress(ValueError, TypeError, AttributeError):
                    fix = self._take(pynmea2.parse(found[0].decode(), check=True))
            if fix:
                yield fix
        self._rest = data[end:][-_LONGEST_SENTENCE:]

    def _take(self, sentence: Any) -> Fix | None:
        if sentence.sentence_type == "VTG":
            if sentence.faa_mode != "N":
                self._vtg, self._vtg_at = _motion(sentence.spd_over_grnd_kts, sentence.true_track), self._now
            return None
        is_rmc = sentence.sentence_type == "RMC"
        has_fix = (sentence.status == "A" and sentence.data[11:12] != ["N"]) if is_rmc else int(sentence.gps_qual) > 0
        has_directions = sentence.lat_dir in ("N", "S") and sentence.lon_dir in ("E", "W")
        if not (has_fix and has_directions and sentence.lat and sentence.lon):
            return None
        lat, lon, clock = sentence.latitude, sentence.longitude, sentence.timestamp
        if abs(lat) > 90 or abs(lon) > 180 or lat == lon == 0:
            return None
        self._set_clock(clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6)
        if is_rmc:
            self._rmc_at = self._now
            return self._fix(lat, lon, *_motion(sentence.spd_over_grnd, sentence.true_course))
        if self._now - self._rmc_at < _MOTION_SECONDS:
            return None
        return self._fix(lat, lon, *(self._vtg if self._now - self._vtg_at < _MOTION_SECONDS else (None, None)))

    def _set_clock(self, stamp: float) -> None:
        """Advance the clock, which runs on through midnight, and by a second where the stamps jump back."""
        passed = 0.0 if self._stamp is None else (stamp - self._stamp) % _DAY
        self._now, self._stamp = self._now + (passed if passed < _DAY / 2 else 1), stamp

    def _fix(self, lat: float, lon: float, speed: float | None, course: float | None) -> Fix:
        while len(self._recent) > 1 and self._now - self._recent[1].time >= _BASELINE_SECONDS:
            self._recent.popleft()
        if self._recent and (before := self._recent[0]).time < self._now:
            speed = metres(before.point, (lat, lon)) / (self._now - before.time) if speed is None else speed
            course = bearing(before.point, (lat, lon)) if course is None else course
        # A car that has stopped still points the way that it was going.
        if speed and speed >= MOVING_SPEED:
            self._heading = course
        self._recent.append(Fix(self._now, lat, lon, speed or 0.0, self._heading))
        return self._recent[-1]


def _motion(knots: Any, course: Any) -> tuple[float | None, float | None]:
    speed, heading = (float(value) if value not in (None, "") else math.nan for value in (knots, course))
    return speed * KNOT if 0 <= speed < 1000 else None, heading if 0 <= heading <= 360 else None
