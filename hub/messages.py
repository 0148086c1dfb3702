"""Typed messages: frozen classes whose fields are the keys of a frame."""

import dataclasses
from typing import Any, dataclass_transform


@dataclass_transform(frozen_default=True)
class Message:
    """The base of a typed message. A subclass lists its fields, and becomes a frozen dataclass.

    A field that is None is absent from the frame. A message inside another travels as a map of its fields.
    """

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True)(cls)


def keys_of(message: object) -> dict[str, Any]:
    """Give a message's wire form. Messages inside it are left for the encoder, which calls this on each."""
    if not isinstance(message, Message):
        raise TypeError(f"can not serialize {type(message).__name__!r} object")
    return {name: value for name, value in vars(message).items() if value is not None}
