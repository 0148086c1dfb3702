"""Purges a domain's old calls for as long as it is served."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterator

from hub.errors import HubbubError
from hubbub.review.calls import Selection, open_log
from hubbub.review.purging import DAY_SECONDS, purge_calls

INTERVAL_SECONDS = 3600

log = logging.getLogger("hubbub.log")


@contextlib.contextmanager
def retention(db: str | None, domain: str | None, days: float | None) -> Iterator[None]:
    """Purge calls older than `days`, if given, every hour. A purge that is cut short leaves no call half deleted."""
    over = threading.Event()
    if days:
        threading.Thread(target=_purge_until, args=(over, db, domain, days), name="retention", daemon=True).start()
    try:
        yield
    finally:
        over.set()


def _purge_until(over: threading.Event, db: str | None, domain: str | None, days: float) -> None:
    while not over.is_set():
        try:
            with open_log(db) as engine:
                too_old = Selection(domain=domain, until=time.time() - days * DAY_SECONDS)
                purged = purge_calls(engine, too_old, who="(--keep-days)")
            log.info("purged %d calls that were over %g days old", purged.calls, days)
        except HubbubError as error:
            log.warning("%s; the next purge will try again", error)
        over.wait(INTERVAL_SECONDS)
