"""Numbered roads, and the directions that follow the name of a road."""

import re

from servers.english.aloud.names import DIRECTIONS, NAME_BEFORE, STATES, STREET
from servers.english.numbers import in_pairs
from servers.english.rules import Match, Rule, before, full_stop, one_of, table

_SYSTEMS = table("I=Interstate IH=Interstate US=U_S SR=State_Route SH=State_Highway CR=County_Road FM=F_M") | STATES
_BOUND = table("NB=Northbound SB=Southbound EB=Eastbound WB=Westbound")
_WAYS = DIRECTIONS | _BOUND
_WAY = rf"({one_of(_WAYS)})\b(?![&/'-]|\.[A-Z])\.?"
_ROAD = r"(?:(?:Route|Rte|Rt|Road|Rd|Highway|Hwy|Interstate|Loop|U\.S)\.? \d{1,4}[A-Z]?|[AM]\d{1,4})"


def _numbered(match: Match) -> str:
    """Say a road with its direction. Without one, "CA-123" might be a flight or a part."""
    system, number, branch, way = match.groups()
    direction = _WAYS[way] + full_stop(match) if way else ""
    return " ".join(filter(None, [_SYSTEMS[system], in_pairs(int(number)), branch, direction]))


def _after_a_street(match: Match) -> str:
    """Say the N of "Lake Avenue N", but not that of "Take Avenue N", where it is the name."""
    previous = before(match)
    is_named = NAME_BEFORE.search(previous) and not re.search(r"\b(?:Take|Follow|Cross|Pass|Via|Onto) $", previous)
    return f"{match[1]} {_WAYS[match[2]]}{full_stop(match)}" if is_named or len(match[2]) == 2 else match[0]


# Before numbers and units, so that the W of "Route 9 W" is no watt.
NUMBERED: list[Rule] = [
    (rf"\b({one_of(_BOUND)})(?= (?:I|US|SR)-\d| {_ROAD})", lambda m: _BOUND[m[1]]),
    (rf"\b({one_of(_SYSTEMS)})[ -]([1-9]\d{{0,3}})([A-Z])?(?: |(?=[NSEW]B)){_WAY}", _numbered),
    (r"\b(I)-([1-9]\d{0,2})([NSEW])?\b()", _numbered),
    (rf"\b({_ROAD}) {_WAY}", lambda m: f"{m[1]} {_WAYS[m[2]]}{full_stop(m)}"),
]

# After abbreviations are written out.
STREETS: list[Rule] = [(rf"\b({STREET}) {_WAY}", _after_a_street)]
