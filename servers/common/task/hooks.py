"""Runs a domain's hooks.py."""

import itertools
import runpy
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from hub.errors import HubbubError, Place, SourceError
from hub.serving import explain

_packages = itertools.count()


def run_hooks(path: Path) -> dict[str, Any]:
    """The folder is a package of its own each time, so `from .prices import fare` reads the file as it is now."""
    package = ModuleType(f"hubbub_domain_{next(_packages)}")
    package.__path__ = [str(path.parent.absolute())]
    sys.modules[package.__name__] = package
    try:
        return runpy.run_path(str(path), run_name=f"{package.__name__}.hooks")
    except SyntaxError as error:
        raise SourceError(Place(error.filename or str(path), error.lineno or 0), error.msg) from None
    except Exception as error:
        raise HubbubError(explain(error)) from error
