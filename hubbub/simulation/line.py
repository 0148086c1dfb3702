"""Carries simulated callers' turns through a hub of their own."""

import contextlib
import json
import tempfile
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from hub.sources import read_text
from hub.wire import Frame, Keys
from hubbub.hearing import hearing_settings
from hubbub.runtime import Runtime
from hubbub.simulation.goals import Part
from hubbub.simulation.listening import Prompt, Reply, Values
from hubbub.turns import turn_from
from servers.dialogue.context import is_blank, new_context, state_of
from servers.domain.files import Domain
from servers.folders import TASKS
from servers.generator.wording import Wording
from servers.messages.acts import Act
from servers.storage import schema
from servers.storage.engines import open_store


class Line:
    """A running system that takes one call at a time. Its database goes when it is closed."""

    def __init__(self, domain: Domain, now: str, script: str | None, spoken: bool, processes: bool) -> None:
        self._domain, self._now, self._wording, self._call = domain, now, Wording(domain), ""
        self._context = new_context(domain.task.first.name)
        self._acts: list[Act] = []
        self._values: Values = {}
        with contextlib.ExitStack() as undo:
            self.folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="hubbub-")))
            self.db = f"sqlite:///{self.folder / 'calls.db'}"
            settings = hearing_settings(None, None, False) if spoken else {}
            settings["data"] = domain.data_file and str(domain.data_file.absolute())
            settings["dry_run"] = True
            own = Path(script or domain.script_file).absolute()
            program = own if spoken else self._with_confidence(own)
            self._runtime = Runtime(str(domain.path), settings, self.db, program, processes, self._watch)
            undo.callback(self._runtime.close)
            self._store = open_store(self.db)
            undo.callback(self._store.dispose)
            self._undo = undo.pop_all()

    def _with_confidence(self, script: Path) -> Path:
        read_text(script)  # So that a missing one is not blamed on a file that the user never wrote.
        own = self.folder / "simulated.pgm"
        own.write_text(f"#include {script}\n#include {TASKS / 'scored.pgm'}\n", encoding="utf-8")
        return own

    @contextlib.contextmanager
    def call(self) -> Iterator[Prompt]:
        """Hold a call, and give its greeting."""
        self._call = uuid.uuid4().hex
        yield self.send("new_call", {"domain": self._domain.name, "now": self._now})
        self._runtime.client.request("hang_up", self._call, {})

    def send(self, program: str, keys: Keys) -> Prompt:
        token = self._runtime.client.request(program, self._call, keys)
        held, focus = self._held()
        sure = [(c["name"], round(c["confidence"], 2)) for c in token.get("concepts", ()) if "confidence" in c]
        turn = turn_from(token, spoken=True)
        reply = Reply(turn.say, self._acts, self._values, partial(self._wording.say, now=self._now))
        return Prompt(turn, reply, self._acts, held, focus, sure)

    def saved(self) -> list[tuple[str, dict[str, Any], str | None]]:
        """List the last call's records: the kind, the content and the PIN's hash."""
        records, pins = schema.records, schema.pins
        guarded = records.outerjoin(pins, pins.c.reference == records.c.reference)
        query = sa.select(records.c.kind, records.c.content, pins.c.hash).select_from(guarded)
        with self._store.connect() as connection:
            found = connection.execute(query.where(records.c.call_id == self._call).order_by(records.c.serial))
            return [(kind, json.loads(content), hashed) for kind, content, hashed in found]

    def close(self) -> None:
        self._undo.close()

    def _watch(self, frame: Frame) -> None:
        if frame.keys.keys() >= {"context", "acts", "values"}:
            self._context, self._acts, self._values = (frame.keys[key] for key in ("context", "acts", "values"))

    def _held(self) -> tuple[list[Part], Part]:
        """Give the dialogue's parts in the order that they were begun, and the one in focus."""
        context = self._context
        frames, focus = self._domain.task.frames, context["forms"][context["focus"]]
        forms = [(part["frame"], part["form"]) for part in context["parts"]]
        forms += [(name, form) for name, form in context["forms"].items() if form is focus or not is_blank(form)]
        forms.sort(key=lambda entry: entry[1]["rank"])
        held = [Part(frames[name], {slot: form["slots"][slot] for slot in state_of(form)}) for name, form in forms]
        return held, next(part for part, (_, form) in zip(held, forms, strict=True) if form is focus)
