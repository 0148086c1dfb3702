"""A system for replays. Its log, and whatever its calls save, is thrown away."""

import contextlib
import os
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

import sqlalchemy as sa

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.review.calls import open_log
from hubbub.runtime import Runtime
from servers.storage.schema import records

# Runs a program in the call, and gives its token.
Request = Callable[[str, Keys], Keys]


class Stage:
    def __init__(self, runtime: Runtime, store: sa.Engine) -> None:
        self._runtime, self._store = runtime, store

    @contextlib.contextmanager
    def call(self, opening: Keys) -> Iterator[tuple[Keys, Request]]:
        """Open a call. Give the greeting's token, and a function that runs further programs in it."""
        client, call = self._runtime.client, uuid.uuid4().hex
        try:
            greeting = client.request("replayed_call", call, {**opening, "domain": self._runtime.domain_name})
            yield greeting, lambda program, keys: client.request(program, call, keys)
        finally:
            with contextlib.suppress(HubbubError):
                client.request("hang_up", call, {}, timeout=2)

    def references(self) -> list[str]:
        with self._store.connect() as connection:
            return list(connection.scalars(sa.select(records.c.reference)))


@contextlib.contextmanager
def open_stage(domain: str, settings: Keys, data: Path | None, script: str | None, processes: bool) -> Iterator[Stage]:
    settings = settings | {
        "replaying": True,
        "dry_run": True,
        "log_audio": False,
        "data": data and os.path.abspath(data),
    }
    with tempfile.TemporaryDirectory(prefix="hubbub-replay-") as folder:
        url = f"sqlite:///{folder}/calls.db"
        with open_log(url) as store, contextlib.closing(Runtime(domain, settings, url, script, processes)) as runtime:
            yield Stage(runtime, store)
