"""What can be set, and how a value from the file or the environment is read."""

import argparse
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import HubbubError, suggestion
from servers.wyoming.address import is_address

_TRUTHS = {"1": True, "true": True, "yes": True, "on": True, "0": False, "false": False, "no": False, "off": False}
_PATH_METAVARS = ("FILE", "FOLDER", "PATH", "PGM")
_NEVER_SET = ("help", "config", "show_config")
# HUBBUB_DATA is the data folder, and HUBBUB_TEST_DATA is taken too.
_VARIABLES = {"data": "DATA_FILE"}
_SQLITE = "sqlite:///"


class Setting(NamedTuple):
    """One thing that can be configured. With no `flag`, whichever process needs it reads the environment."""

    name: str
    variable: str
    flag: argparse.Action | None = None
    convert: Callable[[str], Any] = str
    is_path: bool = False
    is_secret: bool = False

    def from_text(self, text: str) -> Any:
        if not self.flag:
            return text
        if self._is_switch:
            if text.lower() not in _TRUTHS:
                raise HubbubError(f"it takes true or false, not {text}")
            return _TRUTHS[text.lower()]
        if self._is_list:
            return [self._one(item.strip()) for item in text.split(",") if item.strip()]
        return self._one(text)

    def from_toml(self, value: Any, folder: Path) -> Any:
        if self._is_switch:
            if not isinstance(value, bool):
                raise HubbubError("it takes true or false, without quotes")
            return value
        if self.name == "number" and isinstance(value, dict):
            value = [f"{number}={domain}" for number, domain in value.items()]
        items = value if self._is_list and isinstance(value, list) else [value]
        for item in items:
            if isinstance(item, bool | list | dict):
                kind = {bool: "true or false", list: "a list", dict: "a table"}[type(item)]
                raise HubbubError(f"it takes a number or text, not {kind}")
            if self.convert in (str, Path) and not isinstance(item, str):
                raise HubbubError("it takes text in quotes")
            if "\0" in str(item):
                raise HubbubError("it has a null character")
        values = [self._one(self._located(str(item), folder)) for item in items]
        return values if self._is_list else values[0]

    @property
    def _is_switch(self) -> bool:
        return self.flag is not None and self.flag.nargs == 0

    @property
    def _is_list(self) -> bool:
        return isinstance(self.flag, argparse._AppendAction) or (
            self.flag is not None and self.flag.nargs in ("+", "*")
        )

    def _located(self, text: str, folder: Path) -> str:
        if self.name == "db" and text.startswith(_SQLITE) and not text.startswith((":", "file:"), len(_SQLITE)):
            return _SQLITE + str(folder / os.path.expanduser(text.removeprefix(_SQLITE)))
        if self.name == "voice" and is_address(text):
            return text
        if self.name == "number" and "=" in text:
            number, _, domain = text.partition("=")
            return f"{number}={self._replace(name='domain')._located(domain.strip(), folder)}"
        path = folder / os.path.expanduser(text)
        # These may also be the name of a built-in domain, or of a model in the catalogue.
        is_own = self.name in ("domain", "whisper") and ("/" in text or "." in text or os.path.exists(path))
        return str(path) if text and (self.is_path or is_own) else text

    def _one(self, text: str) -> Any:
        try:
            value = self.convert(text.lower() if self.flag and self.flag.choices else text)
        except argparse.ArgumentTypeError as error:
            raise HubbubError(str(error)) from None
        except ValueError:
            kind = {int: "a whole number", float: "a number"}.get(self.convert, "a value of this setting")  # type: ignore[call-overload]
            raise HubbubError(f"{text} is not {kind}") from None
        if self.flag and self.flag.choices and value not in self.flag.choices:
            choices = [str(choice) for choice in self.flag.choices]
            raise HubbubError(f"it is one of {', '.join(choices)}, not {text}{suggestion(text, choices)}")
        return value


_WITHOUT_FLAGS = (
    Setting("data_folder", "DATA", is_path=True),
    Setting("cache", "CACHE", is_path=True),
    Setting("models_folder", "MODELS", is_path=True),
    Setting("provider", "PROVIDER", is_secret=True),
    Setting("llm_model", "LLM_MODEL"),
    Setting("llm_key", "LLM_KEY", is_secret=True),
    Setting("llm_timeout", "LLM_TIMEOUT", convert=float),
    Setting("teacher_password", "TEACHER_PASSWORD", is_secret=True),
    Setting("gps", "GPS", is_path=True),
    Setting("gps_baud", "GPS_BAUD", convert=float),
    Setting("gps_speed", "GPS_SPEED", convert=float),
    Setting("ahead_seconds", "AHEAD_SECONDS", convert=float),
)
# The callers' token must never be taken for the console's.
_CONSOLE_GUARDS = ("console_token",)
LINE_SECRETS = ("token", "sip_credentials", "twilio_token", "twilio_account", "twilio_api", "trunk_credentials")


def settings_of(command: str, actions: Iterable[argparse.Action]) -> dict[str, Setting]:
    """A command's flags, its domain unless that can be left out, and what only the environment carries."""
    settings = {}
    for action in actions:
        is_flag = action.option_strings and action.dest not in _NEVER_SET and action.nargs in (None, 0, "?", "*", "+")
        if is_flag or (action.dest == "domain" and (action.nargs is None or command == "serve")):
            name, convert = action.dest, action.type if callable(action.type) else str
            is_path = convert is Path or action.metavar in _PATH_METAVARS
            settings[name] = Setting(name, _VARIABLES.get(name, name.upper()), action, convert, is_path, name == "db")
    guards = _CONSOLE_GUARDS if command == "console" else LINE_SECRETS if command in ("serve", "server", "dial") else ()
    others = [*_WITHOUT_FLAGS, *(Setting(name, name.upper(), is_secret=True) for name in guards)]
    return {setting.name: setting for setting in others} | settings
