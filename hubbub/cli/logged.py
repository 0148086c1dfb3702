"""What the commands on the call log share. In opening it, a mistyped path must not pass for an empty log."""

import contextlib
import os
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator

import sqlalchemy as sa

from hub.errors import HubbubError, suggestion
from hubbub.cli.output import Output
from hubbub.review.calls import Calls, open_log
from hubbub.review.digest import Progress
from servers.domain.files import Domain
from servers.folders import default_database_url
from servers.storage.engines import make_engine

_SECONDS_BETWEEN_REPORTS = 2


def absence(url: str | None) -> str | None:
    """Say so if the log is an SQLite file that does not exist."""
    location = make_engine(url or default_database_url()).url
    if location.get_backend_name() != "sqlite" or location.database in (None, "", ":memory:"):
        return None
    path = os.path.abspath(str(location.database))
    return None if os.path.exists(path) else f"there is no call log at {path}"


def existing_log(url: str | None) -> contextlib.AbstractContextManager[sa.Engine]:
    if cause := absence(url):
        raise HubbubError(cause)
    return open_log(url)


@contextlib.contextmanager
def log_or_empty(url: str | None, output: Output) -> Iterator[sa.Engine]:
    """Open the log for a report. Before the first call it is an empty one, which leaves no file behind."""
    with contextlib.ExitStack() as stack:
        if cause := absence(url):
            output.warn(cause)
            url = f"sqlite:///{stack.enter_context(tempfile.TemporaryDirectory(prefix='hubbub-'))}/empty.db"
        yield stack.enter_context(open_log(url))


def check_dates(args: Namespace) -> None:
    if None not in (args.since, args.until) and args.since > args.until:
        raise HubbubError("--since is later than --until")


def logged_name(calls: Calls, domain: str) -> str:
    if domain in (known := calls.domains()):
        return domain
    try:
        return Domain(domain).name
    except HubbubError:
        hint = suggestion(domain, known) or f"; it has {', '.join(known) or 'none'}"
        raise HubbubError(f"the call log has no domain {domain}{hint}") from None


def reporter(output: Output, verb: str) -> Progress:
    """Make a function that tells of progress. Work that is over quickly is not mentioned."""
    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_REPORTS:
            last = time.monotonic()
            output.warn(f"{verb} {done} of {total} calls")

    return report
