"""Reads an operation's signature: which keys it takes and gives, and how keys become its arguments.

A named parameter takes the key of that name. A parameter before `/` is a `Message`, and takes a key for each of its
fields. An operation that returns a `Message` gives a key for each field. Wherever a `Message` is named, the keys are
checked against its types.
"""

import inspect
from collections.abc import Callable, Iterator
from typing import Any, get_args

import msgspec

from hub.errors import HubbubError
from hub.messages import Message
from hub.server import Server
from hub.wire import Keys


class Operation:
    def __init__(self, method: Callable[..., object]) -> None:
        signature = inspect.signature(method)
        _, *parameters = signature.parameters.values()
        self._messages = [p.annotation for p in parameters if p.kind is p.POSITIONAL_ONLY]
        self._named = {p.name: p for p in parameters if p.kind is not p.POSITIONAL_ONLY}
        self._typed = {name: p.annotation for name, p in self._named.items() if any(_messages_in(p.annotation))}
        taken = [*_fields_of(self._messages), *self._named.values()]
        self.takes = [key.name for key in taken]
        self.needs = [key.name for key in taken if key.default is key.empty]
        given = _fields_of(list(_messages_in(signature.return_annotation)))
        self.gives: list[str] = [*vars(method)["gives"], *(key.name for key in given)]

    def arguments(self, keys: Keys, target: str) -> tuple[list[Message], Keys]:
        """Make the positional and the named arguments of a call. `target` is the operation's name in errors."""
        for key in self.needs:
            if key not in keys:
                raise HubbubError(f"{target} needs :{key}")
        named = {name: value for name, value in keys.items() if name in self._named}
        try:
            # Not strict, since a script writes true as 1.
            messages = [msgspec.convert(keys, kind, strict=False) for kind in self._messages]
            for name in self._typed.keys() & named.keys():
                named[name] = msgspec.convert(named[name], self._typed[name], strict=False)
        except msgspec.ValidationError as error:
            raise HubbubError(f"{target} was sent a key of the wrong type: {error}") from None
        return messages, named


def operations_of(server: type[Server]) -> dict[str, Operation]:
    marked = inspect.getmembers(server, lambda member: hasattr(member, "gives"))
    return {name: Operation(method) for name, method in marked}


def describe(server: type[Server]) -> dict[str, dict[str, list[str]]]:
    """List the keys that each operation takes, needs and gives, as a server tells the hub."""
    operations = operations_of(server).items()
    return {name: {"takes": one.takes, "needs": one.needs, "gives": one.gives} for name, one in operations}


def _messages_in(annotation: Any) -> Iterator[type[Message]]:
    if isinstance(annotation, type) and issubclass(annotation, Message):
        yield annotation
    for argument in get_args(annotation):
        yield from _messages_in(argument)


def _fields_of(messages: list[type[Message]]) -> list[inspect.Parameter]:
    return [field for message in messages for field in inspect.signature(message).parameters.values()]
