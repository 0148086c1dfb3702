"""A command's parser, which takes what its flags leave unsaid from the environment and the configuration file."""

import argparse
import os
from typing import Any

from hubbub.operating.configuration import Choice, configured
from hubbub.operating.settings import Setting, settings_of


class ConfigurableParser(argparse.ArgumentParser):
    """Parses flags that a file or the environment can also set. Its result's `settings` has the choice for each."""

    # All the commands, by their tables' names. A group of commands is not among them.
    commands: dict[str, "ConfigurableParser"]
    table = ""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if not self.table or {"-h", "--help"} & set(args):
            return super().parse_known_args(args, namespace)
        file = self._file_named_in(args)
        for action in self._actions if "--show-config" in args else ():
            action.required = False
        tables = self.commands if file else {self.table: self}
        known = {table: settings_of(table, parser._actions) for table, parser in tables.items()}
        found, settings = configured(self.table, known, file), known[self.table]
        defaults = self._forget_defaults(settings, found)
        parsed, extra = super().parse_known_args(args, namespace)
        given = {name: value for name in defaults if (value := getattr(parsed, name)) is not None}
        for group in self._mutually_exclusive_groups:
            if any(getattr(parsed, flag.dest) is not None for flag in group._group_actions):
                found = {name: found[name] for name in found if settings[name].flag not in group._group_actions}
        found |= {name: Choice(value, "the command line") for name, value in given.items()}
        parsed.settings = [(settings[n], found.get(n) or Choice(defaults.get(n), "the default")) for n in settings]
        for setting, choice in parsed.settings:
            if setting.flag:
                setattr(parsed, setting.name, choice.value)
            elif choice.value is not None:
                os.environ[f"HUBBUB_{setting.variable}"] = str(choice.value)
        return parsed, extra

    def _file_named_in(self, args: list[str]) -> str | None:
        finder = argparse.ArgumentParser(add_help=False)
        finder.add_argument("--config", nargs="?")
        return finder.parse_known_args(args)[0].config or os.environ.get("HUBBUB_CONFIG")

    def _forget_defaults(self, settings: dict[str, Setting], found: dict[str, Choice]) -> dict[str, Any]:
        """Set every default to None, so that whatever is then not None was on the command line."""
        defaults: dict[str, Any] = {}
        positionals = [action for action in self._actions if not action.option_strings]
        for flag in self._actions:
            if not (setting := settings.get(flag.dest)):
                continue
            default, flag.default = flag.default, None
            defaults.setdefault(flag.dest, setting.convert(default) if isinstance(default, str) else default)
            # Before files, a domain that was left out could not be told from the first of them.
            if flag.dest in found and (flag.option_strings or positionals == [flag]):
                flag.required = False
        return defaults
