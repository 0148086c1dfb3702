"""A turn that nothing understood, and the values that a language model suggests for it."""

from typing import TypedDict

from hub.messages import Message
from servers.messages.meanings import Concept


class Unclear(TypedDict):
    """All that the language model may know of a turn, with the `slots` of the `frame` that it may fill."""

    words: list[str]
    question: str
    frame: str
    slots: list[str]
    # The turn's number, which all of its drafts share.
    turn: int


class Suggestions(Message):
    """A concept for each slot whose type or list accepted the model's value. It is absent if there is none."""

    suggested: list[Concept] | None = None
