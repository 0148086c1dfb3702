"""This host's view of a hub that may not be there yet, and may come and go."""

import logging
import time

from hub.client import Client
from hub.endpoints import RefusedError, is_reachable
from hub.errors import HubbubError
from hub.keyring import ServerKeys
from hub.wire import Keys
from hubbub.operating.probes import hub_status

_HANDSHAKE_SECONDS = 2.0

log = logging.getLogger("hubbub.remote")


class Link:
    def __init__(self, address: str, keys: ServerKeys | None = None) -> None:
        self.address, self.keys = address, keys
        self.client = Client(address, keys)
        # Why the hub cannot be asked. It is empty while it can.
        self.trouble = "starting"
        self._closed = False
        # When the hub that last answered was started.
        self._hub_started: float | None = None

    def status(self) -> Keys | None:
        """Ask the hub's status, or give None while it is away. A refusal raises only at first, when no call is up."""
        try:
            if self.trouble and not is_reachable(self.address, self.keys, _HANDSHAKE_SECONDS):
                return self._wait(f"waiting for the hub at {self.address}")
        except RefusedError as error:
            if self._hub_started is None:
                raise
            time.sleep(_HANDSHAKE_SECONDS)
            return self._wait(str(error))
        try:
            status = hub_status(self.client)
        except HubbubError:
            return self._wait(f"waiting for the hub at {self.address}")
        if "plan" not in status["observer"]:
            raise HubbubError(f"the hub at {self.address} was not started by hubbub hub")
        if self._hub_started not in (None, status["started"]):
            self.client.abandon()
        self.trouble, self._hub_started = "", status["started"]
        return status

    def close(self) -> None:
        self._closed = True
        self.client.close()

    def _wait(self, trouble: str) -> Keys | None:
        if trouble != self.trouble and not self._closed:
            log.warning("%s", trouble)
        self.trouble = trouble
        return None
