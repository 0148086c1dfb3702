"""Finds each setting of a command in the environment or the configuration file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import HubbubError, SourceError
from hubbub.operating.settings import Setting

# Kubernetes sets HUBBUB_PORT and its like to such an address, for each service that is named so.
_SERVICE_LINK = re.compile(r"(tcp|udp|sctp)://")


class Choice(NamedTuple):
    value: Any
    origin: str


def configured(command: str, commands: Mapping[str, Mapping[str, Setting]], file: str | None) -> dict[str, Choice]:
    """Find a command's settings. The environment beats the file, and in either a setting for this command wins."""
    found = _from_file(command, commands, Path(file)) if file else {}
    for name, setting in commands[command].items():
        for prefix in ("HUBBUB", f"HUBBUB_{command.upper()}"):
            # HUBBUB_TEST_DATA is for Hubbub's own tests.
            is_taken = prefix != "HUBBUB" and setting.variable == "DATA"
            if not is_taken and (choice := _from_variable(setting, f"{prefix}_{setting.variable}")):
                found[name] = choice
    return found


def _from_file(command: str, commands: Mapping[str, Mapping[str, Setting]], path: Path) -> dict[str, Choice]:
    """Read a command's settings from the file. All tables are checked, so that a mistake shows at once."""
    from hubbub.operating.config_file import TOP, read_config

    found = {}
    for table, entries in read_config(path, commands).items():
        settings = commands[command if table == TOP else table]
        for name, (value, place) in entries.items():
            if name not in settings:
                continue
            try:
                choice = Choice(settings[name].from_toml(value, path.absolute().parent), str(place))
            except HubbubError as error:
                raise SourceError(place, f"{name}: {error}") from None
            if table in (TOP, command):
                found[name] = choice
    return found


def _from_variable(setting: Setting, variable: str) -> Choice | None:
    text = os.environ.get(variable)
    try:
        if setting.is_secret and (file := os.environ.get(f"{variable}_FILE")):
            direct, variable = text, f"{variable}_FILE"
            # A command that Hubbub starts inherits both.
            if direct not in (None, "", text := _read_secret(Path(file))):
                raise HubbubError(f"{variable.removesuffix('_FILE')} is set as well, to something else")
        if not text or (variable.endswith("_PORT") and _SERVICE_LINK.match(text)):
            return None
        return Choice(setting.from_text(text), variable)
    except HubbubError as error:
        raise HubbubError(f"{variable}: {error}") from None


def _read_secret(path: Path) -> str:
    from hub.sources import read_text

    if not (secret := read_text(path).strip()):
        raise HubbubError(f"{path} is empty")
    return secret
