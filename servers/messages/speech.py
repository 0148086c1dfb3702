"""What the synthesizer gives: plans of replies, and their sound."""

from typing import NotRequired, TypedDict

from hub.messages import Message


class PlannedPhrase(TypedDict):
    """One phrase of a reply, and the seconds of `pause` that follow it.

    The sound of one that `is_quick` can be had at short notice.
    """

    text: str
    pause: float
    is_notice: NotRequired[bool]
    is_quick: NotRequired[bool]


class PhraseSound(Message):
    """A rendered phrase as 16-bit PCM. `ends` has the second at which each word has been heard.

    With `more` it is only a part of the phrase, and another follows. `ends` is that of the whole phrase.
    """

    payload: bytes
    rate: int
    ends: list[float]
    more: bool | None = None


class MarkedSound(Message):
    """A narrated sentence or sounded-out word as 16-bit PCM. `marks` has the second at which each part begins.

    `phones` has each IPA symbol with its start, if the voice tells them. A pause is "".
    """

    payload: bytes
    rate: int
    marks: list[float]
    phones: list[tuple[str, float]] | None = None


class ReplyPlan(Message):
    """The phrases of a reply, in the order in which they are said."""

    phrases: list[PlannedPhrase]


class Texts(Message):
    """Texts to be rendered before any call needs them."""

    texts: list[str]


class RenderingBudget(Message):
    """The CPU time for rendering ahead. It is absent if that is switched off."""

    seconds: float | None = None
