"""A hub in a process of its own: `python -m hub.process`.

It takes orders on standard input, a line of JSON each, and gives its observer's calls as msgpack on standard output.
So the call log stays with the launcher, and loses nothing when this dies, and there is little to import.
"""

import contextlib
import json
import logging
import os
import signal
import sys
import threading
from functools import partial
from pathlib import Path
from typing import Any

import msgpack

from hub.errors import HubbubError
from hub.logs import log_to_standard_error
from hub.observer import Observer
from hub.router import Hub
from hub.scratch import remove_if_abandoned
from hub.script.reader import read_script
from hub.snapshots import Snapshot
from hub.wire import Keys

_reporting = threading.Lock()


def _report(*report: Any) -> None:
    # If the launcher has died, standard input is about to end.
    with _reporting, contextlib.suppress(BrokenPipeError):
        unsent = memoryview(msgpack.packb(report))
        while unsent:
            unsent = unsent[os.write(1, unsent) :]


class _Reporter(Observer):
    """Passes each call on to the launcher's observer."""

    def __init__(self) -> None:
        self.latest_status: Keys = {}
        for name in ("frame", "call_began", "call_ended", "joined", "lost"):
            setattr(self, name, partial(_report, name))

    def refused(self, instance: str, error: HubbubError) -> None:
        _report("refused", instance, str(error))

    def status(self) -> Keys:
        return self.latest_status


def _obey(hub: Hub, reporter: _Reporter) -> None:
    """Carry out the launcher's orders. Standard input ends when the launcher does, however it died."""
    try:
        for line in sys.stdin:
            action, *arguments = json.loads(line)
            if action == "replace":
                hub.replace(*arguments)
            elif action == "stand_by":
                hub.stand_by(*arguments)
            else:
                (reporter.latest_status,) = arguments
                hub.stand_by(())  # It returns only if the hub's loop is turning.
            _report("done")
    finally:
        hub.stop()


def main() -> None:
    # A service manager may signal every process, and calls must still finish. The launcher ends this one.
    signal.signal(signal.SIGTERM, lambda *_: None)
    if not (line := sys.stdin.readline()):
        return
    orders, reporter = json.loads(line), _Reporter()
    journal = Path(orders["journal"])
    log_to_standard_error("hub")
    try:
        # The launcher has given the script's warnings already.
        logging.disable(logging.WARNING)
        with Snapshot(Path(orders["snapshot"]), "hub").in_use():
            script = read_script(Path(orders["file"]), [Path(folder) for folder in orders["library"]])
        logging.disable(logging.NOTSET)
        hub = Hub(script, orders["address"], reporter, journal, standing_by=orders["standing_by"])
    except HubbubError as error:
        return _report("failed", str(error))
    _report("listening", hub.address)
    threading.Thread(target=_obey, args=(hub, reporter), daemon=True).start()
    hub.run()
    # The journal may hold secrets.
    return remove_if_abandoned(journal.parent)


if __name__ == "__main__":
    main()
