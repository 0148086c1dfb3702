"""Writes the system's counts in Prometheus's text format."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from types import SimpleNamespace
from typing import Any, NamedTuple

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Metric(NamedTuple):
    """One family of series. Each row has the labels' values, and then a number or a `Histogram`'s keys."""

    name: str
    kind: str
    help: str
    rows: Iterable[Sequence[Any]]
    labels: Sequence[str] = ()


def single(name: str, kind: str, help: str, value: Any) -> Metric:
    return Metric(name, kind, help, [[value]])


def exposition(metrics: Iterable[Metric]) -> str:
    # Only a process that is scraped pays for the library.
    from prometheus_client import core, generate_latest

    kinds = {
        "gauge": core.GaugeMetricFamily,
        "counter": core.CounterMetricFamily,
        "histogram": core.HistogramMetricFamily,
    }
    families = []
    for metric in metrics:
        family = kinds[metric.kind](f"hubbub_{metric.name}", metric.help, labels=metric.labels)
        for *values, measure in metric.rows:
            if metric.kind == "histogram":
                bounds = [*(str(float(bound)) for bound in measure["bounds"]), "+Inf"]
                family.add_metric(values, list(zip(bounds, accumulate(measure["counts"]), strict=True)), measure["sum"])
            else:
                family.add_metric(values, measure)
        families.append(family)
    return generate_latest(SimpleNamespace(collect=lambda: families)).decode()
