"""Opens the call log for the commands that only look at it. A mistyped path must not pass for an empty log."""

import contextlib
import os
import tempfile
from collections.abc import Iterator

import sqlalchemy as sa

from hub.errors import HubbubError
from hubbub.cli.output import Output
from hubbub.review.calls import open_log
from servers.folders import default_database_url
from servers.storage.engines import make_engine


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
