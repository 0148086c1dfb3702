"""Replays a call, and compares each reply with the logged one."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hub.wire import Keys
from hubbub.authoring.transcripts.references import References
from hubbub.replaying.inputs import Origin, Script, Stop
from hubbub.replaying.stage import Stage
from hubbub.review.misses import is_missed
from hubbub.review.turn import LoggedTurn
from hubbub.turns import Turn, turn_from

_FIELDS = ("frame", "act", "asks", "topic", "say", "done")


class Change(NamedTuple):
    then: Any
    now: Any


class Compared(NamedTuple):
    """A logged turn beside today's. `changes` are by the turn's field, with a slot as `state.NAME`.

    It is `astray` if the question before it has changed, so that the caller was answering another. `missed` says
    whether the caller was not understood or not answered.
    """

    logged: LoggedTurn
    origin: Origin
    now: Turn
    changes: dict[str, Change]
    astray: bool
    missed: Change


@dataclass
class Replayed:
    turns: list[Compared] = field(default_factory=list)
    stop: Stop | None = None

    @property
    def changed(self) -> list[Compared]:
        return [turn for turn in self.turns if turn.changes]


def replay_call(stage: Stage, script: Script) -> Replayed:
    replayed, references = Replayed(stop=script.stop), References()
    if script.stop and script.stop.turn == 0:
        return replayed

    def compare(logged: LoggedTurn, origin: Origin, token: Keys, astray: bool = False) -> Compared:
        now = turn_from(token, spoken=logged.source in ("speech", "keys"))
        references.learn(logged.say or "", now.say, stage.references())
        now = references.as_written(now)
        # A dialogue server of the user's own may not name its acts.
        acts = token.get("turn", {}).get("acts", logged.acts)
        missed = Change(is_missed(logged.acts, logged.unanswered), is_missed(acts, bool(now.unanswered)))
        changes = changes_between(logged, now)
        replayed.turns.append(Compared(logged, origin, now, changes, astray, missed))
        return replayed.turns[-1]

    with stage.call(script.opening) as (greeting, request):
        last = compare(script.call.turns[0], "text", greeting)
        for logged, origin, keys, lead_up in script.inputs:
            if last.now.done and not last.logged.done:
                replayed.stop = Stop(logged.number, "today the call is over by then")
                break
            for program, its_keys in lead_up:
                request(program, its_keys)
            token = request("replayed_turn", keys)
            last = compare(logged, origin, token, astray=bool(last.changes.keys() & {"frame", "act", "asks"}))
    return replayed


def changes_between(logged: LoggedTurn, now: Turn) -> dict[str, Change]:
    pairs = {} if now.heard is None else {"heard": Change(logged.text or "", now.heard)}
    for slot in logged.state | now.state:
        pairs[f"state.{slot}"] = Change(logged.state.get(slot), now.state.get(slot))
    pairs |= {name: Change(getattr(logged, name), getattr(now, name)) for name in _FIELDS}
    pairs["say"] = Change(logged.say or "", now.say)
    pairs["unanswered"] = Change(logged.unanswered, bool(now.unanswered))
    # A cause may name a folder or a time, so only its coming or going counts.
    if bool(logged.error) != bool(now.error):
        pairs["error"] = Change(logged.error, now.error)
    return {name: pair for name, pair in pairs.items() if pair.then != pair.now}
