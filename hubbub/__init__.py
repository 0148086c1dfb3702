"""Hubbub: spoken dialogue systems that run offline on a CPU."""

from hub.errors import HubbubError
from hub.server import Server, operation
from hubbub.system import Call, System
from hubbub.turns import Hearing, Turn

__all__ = ["Call", "Hearing", "HubbubError", "Server", "System", "Turn", "operation"]
