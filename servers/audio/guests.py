"""The audio servers of a node's further domains. Each has its own hub, and all share one process and its ports."""

import asyncio
import logging
import threading
from dataclasses import dataclass
from typing import Any

from hub.errors import HubbubError
from hub.server import Server
from hub.serving import Connection

log = logging.getLogger("hubbub.audio")


@dataclass(frozen=True)
class Guest:
    """The address of a domain's hub, and how its script makes an audio server."""

    hub: str
    start: str
    settings: dict[str, Any]
    init: dict[str, Any]


async def attend(guest: Guest, server: Server) -> None:
    """Answer a guest's hub on the running loop, until that hub stops."""
    try:
        await Connection(guest.hub, "audio", "audio").serve_beside(server, threading.Event())
    except HubbubError as error:
        log.error("%s", error)


def dismiss(attending: list[asyncio.Task[None]]) -> None:
    for task in attending:
        task.cancel()
    if attending:
        attending[0].get_loop().run_until_complete(asyncio.wait(attending))
