"""Prometheus's text format."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


def metric(name: str, kind: str, meaning: str, rows: Iterable[Sequence[Any]], labels: Sequence[str] = ()) -> str:
    """Each row has the labels' values, and then a number or a `Histogram`'s keys."""
    name = f"hubbub_{name}"
    lines = [f"# HELP {name} {meaning}\n", f"# TYPE {name} {kind}\n"]
    for *values, measure in rows:
        named = dict(zip(labels, values, strict=True))
        if kind == "histogram":
            totals = zip([*map(float, measure["bounds"]), "+Inf"], accumulate(measure["counts"]), strict=True)
            lines += [_sample(f"{name}_bucket", named | {"le": bound}, total) for bound, total in totals]
            lines.append(_sample(f"{name}_sum", named, measure["sum"]))
            lines.append(_sample(f"{name}_count", named, sum(measure["counts"])))
        else:
            lines.append(_sample(name, named, measure))
    return "".join(lines)


def single(name: str, kind: str, meaning: str, value: Any) -> str:
    return metric(name, kind, meaning, [[value]])


def _sample(name: str, labels: Mapping[str, object], value: float) -> str:
    pairs = ",".join(f'{label}="{str(text).translate(_ESCAPES)}"' for label, text in labels.items())
    return f"{name}{{{pairs}}} {value + 0}\n" if pairs else f"{name} {value + 0}\n"
