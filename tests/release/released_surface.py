"""Lists the public names, arguments, fields, commands and flags of whichever Hubbub is installed."""

import dataclasses
import inspect
import re
import subprocess

from release.live_calls import HUBBUB

import hubbub

# Users never call these constructors with arguments of their own.
_NOT_CONSTRUCTED = ("Call", "HubbubError", "Recognizer", "Server")


def python_surface():
    """By dotted name: the parameters, each as its name, its kind and whether it may be left out."""
    surface = {}
    for name in hubbub.__all__:
        member = getattr(hubbub, name)
        surface[name] = [] if name in _NOT_CONSTRUCTED else parameters_of(member)
        if inspect.isclass(member) and not issubclass(member, Exception):
            for attribute, method in inspect.getmembers(member, inspect.isfunction):
                if not attribute.startswith("_"):
                    surface[f"{name}.{attribute}"] = parameters_of(method)
    return surface


def parameters_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [[one.name, one.kind.name, one.default is not one.empty] for one in parameters if one.name != "self"]


def fields_of(name):
    return [field.name for field in dataclasses.fields(getattr(hubbub, name))]


def help_of(command):
    return subprocess.run([*HUBBUB, *command.split(), "--help"], capture_output=True, text=True, check=True).stdout


def flags_in(help_text):
    declarations = re.findall(r"^  (-\S.*?)(?:  |$)", help_text, re.MULTILINE)
    return sorted({flag for declaration in declarations for flag in re.findall(r"--[a-z][a-z-]*", declaration)})


def command_surface(command=""):
    """The flags of a command, and of each command under it."""
    help_text = help_of(command)
    surface = {command: flags_in(help_text)}
    for name in re.findall(r"^    ([a-z]+)(?:  |$)", help_text, re.MULTILINE):
        surface |= command_surface(f"{command} {name}".strip())
    return surface
