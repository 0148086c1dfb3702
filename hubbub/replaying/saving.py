"""Writes logged calls as a transcript for `hubbub test`.

A transcript has no keys, silences or confidence. So each call is held as the test will hold it, and the replies that
it gets are the ones expected. Where the log has another, that is noted beside it.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.authoring.transcripts.model import FORMAT
from hubbub.authoring.transcripts.reader import NEW_CALL
from hubbub.authoring.transcripts.references import References
from hubbub.authoring.transcripts.staging import SUCCESS, written
from hubbub.replaying.inputs import Input, Script, Stop
from hubbub.replaying.stage import Request, Stage
from hubbub.review.calls import one_line
from hubbub.review.turn import LoggedTurn
from hubbub.turns import Turn, turn_from
from servers.folders import write_whole
from servers.messages.secrecy import has_a_secret

# A value that a State: line gives back as it was written.
_PLAIN_VALUE = re.compile(r'[^\s="“”](?:[^="“”\n\r]*[^\s="“”])?')


class TranscriptWriter:
    """Builds a transcript of calls. Their recordings go in a folder beside `path`, of the same name."""

    def __init__(self, stage: Stage, path: Path) -> None:
        self._stage, self._path = stage, path
        self._lines = [f"Format: {FORMAT}"]
        self.calls = self.turns = self.differing = 0

    def add(self, script: Script, sounds: dict[int, bytes]) -> Stop | None:
        """Add a call, with FLAC `sounds` by turn. Give the turn at which it was cut short, if it was."""
        call, stop = script.call, script.stop
        if stop and stop.turn == 0:
            return stop
        self.calls += 1
        self._lines += ["", f"Call: {call.id[:8]}, of {datetime.fromtimestamp(call.started):%Y-%m-%d %H:%M}"]
        self._lines.append(f"Now: {script.opening['now']}")
        opening = {"now": script.opening["now"]}
        if script.opening.get("outgoing"):
            opening |= {"outgoing": True, "variables": script.opening.get("variables", {})}
            self._lines.append(f"Outgoing: {_pairs(opening['variables']) or 'yes'}")
        with self._stage.call(opening) as (greeting, request):
            last = self._expect(call.turns[0], greeting)
            for given in script.inputs:
                logged = given.turn
                if last.done:
                    break
                if not logged.is_callers or _answers_a_check_that_is_gone(call.turns[logged.number - 1], logged, last):
                    continue
                request("stage", {"staged": given.keys["staged"]})
                if not (taken := self._take_turn(request, given, sounds.get(logged.number), call.id)):
                    continue
                line, token = taken
                # The slot may not have been marked when the call was logged.
                if has_a_secret(token.get("turn")):
                    self._sound_file(call.id, logged).unlink(missing_ok=True)
                    stop = Stop(logged.number, "it may have a secret")
                    break
                self._lines.append(line)
                if given.keys["staged"] != SUCCESS:
                    self._lines.append(f"  Service: {written(given.keys['staged'])}")
                self.turns += 1
                last = self._expect(logged, token)
        if stop:
            self._lines.append(f"# The call is cut short before turn {stop.turn}: {stop.why}.")
        return stop

    def write(self) -> None:
        write_whole(self._path, "\n".join([*self._lines, ""]))

    def _take_turn(self, request: Request, given: Input, sound: bytes | None, call: str) -> tuple[str, Keys] | None:
        if sound:
            file = self._sound_file(call, given.turn)
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(sound)
            token = request("recorded_turn", {"file": str(file.absolute())})
            return f"Audio:  {file.parent.name}/{file.name}", token
        words = one_line(given.keys.get("text", given.turn.text) or "")
        if words in ("", NEW_CALL):
            return None
        return f"You:    {words}", request("typed_turn", {"text": words})

    def _sound_file(self, call: str, turn: LoggedTurn) -> Path:
        return self._path.with_suffix("") / f"{re.sub(r'[^0-9A-Za-z]', '', call)[:8]}-{turn.number:02}.flac"

    def _expect(self, logged: LoggedTurn, token: Keys) -> Turn:
        turn, references = turn_from(token), References()
        if turn.error:
            raise HubbubError(f"turn {logged.number} fails today, so it would be no test: {turn.error}")
        self._lines += _expectations(turn)
        references.learn(logged.say or "", turn.say, self._stage.references())
        if references.as_written(turn).say != logged.say:
            self.differing += 1
            self._lines.append(f"  # In the call: {one_line(logged.say or '')}")
        return turn


def _answers_a_check_that_is_gone(question: LoggedTurn, answer: LoggedTurn, today: Turn) -> bool:
    """Tell whether a yes or no answered a check that the test will not get, as typed words are never doubted."""
    was_a_check = question.act == "confirm" and question.asks
    is_bare = all(concept["name"] in ("Yes", "No") for concept in answer.concepts or ())
    return bool(was_a_check and is_bare and (today.act, today.asks) != (question.act, question.asks))


def _pairs(values: Keys) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items() if _PLAIN_VALUE.fullmatch(str(value)))


def _expectations(turn: Turn) -> Iterator[str]:
    yield f"System: {one_line(turn.say)}"
    yield f"  Act: {turn.act}"
    if turn.topic:
        yield f"  Topic: {turn.topic}"
    if slots := _pairs(turn.state):
        yield f"  State: {slots}"
    if turn.done:
        yield "  Done: yes"
