"""A server in a process of its own: `python -m hub.child`, with its orders on standard input."""

import json
import os
import signal
import sys
import threading
from pathlib import Path

from hub.keyring import ServerKeys
from hub.logs import log_to_standard_error
from hub.scratch import remove_if_abandoned
from hub.serving import Connection
from hub.snapshots import Snapshot

_SECONDS_TO_FINISH = 1.0


def _stop_with_parent(stop: threading.Event, orphaned: threading.Event, folder: Path) -> None:
    """Wait for the launcher to say stop, or for standard input to end because it was killed, and then exit."""
    if not os.read(0, 1024):
        orphaned.set()
    stop.set()
    threading.Event().wait(_SECONDS_TO_FINISH)
    _clear_up(folder, orphaned)
    os._exit(0)


def _clear_up(folder: Path, orphaned: threading.Event) -> None:
    # A killed launcher's pipes may close a moment before its lock does.
    remove_if_abandoned(folder, patience=_SECONDS_TO_FINISH if orphaned.is_set() else 0)


def main() -> None:
    # A service manager may signal every process, and calls must still finish. The launcher ends this one.
    signal.signal(signal.SIGTERM, lambda *_: None)
    if not (line := sys.stdin.readline()):
        return
    orders = json.loads(line)
    if hasattr(os, "nice"):
        os.nice(orders["nice"])
    sys.path += [folder for folder in orders["path"] if folder not in sys.path]
    log_to_standard_error(orders["name"])
    stop, orphaned, files = threading.Event(), threading.Event(), Path(orders["snapshot"])
    threading.Thread(target=_stop_with_parent, args=(stop, orphaned, files.parent), daemon=True).start()
    keys = orders["keys"] and ServerKeys.from_text(*orders["keys"])
    connection = Connection(orders["address"], orders["name"], orders["instance"], keys)
    with Snapshot(files, orders["name"]).in_use():
        connection.start_and_serve(orders["start"], orders["settings"], orders["init"], stop)
    _clear_up(files.parent, orphaned)


if __name__ == "__main__":
    main()
