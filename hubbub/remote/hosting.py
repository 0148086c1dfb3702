"""A hub and its call log, with no servers of its own."""

import contextlib
import logging
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hub.errors import HubbubError
from hub.keyring import HubKeys
from hub.observer import Observer
from hub.router import Hub
from hub.scratch import private_folder
from hub.wire import Keys
from hubbub.calllog import CallLog
from hubbub.launcher import private_address
from hubbub.remote.plan import AUDIO, Plan

KEPT_REFUSALS = 64

log = logging.getLogger("hubbub.hub")


class Hosted(NamedTuple):
    address: str
    # For this process, which needs no keys.
    private_address: str
    router: threading.Thread


class _Roster(Observer):
    """Adds the plan, and who has joined or been refused, to the hub's status. Other hosts supervise by it."""

    def __init__(self, call_log: Observer, plan: Keys) -> None:
        self._call_log, self._plan = call_log, plan
        self._joined: set[str] = set()
        self._refused: dict[str, str] = {}
        for name in ("frame", "call_began", "call_ended"):
            setattr(self, name, getattr(call_log, name))

    def call_resumed(self, call: str, keys: Keys) -> None:
        """Tell the log, which began anew with the hub, what it must not keep."""
        if keys.get("withhold"):
            self._call_log.call_began(call, keys)

    def joined(self, instance: str) -> None:
        log.info("%s joined", instance)
        self._joined.add(instance)

    def refused(self, instance: str, error: HubbubError) -> None:
        if instance not in self._refused:
            log.warning("%s cannot join: %s", instance, error)
        self._refused[instance] = str(error)[:2000]
        if len(self._refused) > KEPT_REFUSALS:
            del self._refused[next(iter(self._refused))]

    def lost(self, instance: str) -> None:
        log.info("%s left", instance)
        self._joined.discard(instance)

    def status(self) -> Keys:
        return self._call_log.status() | {"plan": self._plan, "joined": list(self._joined), "refused": self._refused}


@contextlib.contextmanager
def hosting(plan: Plan, address: str, keys: HubKeys | None, state: Path | None, log_audio: bool) -> Iterator[Hosted]:
    with contextlib.ExitStack() as undo:
        private = private_address(undo.enter_context(private_folder()))
        if not private.startswith("ipc://"):
            raise HubbubError("the temporary folder's path is too long for a private socket; set TMPDIR to a short one")
        call_log = CallLog(plan.settings["db"], audio=log_audio, may_be_away=True)
        undo.callback(call_log.close)
        hub = Hub(plan.script, private, _Roster(call_log, plan.for_servers()), state, single=[AUDIO])
        public = hub.listen(address, keys)
        router = threading.Thread(target=hub.run, name="hub", daemon=True)
        router.start()
        undo.callback(router.join, 5)
        undo.callback(hub.stop, dismiss=False)
        yield Hosted(public, hub.address, router)
