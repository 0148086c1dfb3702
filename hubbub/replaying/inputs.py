"""What a logged call's caller did, in the form that the hub is given it again."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import sqlalchemy as sa

from hub.released import current_program, was_live
from hub.wire import PAYLOAD, REPLY, REQUEST, Keys
from hubbub.authoring.transcripts.staging import SUCCESS
from hubbub.review.calls import Calls, LoggedCall
from hubbub.review.digest import opening_keys
from hubbub.review.frames import LoggedFrame
from hubbub.review.sound import pcm_of
from hubbub.review.turn import LoggedTurn
from hubbub.review.word_errors import scored_words

Origin = Literal["text", "corrected", "audio"]

_OF_A_CALL = ("now", "transport", "caller", "only_listen", "variables", "outgoing", "voicemail")
_OF_AN_OUTCOME = ("reference", "result", "refusal", "has_failed", "is_unsettled")
_OF_ANY_INPUT = ("interrupted", "keys", "silent", "nudged", "news", "suggested")
# With these, today's concepts get the confidence that they would have had in the call.
_OF_A_HEARING = ("words", "nbest", "evidence")


class Input(NamedTuple):
    """One turn to replay: the `keys` for `replayed_turn`, and the programs in `lead_up` that bring its sound."""

    turn: LoggedTurn
    origin: Origin
    keys: Keys
    lead_up: list[tuple[str, Keys]]


class Stop(NamedTuple):
    """The first turn that is not replayed."""

    turn: int
    why: str


class Script(NamedTuple):
    """One call to replay. `opening` is for the program `replayed_call`."""

    call: LoggedCall
    opening: Keys
    inputs: list[Input]
    stop: Stop | None


def read_script(engine: sa.Engine, call_id: str, origin: Origin) -> Script:
    call, frames = Calls(engine).call_with_frames(call_id)
    opening = {key: value for key, value in opening_keys(frames).items() if key in _OF_A_CALL}
    if not call.turns:
        return Script(call, opening, [], Stop(0, "it is not a conversation"))
    inputs: list[Input] = []
    for turn in call.turns:
        if turn.withheld or not (turn.act or turn.error):
            why = "the log withholds it" if turn.withheld else "it was never answered"
            return Script(call, opening, inputs, Stop(turn.number, why))
        if turn.source and (found := _input(engine, call, turn, list(_requests_of(turn, frames)), origin)):
            inputs.append(found._replace(keys=found.keys | {"staged": _outcome_of(turn, frames)}))
    return Script(call, opening, inputs, None)


def _outcome_of(turn: LoggedTurn, frames: list[LoggedFrame]) -> Keys:
    """Give what a turn's action came to, for the replay's stand-in to answer with."""
    own = (frame for frame in frames if turn.first_frame <= frame.id <= turn.last_frame)
    replies = [frame.keys.get("result") or {} for frame in own if (frame.name, frame.kind) == ("save", REPLY)]
    outcome = {key: value for key, value in (replies[-1] if replies else {}).items() if key in _OF_AN_OUTCOME}
    return outcome if outcome.keys() - {"reference"} else SUCCESS


def _requests_of(turn: LoggedTurn, frames: list[LoggedFrame]) -> Iterator[LoggedFrame]:
    """List a turn's requests. They end at its commit, since its reply is played while the next is drafted."""
    for frame in frames:
        if turn.first_frame <= frame.id <= turn.last_frame and frame.kind == REQUEST:
            if frame.name == "commit" and not frame.keys.get("again"):
                return
            yield frame


def _input(
    engine: sa.Engine, call: LoggedCall, turn: LoggedTurn, requests: list[LoggedFrame], origin: Origin
) -> Input | None:
    """Rebuild a turn's input. There is none for speech that left neither words nor sound."""
    last = {frame.name: frame for frame in requests}
    heard = last["hear"].keys if "hear" in last else {"keys": turn.keys}
    keys = {key: heard.get(key) for key in _OF_ANY_INPUT} | {"logged_variables": heard.get("variables")}
    keys["live"] = was_live(heard)
    if turn.source not in ("speech", "typed"):
        return Input(turn, "text", keys, [])
    if origin == "audio" and turn.utterance and (pcm := pcm_of(engine, call.id, turn.utterance)):
        lead_up = list(_speech(turn.utterance, requests, pcm))
        chunks = sum(program == "speech" for program, _ in lead_up)
        return Input(turn, "audio", keys | {"utterance": turn.utterance, "chunks": chunks}, lead_up)
    if origin == "corrected" and turn.transcript is not None:
        return Input(turn, "corrected", keys | {"text": " ".join(scored_words(turn.transcript))}, [])
    if turn.text is None:
        return None
    scored = last["score"].keys if turn.text and "score" in last else {}
    return Input(turn, "text", keys | {"text": turn.text} | {key: scored.get(key) for key in _OF_A_HEARING}, [])


def _speech(utterance: str, requests: list[LoggedFrame], pcm: bytes) -> Iterator[tuple[str, Keys]]:
    """Cut an utterance into the same chunks as in the call, with the decoders chosen at the same point."""
    for frame in requests:
        keys = frame.keys
        if keys.get("utterance") != utterance:
            continue
        if frame.name == "speech":
            start = 2 * round(keys["time"] * keys["rate"])
            yield "speech", keys | {PAYLOAD: pcm[start : start + keys[PAYLOAD]["bytes"]]}
        elif current_program(frame.name) == "partial_result" and keys.get("in_pause"):
            yield "select_decoders", {"utterance": utterance}
