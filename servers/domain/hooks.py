"""Runs a domain's hooks.py, and the files beside it that it imports."""

import functools
import importlib
import importlib.abc
import importlib.util
import inspect
import itertools
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from hub.errors import HubbubError, Place, SourceError
from hub.serving import explain
from hub.sources import is_file, read_text

if TYPE_CHECKING:
    import asyncio

_PACKAGE = "hubbub_domain_"
_numbers = itertools.count()


class Hooks(NamedTuple):
    names: dict[str, Any]
    sources: list[str]


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Imports a domain's Python files as its other files are read: reloaded with those, and with no bytecode."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, module = name.rpartition(".")
        if path and package.startswith(_PACKAGE) and is_file(file := Path(path[0], f"{module}.py")):
            return importlib.util.spec_from_file_location(name, file, loader=self, submodule_search_locations=None)
        return None

    def exec_module(self, module: ModuleType) -> None:
        source = read_text(Path(str(module.__file__)))
        sys.modules[module.__name__.partition(".")[0]].sources.append(source)
        exec(compile(source, str(module.__file__), "exec"), vars(module))


sys.meta_path.insert(0, _Importer())


def blocking(hook: Any, loop: "asyncio.AbstractEventLoop | None" = None) -> Any:
    """Make a function wait for its result if that is async, on this loop or else a shared one."""
    if not callable(hook) or isinstance(hook, type):
        return hook

    async def finish(begun: Any) -> Any:
        return [item async for item in begun] if inspect.isasyncgen(begun) else await begun

    @functools.wraps(hook)
    def wait(*arguments: Any, **named: Any) -> Any:
        result = hook(*arguments, **named)
        if not (inspect.isawaitable(result) or inspect.isasyncgen(result)):
            return result
        import asyncio

        return asyncio.run_coroutine_threadsafe(finish(result), loop or _shared_loop()).result()

    return wait


@functools.cache
def _shared_loop() -> "asyncio.AbstractEventLoop":
    """Start one loop for all async hooks, so that they can share a connection."""
    import asyncio

    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="async hooks", daemon=True).start()
    return loop


def run_hooks(path: Path) -> Hooks:
    """Run hooks.py. Its folder is a new package each time, in which `from .prices import fare` finds prices.py."""
    package = ModuleType(f"{_PACKAGE}{next(_numbers)}")
    sources: list[str] = []
    vars(package).update(__path__=[str(path.parent.absolute())], sources=sources)
    sys.modules[package.__name__] = package
    try:
        return Hooks(vars(importlib.import_module(f"{package.__name__}.{path.stem}")), sources)
    except SyntaxError as error:
        raise SourceError(Place(error.filename or str(path), error.lineno or 0), error.msg) from None
    except (Exception, SystemExit) as error:
        raise HubbubError(explain(error)) from error
