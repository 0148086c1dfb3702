"""Finds the turns that really happened among a call's frames.

A call's turns hold one lock from the parse to the reply, so what the servers said since the last reply belongs to
the next. A live reply is only a draft, and counts once its attempt is committed.
"""

from collections.abc import Iterable
from itertools import groupby, pairwise

from hub.wire import ERROR, REPLY, REQUEST, Keys
from hubbub.review.frames import LoggedFrame
from hubbub.review.turn import LoggedTurn, Source

_SOURCES: dict[str, Source | None] = {"new_call": None, "typed_turn": "typed", "recorded_turn": "speech"}
_LIVE_SOURCES: dict[str, Source] = {
    "utterance": "speech",
    "keys": "keys",
    "silent": "silence",
    "nudged": "nudge",
    "text": "typed",
}
_BYTES_IN_A_SAMPLE = 2


def turns_of(frames: Iterable[LoggedFrame]) -> list[LoggedTurn]:
    reader = _Reader()
    for frame in frames:
        reader.take(frame)
    return reader.finish()


class _Work:
    """What the servers have said since the last reply."""

    def __init__(self) -> None:
        self._frames: dict[tuple[str, str], list[LoggedFrame]] = {}

    def add(self, frame: LoggedFrame) -> None:
        self._frames.setdefault((frame.name, frame.kind), []).append(frame)

    def last(self, name: str, kind: str, **like: object) -> Keys:
        """Give the keys of the last such frame. One with the values `like` is preferred to that of another attempt."""
        frames = self._frames.get((name, kind), [])
        alike = (one for one in reversed(frames) if all(one.keys.get(key) == like[key] for key in like))
        return next(alike, frames[-1]).keys if frames else {}

    @property
    def has_saved(self) -> bool:
        result = self.last("save", REPLY).get("result") or {}
        return ("save", REPLY) in self._frames and result.keys().isdisjoint(("refusal", "has_failed", "is_unsettled"))

    def describe_input(self, turn: LoggedTurn) -> None:
        heard = self.last("hear", REQUEST)
        if not turn.is_callers or not heard or heard.get("withheld"):
            return
        turn.concepts, turn.text = heard.get("concepts", []), turn.text or ""
        if tokens := heard.get("tokens"):
            parsed = self.last("parse", REPLY, tokens=tokens)
            turn.parse, turn.coverage = parsed.get("parse", []), heard.get("coverage")
            turn.unparsed = _unparsed(tokens, parsed["covered"]) if "covered" in parsed else None
        if turn.source == "speech" and turn.utterance:
            chosen = self.last("choose", REPLY, text=turn.text)
            turn.words = self.last("score", REPLY).get("words") or chosen.get("words", [])
            turn.hypotheses = self.last("choose", REQUEST).get("hypotheses", [])
            turn.nbest = chosen.get("nbest") or []
            turn.decoder = self.last("reconsider", REPLY).get("decoder") or chosen.get("decoder")
            turn.confidence = heard.get("confidence")

    def describe_reply(self, turn: LoggedTurn, keys: Keys) -> None:
        asked, report = self.last("generate", REQUEST), keys.get("turn") or {}
        turn.acts, turn.values = [act["act"] for act in asked.get("acts", ())], asked.get("values")
        turn.say, turn.error = keys.get("say"), keys.get("error")
        turn.act, turn.frame, turn.asks, turn.hint = (report.get(key) for key in ("act", "frame", "asks", "hint"))
        turn.state, turn.results = report.get("state") or {}, report.get("results") or []
        turn.topic, turn.unanswered = report.get("topic"), bool(report.get("unanswered"))
        turn.done, turn.saved = bool(report.get("done")), self.has_saved
        turn.withheld = turn.withheld or bool(keys.get("withheld"))


def _unparsed(tokens: list[str], covered: list[int]) -> str:
    stretches = groupby(enumerate(tokens), key=lambda entry: entry[0] in covered)
    return " … ".join(" ".join(word for _, word in words) for is_covered, words in stretches if not is_covered)


