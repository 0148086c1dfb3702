"""Starts the engine that a task file names with `Recognizer:`."""

import inspect
from typing import Any

from hub.errors import HubbubError, SourceError
from servers.domain.files import Domain
from servers.recognizer.base import Recognizer


class TaskRecognizer(Recognizer):
    """Stands for that engine in the hub script: constructing it gives the engine itself."""

    def __new__(cls, domain: str, data: str | None = None) -> Any:
        found = Domain(domain, data)
        lines = found.task.engines.get("Recognizer")
        if not lines:
            raise HubbubError(f"{found.path} has no Recognizer: line; restart to go on without that engine")
        if len(lines) > 1:
            raise SourceError(lines[1].place, "a task file names one recognizer; start any others from a hub script")
        (engine,) = found.engines("Recognizer", Recognizer)
        methods = ("transcribe", "open_stream", "finish")
        if all(getattr(engine, method) is getattr(Recognizer, method) for method in methods):
            raise SourceError(lines[0].place, f"{engine.__name__} needs a method transcribe or open_stream")
        wanted = inspect.signature(engine).parameters
        settings = {"domain": domain, "data": data}
        return engine(**{name: value for name, value in settings.items() if name in wanted})
