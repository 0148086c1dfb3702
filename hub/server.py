"""What a server is: a class with marked methods. `hub.serving` connects one to a hub."""

import importlib
import runpy
import sys
from collections.abc import Awaitable, Callable
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

from hub.errors import Place, SourceError
from hub.messages import Message, keys_of
from hub.wire import Keys

if TYPE_CHECKING:
    import asyncio

Reply = Keys | Message | None
Method = TypeVar("Method", bound=Callable[..., Reply | Awaitable[Reply]])


def operation(*, gives: str = "") -> Callable[[Method], Method]:
    """Mark a method as an operation, which takes its parameters as keys.

    It returns a dict of the keys named in `gives`, or nothing. A key whose value is None is absent.
    An operation can also take and return a `Message`: see `hub.operations`.
    """

    def mark(method: Method) -> Method:
        method.gives = gives.split()  # type: ignore[attr-defined]
        return method

    return mark


class Server:
    """The base of a server. One request is handled at a time."""

    call: str = ""
    """The id of the call that the current request belongs to."""

    loop: "asyncio.AbstractEventLoop | None" = None
    """A server with sockets or timers of its own sets this. It is then run on that loop, and may be `async`."""

    _outbox: Callable[[str, str, Keys], None] | None = None

    def send(self, program: str, message: Message | None = None, /, **keys: Any) -> None:
        """Start a program of the hub script in the current call, without waiting for it."""
        self.send_in(self.call, program, message, **keys)

    def send_in(self, call: str, program: str, message: Message | None = None, /, **keys: Any) -> None:
        """Start a program in any call. Its token has the fields of the `message`, and the `keys`."""
        if self._outbox is None:
            raise RuntimeError("this server is not connected to a hub")
        self._outbox(call, program, keys_of(message) | keys if message else keys)

    def connected(self, calls: list[str]) -> None:
        """Called each time a hub takes this server on. What was under way with an earlier hub is lost.

        `calls` are those that a server of this name began, and that the hub still has.
        """

    def close(self) -> None:
        """Called once when the server stops."""


def server_class(start: str) -> type[Server]:
    """Finds `package.module:Class` or `file.py:Class`."""
    where, _, name = start.rpartition(":")
    if where.endswith(".py") and (folder := str(Path(where).resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        names = _run_file(where) if where.endswith(".py") else vars(importlib.import_module(where))
    except SyntaxError as error:
        raise SourceError(Place(error.filename or where, error.lineno or 0), error.msg) from None
    maker = names.get(name)
    if not (isinstance(maker, type) and issubclass(maker, Server)):
        raise LookupError(f"{where} has no subclass of Server named {name}")
    return maker


def _run_file(file: str) -> dict[str, Any]:
    """Run a server's file with its folder as a package, so that `from .other import name` finds those beside it."""
    folder = Path(file).resolve().parent
    package = ModuleType(f"hubbub_servers_{abs(hash(folder))}")
    package.__path__ = [str(folder)]
    sys.modules.setdefault(package.__name__, package)
    return runpy.run_path(file, run_name=f"{package.__name__}.<run_path>")