class _Reader:
    def __init__(self) -> None:
        self._turns: list[LoggedTurn] = []
        self._work = _Work()
        # Typed turns and files that are still to be answered, oldest first.
        self._asked: list[LoggedTurn] = []
        self._attempts: dict[object, LoggedTurn] = {}
        self._committed: set[object] = set()
        self._first_speech: dict[object, LoggedFrame] = {}
        self._first_keys: LoggedFrame | None = None
        self._first_phrase: dict[object, float] = {}
        self._cut_short: set[int] = set()
        self._has_hung_up = False

    def take(self, frame: LoggedFrame) -> None:
        if frame.receiver == "hub" and frame.kind == REQUEST:
            self._take_program(frame)
        elif frame.sender == "hub" and frame.kind != REQUEST:
            if frame.name in _SOURCES and self._asked:
                self._answer(self._asked.pop(0), frame)
        elif frame.name == "offer" and frame.kind == REQUEST:
            self._offer(frame)
        elif frame.name == "add_phrase" and frame.kind == REQUEST:
            self._first_phrase.setdefault(frame.keys.get("attempt"), frame.time)
        else:
            self._work.add(frame)

    def finish(self) -> list[LoggedTurn]:
        turns = [*self._turns, *self._asked]
        if self._has_hung_up and self._turns and self._work.has_saved:
            # A caller who hangs up at the PIN has their yes saved after the last reply.
            self._turns[-1].saved = True
        for number, turn in enumerate(turns):
            turn.number = number
        # A prompt falls silent when the caller breaks in, but is only given up when they have finished.
        for turn, following in pairwise(turns):
            if turn.first_frame in self._cut_short and turn.replied is not None and turn.sounded:
                turn.sounded = min(turn.sounded, max(following.time - turn.replied, 0.0))
        return turns

    def _take_program(self, frame: LoggedFrame) -> None:
        name, keys = frame.name, frame.keys
        attempt = keys.get("attempt")
        self._has_hung_up = self._has_hung_up or name == "hang_up"
        if name == "speech":
            self._first_speech.setdefault(keys.get("utterance"), frame)
        elif name == "playback" and self._asked:
            _play(self._asked[0], frame)
        elif name == "new_call" and attempt is not None:
            # It is sent again if the greeting is lost.
            self._attempts.setdefault(attempt, _begun(frame, None, frame))
            self._commit(attempt, frame)
        elif name in _SOURCES:
            self._asked.append(_begun(frame, _SOURCES[name], frame))
        elif name == "live_turn":
            self._attempts[attempt] = self._attempted(frame)
        elif name == "commit" and attempt in self._attempts:
            self._commit(attempt, frame)
        elif name in ("prompt_began", "prompt_ended") and attempt in self._committed:
            self._follow_prompt(self._attempts[attempt], frame)

    def _attempted(self, frame: LoggedFrame) -> LoggedTurn:
        keys = frame.keys
        # With no sign of which it was, the log has withheld some keys or a typed line.
        source = _LIVE_SOURCES[next(filter(keys.get, _LIVE_SOURCES), "keys")]
        first = self._first_speech.get(keys.get("utterance"), frame)
        if source == "keys":
            self._first_keys = first = self._first_keys or frame
        return _begun(frame, source, first)

    def _commit(self, attempt: object, frame: LoggedFrame) -> None:
        if attempt not in self._committed:
            turn, self._first_keys = self._attempts[attempt], None
            turn.input_ended, turn.last_frame = frame.time - frame.keys.get("pause", 0.0), frame.id
            self._committed.add(attempt)
            self._turns.append(turn)

    def _offer(self, frame: LoggedFrame) -> None:
        """Take a live reply. A turn that saves is offered twice, and only has its reply the second time."""
        work, self._work = self._work, _Work()
        if turn := self._attempts.get(frame.keys.get("attempt")):
            if turn.concepts is None:
                turn.text = frame.keys.get("heard", turn.text)
                work.describe_input(turn)
            work.describe_reply(turn, frame.keys)
            turn.last_frame = frame.id

    def _answer(self, turn: LoggedTurn, frame: LoggedFrame) -> None:
        work, self._work = self._work, _Work()
        if frame.kind == ERROR:
            if turn.source == "speech" and not work.last("read_file", REPLY):
                return  # The file was refused, and the call went on as if it had not been sent.
            turn.error = frame.keys.get("error") or "the turn failed"
        else:
            turn.text, turn.utterance = frame.keys.get("text", turn.text), frame.keys.get("utterance")
            work.describe_input(turn)
            work.describe_reply(turn, frame.keys)
            turn.played = turn.say
            if turn.replied is None and (turn.say or turn.withheld):
                turn.replied = frame.time
        turn.last_frame = frame.id
        self._turns.append(turn)

    def _follow_prompt(self, turn: LoggedTurn, frame: LoggedFrame) -> None:
        keys, turn.last_frame = frame.keys, frame.id
        if frame.name == "prompt_began":
            turn.replied, turn.played = frame.time, turn.say
            return
        if turn.replied is not None:
            # A caller with a screen is shown the reply before its sound is ready.
            turn.replied = max(turn.replied, self._first_phrase.get(keys.get("attempt"), 0.0))
            turn.sounded = frame.time - turn.replied
        if not keys.get("whole"):
            turn.played = keys.get("played", turn.played)
            self._cut_short.add(turn.first_frame)
        had_no_sound = keys.get("played") == "" and keys.get("attempt") not in self._first_phrase
        if had_no_sound or (turn.sounded is not None and turn.sounded <= 0):
            turn.replied = turn.sounded = None


def _begun(frame: LoggedFrame, source: Source | None, first: LoggedFrame) -> LoggedTurn:
    keys = frame.keys
    return LoggedTurn(
        time=first.time,
        first_frame=first.id,
        last_frame=frame.id,
        source=source,
        text=keys.get("text"),
        keys=keys.get("keys"),
        utterance=keys.get("utterance"),
        interrupted=bool(keys.get("interrupted")),
        withheld=bool(keys.get("withheld")),
        input_ended=frame.time,
    )


def _play(turn: LoggedTurn, frame: LoggedFrame) -> None:
    turn.replied = frame.time if turn.replied is None else turn.replied
    if (size := (frame.keys.get("payload") or {}).get("bytes")) and (rate := frame.keys.get("rate")):
        turn.sounded = (turn.sounded or 0.0) + size / _BYTES_IN_A_SAMPLE / rate
