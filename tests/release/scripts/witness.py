"""Lets a user's server, in any process, tell the test what it was sent."""

import inspect
import json
import os

from hubbub import Server


def note(event, **keys):
    line = json.dumps({"event": event, **keys}, default=lambda payload: len(payload))
    with open(os.environ["WITNESS"], "a", encoding="utf-8") as file:
        file.write(line + "\n")


def note_request(server: Server):
    """Notes the operation that calls this, with its arguments."""
    frame = inspect.currentframe().f_back
    names = frame.f_code.co_varnames[1 : frame.f_code.co_argcount]
    event = f"{type(server).__name__.lower()}.{frame.f_code.co_name}"
    note(event, call=server.call, **{name: frame.f_locals[name] for name in names})
