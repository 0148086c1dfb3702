"""Hubbub: spoken dialogue systems that run offline on a CPU."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hub.errors import HubbubError
    from hub.server import Server, operation
    from hubbub.api.asynchronous import AsyncCall, AsyncSystem
    from hubbub.api.events import Event
    from hubbub.api.live import AsyncLiveCall, LiveCall
    from hubbub.api.records import Record
    from hubbub.dialing.dialer import Dialer
    from hubbub.dialing.run import Dialled
    from hubbub.system import Call, System
    from hubbub.turns import Hearing, Turn
    from servers.audio.front_end import FrontEnd
    from servers.backend.actions.contract import Action, Refusal
    from servers.parser.base import Parser, Reading
    from servers.recognizer.base import Recognizer
    from servers.slots.base import SlotType
    from servers.synthesizer.base import Voice

__all__ = ["Call", "Hearing", "HubbubError", "Server", "System", "Turn", "operation"]
__all__ += ["Action", "Refusal"]
__all__ += ["AsyncCall", "AsyncLiveCall", "AsyncSystem", "Event", "LiveCall", "Record"]
__all__ += ["FrontEnd", "Parser", "Reading", "Recognizer", "SlotType", "Voice"]
__all__ += ["Dialer", "Dialled"]

# Loaded on first use, so that each command pays only for what it needs, and Ctrl-C is handled from the start.
_HOMES = {
    "hub.errors": ("HubbubError",),
    "hub.server": ("Server", "operation"),
    "hubbub.dialing.dialer": ("Dialer",),
    "hubbub.dialing.run": ("Dialled",),
    "hubbub.api.asynchronous": ("AsyncCall", "AsyncSystem"),
    "hubbub.api.events": ("Event",),
    "hubbub.api.live": ("AsyncLiveCall", "LiveCall"),
    "hubbub.api.records": ("Record",),
    "hubbub.system": ("Call", "System"),
    "hubbub.turns": ("Hearing", "Turn"),
    "servers.audio.front_end": ("FrontEnd",),
    "servers.backend.actions.contract": ("Action", "Refusal"),
    "servers.parser.base": ("Parser", "Reading"),
    "servers.recognizer.base": ("Recognizer",),
    "servers.slots.base": ("SlotType",),
    "servers.synthesizer.base": ("Voice",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'hubbub' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
