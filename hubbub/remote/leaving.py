"""How long a hub, or a server that has no lines, stays once it has been asked to stop."""

import time
from collections.abc import Collection

from hub.client import Client
from hub.errors import HubbubError
from hub.meter import PROBE_CALL
from hub.router import LEAVE
from hubbub.operating.draining import FAREWELL_SECONDS
from hubbub.operating.probes import PROBE_SECONDS, hub_status
from hubbub.remote.plan import AUDIO

# When everything is stopped at once, the audio server takes a moment to begin draining, and to log its last call's end.
_SETTLE_SECONDS = 0.5


def stay_while_needed(client: Client, seconds: float, instances: Collection[str] = ()) -> None:
    """Wait while the lines drain, or until other replicas have taken over the calls of these `instances`."""
    deadline = time.monotonic() + seconds + FAREWELL_SECONDS
    is_needed = True
    while is_needed and time.monotonic() < deadline:
        time.sleep(_SETTLE_SECONDS)
        try:
            relieved = client.request(LEAVE, PROBE_CALL, {"instances": list(instances)}, PROBE_SECONDS)["instances"]
            is_needed = bool(relieved) or _lines_are_draining(client)
        except HubbubError:
            return


def _lines_are_draining(client: Client) -> bool:
    """Tell whether the audio server is still draining. It leaves once it has finished."""
    status = hub_status(client)
    if AUDIO not in status["servers"] or "line_status" not in status["programs"]:
        return False
    try:
        return bool(client.request("line_status", PROBE_CALL, {}, PROBE_SECONDS)["lines"]["draining"])
    except HubbubError:
        # It may only be busy. One that is stuck is soon given up.
        return True
