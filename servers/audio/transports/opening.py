"""Opens and closes the transports that a command asked for."""

import asyncio
import contextlib
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from servers.audio.transports.base import Access, Lines, Listener
from servers.audio.transports.routes import Routes


def ports_in(addresses: dict[str, str]) -> dict[str, int]:
    ports = {
        name: re.search(r":(\d+)/?$", addresses.get(name, "")) for name in ("web", "sip", "sip_tls", "audiosocket")
    }
    return {name: int(found[1]) for name, found in ports.items() if found}


async def open_transports(
    wanted: dict[str, Any], lines: Lines, access: Access, title: str, routes: Routes, page: Path | None
) -> dict[str, Listener]:
    """Open each transport on its port or device, or else none. Each is imported only if it is wanted."""

    async def listen(name: str, place: Any) -> Listener:
        if name == "web":
            from servers.audio.transports.web import listener as web

            return await web.listen(lines, access, place, title, routes, page)
        if name in ("sip", "sip_tls"):
            from servers.audio.transports.sip import listener as sip

            registers = name == "sip" or "sip" not in wanted
            own_access = access if registers else replace(access, register=None)
            return await sip.listen(lines, own_access, place, is_tls=name == "sip_tls")
        if name == "audiosocket":
            from servers.audio.transports import audiosocket

            return await audiosocket.listen(lines, access, place)
        if name == "program":
            from servers.audio.transports import program

            return await program.listen(lines, access, place)
        from servers.audio.transports.device import Device

        return Device(lines, place or None)

    listeners: dict[str, Listener] = {}
    try:
        for name, port in wanted.items():
            try:
                listeners[name] = await listen(name, port)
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
