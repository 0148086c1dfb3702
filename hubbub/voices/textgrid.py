"""Reads and writes the interval tiers of Praat's TextGrid files."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hub.errors import HubbubError
from hub.sources import read_text

# The long form is the short one with labels, so both are read as a row of strings and numbers. "!" begins a comment.
_VALUE = re.compile(r'"((?:[^"]|"")*)"|!.*|\[[^\]\n]*\]|(?<![\w.])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)')
_BINARY = b"ooBinaryFile"


class Interval(NamedTuple):
    start: float
    end: float
    label: str


def read_textgrid(path: Path) -> dict[str, list[Interval]]:
    """Read the interval tiers, by their names in lower case. A file that is cut short is refused."""
    # A file that can't be opened is named by read_text.
    with contextlib.suppress(OSError), path.open("rb") as file:
        if file.read(len(_BINARY)) == _BINARY:
            raise HubbubError(f'{path.name} is in Praat\'s binary form; use "Save as text file"')
    values = (match for match in _VALUE.finditer(read_text(path)) if match.lastindex)
    try:
        if not _string(values).startswith("ooTextFile") or _string(values) != "TextGrid":
            raise ValueError
        _, _, count = (_number(values) for _ in range(3))
        tiers = {}
        for _ in range(int(count)):
            kind, name = _string(values), _string(values)
            _, _, size = (_number(values) for _ in range(3))
            if kind == "IntervalTier":
                intervals = [Interval(_number(values), _number(values), _string(values)) for _ in range(int(size))]
                tiers[name.lower()] = intervals
            else:
                for _ in range(int(size)):
                    _number(values), _string(values)
    except ValueError:
        raise HubbubError(f"{path.name} is not a whole TextGrid in Praat's long or short text form") from None
    return tiers


def _string(values: Iterator[re.Match[str]]) -> str:
    if not (match := next(values, None)) or match[1] is None:
        raise ValueError
    return match[1].replace('""', '"').strip()


def _number(values: Iterator[re.Match[str]]) -> float:
    if not (match := next(values, None)) or match[2] is None or not math.isfinite(number := float(match[2])):
        raise ValueError
    return number


def as_textgrid(tiers: Mapping[str, Sequence[Interval]], seconds: float) -> str:
    """Write tiers in the long form. The gaps between intervals get empty ones, as Praat requires."""
    span = ["xmin = 0", f"xmax = {seconds:.4f}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, labelled) in enumerate(tiers.items(), 1):
        intervals = list(_without_gaps(labelled, seconds))
        fields = ['class = "IntervalTier"', f'name = "{name}"', *span, f"intervals: size = {len(intervals)}"]
        for place, (start, end, label) in enumerate(intervals, 1):
            text = label.replace('"', '""')
            fields += [f"intervals [{place}]:", f"    xmin = {start:.4f}", f"    xmax = {end:.4f}"]
            fields += [f'    text = "{text}"']
        lines += [f"    item [{number}]:", *(f"        {field}" for field in fields)]
    return "\n".join(lines) + "\n"


def _without_gaps(intervals: Sequence[Interval], seconds: float) -> Iterator[Interval]:
    reached = 0.0
    for interval in intervals:
        if round(interval.start, 4) > round(reached, 4):
            yield Interval(reached, interval.start, "")
        yield interval
        reached = interval.end
    if round(seconds, 4) > round(reached, 4):
        yield Interval(reached, seconds, "")
