"""A system to run transcripts on, whose database and recordings are thrown away afterwards."""

import contextlib
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from hubbub.authoring.transcripts.runner import Runner, Voice
from hubbub.system import System
from servers.domain.files import Domain
from servers.domain.task import Task
from servers.storage.engines import open_store
from servers.storage.schema import records


@contextlib.contextmanager
def rehearsal(
    domain: Domain, now: datetime | None, spoken: bool, voice: str | None, **options: Any
) -> Iterator[Runner]:
    """Start a system with the `options` of `System`. `voice` is the caller's, if the calls are `spoken`."""
    with contextlib.ExitStack() as undo:
        folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="hubbub-test-")))
        url = f"sqlite:///{folder / 'calls.db'}"
        store = open_store(url)
        undo.callback(store.dispose)

        def saved() -> list[str]:
            with store.connect() as connection:
                return list(connection.scalars(sa.select(records.c.reference)))

        caller = undo.enter_context(_caller(domain.task, voice, folder / "caller.wav")) if spoken else None
        yield Runner(undo.enter_context(System(domain.path, db=url, dry_run=True, **options)), saved, now, caller)


def _caller(task: Task, voice: str | None, recording: Path) -> contextlib.AbstractContextManager[Voice]:
    # Typed tests load no speech library.
    from hubbub.authoring.transcripts.callers import clear_caller, telephone_caller

    return telephone_caller(task, recording, voice) if voice else clear_caller(task, recording)
