"""Adds a command, with the flags that every command has."""

import argparse
from collections.abc import Callable, Container
from pathlib import Path

from hub.logs import FORMATS, LEVELS
from hubbub.cli.arguments.configurable import ConfigurableParser
from hubbub.cli.arguments.flags import clock

_COMMON: list[tuple[str, str, Callable[[str], object], str]] = [
    ("--now", "NOW", clock, "the domain's clock"),
    ("--db", "URL", str, "the database of calls and records"),
    ("--data", "FILE", Path, "run the domain on this file's data"),
]


class Commands:
    def __init__(
        self, parser: argparse.ArgumentParser, prefix: str = "", tables: dict[str, ConfigurableParser] | None = None
    ) -> None:
        self._commands = parser.add_subparsers(
            dest="command", required=True, metavar="COMMAND", parser_class=ConfigurableParser
        )
        self._prefix, self._tables = prefix, {} if tables is None else tables

    def group(self, name: str, summary: str) -> "Commands":
        """Add a command that has commands of its own."""
        return Commands(
            self._commands.add_parser(name, help=summary, description=summary),
            f"{name}_".replace("-", "_"),
            self._tables,
        )

    def add(
        self, name: str, module: str, summary: str, hub: bool = False, servers: bool = True, uses: Container[str] = ()
    ) -> argparse.ArgumentParser:
        """Add the command that the function `name` of `hubbub.cli.MODULE` runs. A `hub` and its `servers` add flags.

        Without a hub, help shows only those of --now, --db and --data that it `uses`.
        """
        added = self._commands.add_parser(name, help=summary, description=summary)
        added.table, added.commands = self._prefix + name, self._tables
        self._tables[added.table] = added
        added.set_defaults(module=module, function=name)
        added.add_argument("--json", action="store_true", help="print JSON Lines")
        # Every command takes these three, so that a script can pass the same flags to all.
        for flag, metavar, kind, meaning in _COMMON:
            added.add_argument(
                flag, metavar=metavar, type=kind, help=meaning if hub or flag in uses else argparse.SUPPRESS
            )
        if hub:
            added.add_argument("--script", metavar="PGM", help="another hub script")
        if hub and servers:
            added.add_argument(
                "--processes", action="store_true", help="run the hub and each server in its own process"
            )
        running = added.add_argument_group("configuration and logging")
        running.add_argument("--config", metavar="TOML", help="a file that sets flags; so do HUBBUB_<FLAG> variables")
        running.add_argument("--show-config", action="store_true", help="only show each setting, and where it is from")
        running.add_argument("--log-format", choices=FORMATS, default="text", help="of standard error (text)")
        running.add_argument("--log-level", choices=LEVELS, default="warning", help="info adds each call (warning)")
        return added
