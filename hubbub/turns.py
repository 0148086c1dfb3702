"""What a conversation gives back. The fields are those of the command line's JSON."""

from dataclasses import dataclass, field
from typing import Any

from hub.wire import Keys


@dataclass(frozen=True, kw_only=True)
class Turn:
    """The system's reply to a turn. `error` is set if a server failed during it, and `say` is then an apology."""

    say: str
    act: str
    asks: str | None
    state: dict[str, Any]
    results: list[dict[str, Any]]
    done: bool
    frame: str | None = None
    hand_over: str | None = None
    heard: str | None = None
    error: str | None = None
    constraints: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    topic: str | None = None
    unanswered: bool | None = None
    saved: dict[str, Any] | None = None
    unsettled: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Hearing:
    file: str
    text: str = ""
    words: list[dict[str, Any]] = field(default_factory=list)
    decoder: str | None = None
    background: str | None = None
    slots: dict[str, Any] = field(default_factory=dict)
    slot_confidence: dict[str, float] = field(default_factory=dict)
    confidence: float = 0.0
    rejected: bool = True
    error: str | None = None
    topic: str | None = None
    unanswered: bool | None = None


def turn_from(token: Keys, spoken: bool = False) -> Turn:
    turn = token.get("turn", {})
    return Turn(
        say=token.get("say", ""),
        act=turn.get("act", "trouble"),
        asks=turn.get("asks"),
        state=turn.get("state", {}),
        constraints=turn.get("constraints", {}),
        results=turn.get("results", []),
        done=bool(turn.get("done")),
        frame=turn.get("frame"),
        hand_over=turn.get("hand_over"),
        heard=token.get("text", "") if spoken else None,
        error=token.get("error"),
        topic=turn.get("topic"),
        unanswered=turn.get("unanswered"),
        saved=turn.get("saved"),
        unsettled=turn.get("unsettled"),
    )


def hearing_from(file: str, token: Keys) -> Hearing:
    turn = token.get("turn", {})
    return Hearing(
        file=file,
        text=token.get("text", ""),
        words=[{key: word[key] for key in ("word", "start", "end", "confidence")} for word in token.get("words", [])],
        decoder=token.get("decoder"),
        background=token.get("background"),
        slots=turn.get("state", {}),
        slot_confidence=turn.get("slot_confidence", {}),
        confidence=token.get("confidence", 0.0),
        rejected=turn.get("rejected", not token.get("text")),
        topic=turn.get("topic"),
        unanswered=turn.get("unanswered"),
    )
