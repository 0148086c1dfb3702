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
from servers.common.storage.engines import open_store
from servers.common.storage.schema import records
from servers.common.task.domain import Domain


@contextlib.contextmanager
def rehearsal(
    domain: Domain, now: datetime | None, spoken: bool, voice: str | None, **options: Any
) -> Iterator[Runner]:
    """`voice` is the caller's, if the calls are `spoken`. The `options` are those of `System`."""
    with contextlib.ExitStack() as undo:
        folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="hubbub-test-")))
        url = f"sqlite:///{folder / 'calls.db'}"
        store = open_store(url)
        undo.callback(store.dispose)

        def saved() -> list[str]:
            with store.connect() as connection:
                return list(connection.scalars(sa.select(records.c.reference)))

        caller = undo.enter_context(_caller(domain, voice, folder / "caller.wav")) if spoken else None
        yield Runner(undo.enter_context(System(domain.path, db=url, **options)), saved, now, caller)


@contextlib.contextmanager
def _caller(domain: Domain, voice: str | None, recording: Path) -> Iterator[Voice]:
    # Typed tests load no speech library.
    from hubbub.caller_voice import SYSTEM_VOICE, CallerVoices

    # The system's own voice is the one that every machine has, so a test means the same on all.
    with contextlib.closing(CallerVoices(domain.task.pronunciations, [voice or SYSTEM_VOICE])) as voices:
        yield lambda words: voices.record(words, recording, voices.names[0], seed=words)
