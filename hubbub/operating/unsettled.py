"""Counts a domain's unsettled actions for /metrics. It has its own thread, so that no probe waits for the database."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from hub.errors import HubbubError
from hubbub.operating.monitor import Report
from hubbub.operating.prometheus import Metric, single
from hubbub.review.calls import open_log
from servers.storage import journal

INTERVAL_SECONDS = 5
_STATUSES = (journal.PENDING, journal.STUCK, journal.REFUSED, journal.FAILED)


@contextlib.contextmanager
def counting_unsettled(db: str | None, domain: str | None) -> Iterator[Callable[[Report], Report]]:
    """Give a function that adds the latest counts to a report. With no `domain` there are none."""
    metrics: list[Metric] = []
    over = threading.Event()

    def count() -> None:
        while not over.is_set():
            # The last counts stand while the database is away, which `database_up` shows.
            with contextlib.suppress(HubbubError), open_log(db) as engine:
                while not over.is_set():
                    metrics[:] = _metrics(journal.count_unsettled(engine, str(domain)))
                    over.wait(INTERVAL_SECONDS)
            over.wait(INTERVAL_SECONDS)

    def added_to(report: Report) -> Report:
        report.metrics += metrics
        return report

    if domain:
        threading.Thread(target=count, name="unsettled", daemon=True).start()
    try:
        yield added_to
    finally:
        over.set()


def _metrics(found: dict[str, tuple[int, float]]) -> list[Metric]:
    counts = [(status, found.get(status, (0, 0))[0]) for status in _STATUSES]
    age = max((time.time() - since for _, since in found.values()), default=0)
    return [
        Metric("actions_unsettled", "gauge", "Unsettled actions, on all nodes.", counts, ["status"]),
        single("oldest_unsettled_action_seconds", "gauge", "The age of the oldest of those.", age),
    ]
