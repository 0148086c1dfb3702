"""Hears sound through the hub, as `hubbub listen` does, and keeps all that the turn's token holds."""

import contextlib
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import soundfile

from hub.wire import Keys
from hubbub.runtime import Runtime
from servers.acoustics.pcm import Samples

NOW = "2019-03-01T09:00"
_SET_STATE = "PROGRAM: set_state\nRULE: --> Builtin.nop\nIN: :dialogue_state\nSTORE: :dialogue_state\n"


class Hear(Protocol):
    def __call__(self, samples: Samples, rate: int, state: str = "") -> Keys: ...


@contextlib.contextmanager
def listening(
    domain: str | None, sentences: Path | None = None, script: str = "", **settings: object
) -> Iterator[Hear]:
    """Start a system, and give a function that hears sound with it. `script` is added to the usual hub script."""
    with tempfile.TemporaryDirectory() as scratch:
        program, file = Path(scratch, "listening.pgm"), Path(scratch, "turn.wav")
        program.write_text(f"#include main.pgm\n{_SET_STATE}{script}")
        settings |= {"hearing": True, "sentences": sentences and str(sentences.absolute())}
        with contextlib.closing(Runtime(domain, settings, f"sqlite:///{scratch}/log.db", program, False)) as runtime:

            def hear(samples: Samples, rate: int, state: str = "") -> Keys:
                soundfile.write(file, samples.clip(-1, 1), rate)
                call = uuid.uuid4().hex
                runtime.client.request(
                    "new_call", call, {"domain": runtime.domain_name, "now": NOW, "only_listen": True}
                )
                if state:
                    runtime.client.request("set_state", call, {"dialogue_state": state})
                token = runtime.client.request("recorded_turn", call, {"file": str(file)})
                runtime.client.request("hang_up", call, {})
                return token

            yield hear
