"""Opens and closes the transports that a command asked for."""

import asyncio
import contextlib
import os
import re
from collections.abc import Coroutine
from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from servers.audio.transports.base import Access, Lines, Listener, Routes


def _listening(
    name: str, wanted: Any, lines: Lines, access: Access, title: str, routes: Routes, page: Path | None
) -> Coroutine[Any, Any, Listener]:
    """Each transport is imported only if it is wanted."""
    if name == "web":
        from servers.audio.transports.web.listener import listen as listen_on_the_web

        return listen_on_the_web(lines, access, wanted, title, routes, page)
    if name == "sip":
        from servers.audio.transports.sip.listener import listen as listen_for_sip

        return listen_for_sip(lines, access, wanted)
    if name == "audiosocket":
        from servers.audio.transports.audiosocket import listen as listen_for_asterisk

        return listen_for_asterisk(lines, access, wanted)
    from servers.audio.transports.device import listen

    return listen(lines, wanted or None)


def ports_in(addresses: dict[str, str]) -> dict[str, int]:
    ports = {name: re.search(r":(\d+)/?$", addresses.get(name, "")) for name in ("web", "sip", "audiosocket")}
    return {name: int(found[1]) for name, found in ports.items() if found}


async def open_transports(
    wanted: dict[str, Any], lines: Lines, access: Access, title: str, routes: Routes, page: Path | None = None
) -> dict[str, Listener]:
    listeners: dict[str, Listener] = {}
    try:
        for name, port in wanted.items():
            try:
                listeners[name] = await _listening(name, port, lines, access, title, routes, page)
            except OSError as error:
                cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
                raise HubbubError(f"cannot listen for {name} calls on {access.host} port {port}: {cause}") from None
    except HubbubError:
        await close_transports(listeners)
        raise
    return listeners


async def close_transports(listeners: dict[str, Listener]) -> None:
    closing = [listeners.pop(name).close() for name in list(listeners)]
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(asyncio.gather(*closing), 2)
