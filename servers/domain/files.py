"""Finds a domain's files."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from hub.errors import HubbubError, Place, SourceError, suggestion
from hub.sources import is_file
from servers.domain.answers import Topic, read_answers
from servers.domain.examples.reader import Examples, read_examples
from servers.domain.examples.sharing import share_values
from servers.domain.hooks import Hooks, blocking, run_hooks
from servers.domain.imported import Imports
from servers.domain.plugins import Plugin, find_plugin
from servers.domain.reader import read_task
from servers.domain.slot_types import SlotTypes
from servers.folders import GRAMMARS, TASKS, TEMPLATES

DEFAULT_SCRIPT = TASKS / "main.pgm"


def find_task_file(name_or_path: str | Path) -> Path:
    """Find the task file of a domain. A built-in's name wins over a folder of that name with no task file."""
    path = Path(name_or_path).expanduser()
    built_in = {file.stem: file for file in TASKS.glob("*/*.task")}
    if is_file(path):
        return path
    found = sorted(path.glob("*.task")) if path.is_dir() else []
    if len(found) > 1:
        raise HubbubError(f"{path} holds several task files; name one of {', '.join(file.name for file in found)}")
    if found or str(name_or_path) in built_in:
        return found[0] if found else built_in[str(name_or_path)]
    if path.is_dir():
        raise HubbubError(f"there is no .task file in {path}")
    hint = suggestion(str(name_or_path), built_in)
    raise HubbubError(f"{path} is not a file, a folder or a built-in domain ({', '.join(sorted(built_in))}){hint}")


class Domain:
    """A domain's task, and the way to its other files. `data` is a file to run on, in place of its own data.

    `hooks` are a program's functions, which win over their namesakes in hooks.py.
    """

    def __init__(self, name_or_path: str | Path, data: str | Path | None = None, hooks: Mapping[str, Any] = {}) -> None:
        self._data, self._given = data, hooks
        self.path = find_task_file(name_or_path)
        self.name, self.folder = self.path.stem, self.path.parent
        self.types = SlotTypes(lambda: self.hooks)
        self.task = read_task(self.path, self.types)
        if self.has_only_examples:
            share_values(self.task, self.examples)

    def _file(self, directive: str, suffix: str, shipped: Path) -> Path | None:
        """Find the file that the task names, or else the one named like the task."""
        named = self.task.files.get(directive)
        name = named.name if named else self.name + suffix
        found = _first_file([self.folder / name, shipped / name])
        if named and not found:
            raise SourceError(named.place, f"there is no file {self.folder / name}")
        return found

    @property
    def grammar_file(self) -> Path | None:
        """The domain's own grammar, which a task can do without if something else fills its slots."""
        path = self._file("grammar", ".gra", GRAMMARS)
        has_another_parser = self.task.examples or "Parser" in self.task.engines
        if path or has_another_parser or not any(map(self.task.needs_a_net, self.task.slots())):
            return path
        raise SourceError(Place(str(self.path), 1), f"there is no grammar {self.name}.gra beside the task file")

    @property
    def has_only_examples(self) -> bool:
        return bool(self.task.examples) and not self.grammar_file

    @cached_property
    def examples(self) -> Examples:
        return read_examples(self.task, self.folder)

    @cached_property
    def answers(self) -> dict[str, Topic]:
        return read_answers(self.task, self.folder)

    @property
    def templates_file(self) -> Path | None:
        return self._file("templates", ".j2", TEMPLATES)

    @property
    def script_file(self) -> Path:
        return self._file("script", ".pgm", TASKS) or DEFAULT_SCRIPT

    @property
    def hooks_file(self) -> Path | None:
        return _first_file([self.folder / "hooks.py"])

    @cached_property
    def data_file(self) -> Path | None:
        """The file given, or else the one imported. None when the domain runs on its own data."""
        return Path(self._data) if self._data else Imports(self.path).current()

    @cached_property
    def _hooks(self) -> Hooks:
        return run_hooks(self.hooks_file) if self.hooks_file else Hooks({}, [])

    @cached_property
    def hooks(self) -> dict[str, Any]:
        return {name: blocking(hook) for name, hook in {**self._hooks.names, **self._given}.items()}

    def engines(self, directive: str, contract: type[Plugin]) -> list[type[Plugin]]:
        """Find the classes that the task's lines of this directive name. With no such line, hooks.py is not run."""
        return [find_plugin(directive, named, contract, self.hooks) for named in self.task.engines.get(directive, ())]

    @property
    def hook_sources(self) -> list[str]:
        return self._hooks.sources


def _first_file(paths: Sequence[Path]) -> Path | None:
    return next((path for path in paths if is_file(path)), None)
