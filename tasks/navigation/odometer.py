"""Works out how far along its route a car is from what the driver says of the odometer."""

from typing import NamedTuple

from .measures import METRES, read_distance, say_distance

# A first reading that is no further than this beyond the route's end is from a trip meter.
OVERSHOOT = 1.1
_READINGS = {"odometer", "mileage", "meter", "reading", "reads", "says", "shows"}


class Progress(NamedTuple):
    """The odometer's `reading`, if one has been given, and the distance `driven` from the origin, in metres."""

    reading: float | None = None
    driven: float = 0.0


def progress_after(words: str, before: Progress, units: str, metres_left: float) -> tuple[Progress, str] | None:
    """Give the new progress, and words for it. None if there is no amount, or the odometer has run backward."""
    if not (distance := read_distance(words)):
        return None
    amount, unit = distance
    said, metres = set(words.split()), amount * (unit or METRES[units])
    label = f"odometer {round(metres / METRES[units], 2):.10g}"
    if unit and not said & _READINGS:
        further = metres if said & {"another", "more", "further"} else metres - before.driven
        reading = None if before.reading is None else before.reading + further
        return Progress(reading, before.driven + further), f"{say_distance(before.driven + further, units)} driven"
    if before.reading is not None and metres >= before.reading - 1:
        return Progress(metres, before.driven + max(0, metres - before.reading)), label
    if before.reading is not None and metres:
        return None
    # Zero is a trip meter that has just been reset, wherever the car is.
    is_trip_meter = 0 < metres <= (before.driven + metres_left) * OVERSHOOT
    return Progress(metres, metres if is_trip_meter else before.driven), label
