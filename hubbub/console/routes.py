"""What each of the console's addresses answers. docs/reference/console.md lists them."""

import io
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import cast, get_args
from urllib.parse import unquote

import soundfile
import sqlalchemy as sa

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.console.asking import ROWS_ON_A_PAGE, Asked, filters_of, line_of, offset_of, selection_of, zone_of
from hubbub.console.cloud import cloud_of, placed, sentences_of
from hubbub.console.downloads import Downloads
from hubbub.console.misses import misses_view
from hubbub.console.team import change_team, team_view
from hubbub.console.timeline import frames_of_turn, marks_of, wait_of
from hubbub.review import actions, audit
from hubbub.review.calls import Calls, Selection
from hubbub.review.exporting import FORMATS, Contents, Export
from hubbub.review.metrics import error_of, metrics_of
from hubbub.review.sound import sound_of
from hubbub.review.summaries import Period, Spread, by_period, summarize
from hubbub.review.team import OWNER, Team
from hubbub.review.turn import LoggedTurn
from hubbub.review.turns import turns_of
from hubbub.review.word_errors import compare
from hubbub.teaching.teacher import Teacher
from servers.folders import locked

_CALL, _NUMBER = "/api/calls/([^/]+)", "([0-9]{1,18})"
_TURN = f"{_CALL}/turns/{_NUMBER}"

# JSON, a WAV file, or nothing.
Answer = Keys | bytes | None


class Routes:
    """The console's API. A handler raises `HubbubError` for what cannot be answered."""

    def __init__(self, engine: sa.Engine, taught: Path | None = None) -> None:
        self._engine, self._calls, self._taught = engine, Calls(engine), taught
        self.team, self.downloads = Team(engine), Downloads()
        self._handlers: dict[str, Callable[..., Answer]] = {
            "GET /api/domains": lambda _: {"domains": self._calls.domains()},
            "GET /api/calls": self._list,
            "GET /api/metrics": self._metrics,
            "GET /api/prompts": self._prompts,
            "GET /api/misses": self._misses,
            "GET /api/actions": lambda asked: {"actions": actions.listed(engine, selection_of(asked))},
            "PUT /api/actions/([^/]+)": self._settle,
            "PUT /api/exports": self._export,
            "GET /api/team": partial(team_view, engine),
            "PUT /api/team/(add|revoke)": partial(change_team, engine),
            f"GET {_CALL}": self._call,
            f"GET {_CALL}/frames/{_NUMBER}": self._frame,
            f"GET {_TURN}/cloud": lambda _, id, number: {"words": cloud_of(self._calls.call(id).turn(int(number)))},
            f"GET {_TURN}/sound": self._sound,
            f"GET {_TURN}/timeline": self._timeline,
            f"PUT {_TURN}/transcript": self._correct,
            f"PUT {_TURN}/(example|question)": self._teach,
        }

    def find(self, method: str, path: str, asked: Asked, who: str = OWNER) -> Callable[[], Answer] | None:
        for pattern, handler in self._handlers.items():
            if match := re.fullmatch(pattern, f"{method} {path}"):
                return partial(handler, {**asked, "who": who}, *map(unquote, match.groups()))
        return None

    def _list(self, asked: Asked) -> Keys:
        filters, offset = filters_of(asked), offset_of(asked)
        calls = list(map(asdict, self._calls.find(*filters, limit=ROWS_ON_A_PAGE, offset=offset)))
        return {"calls": calls, "total": self._calls.count(*filters), "offset": offset, "limit": ROWS_ON_A_PAGE}

    def _export(self, asked: Asked) -> Keys:
        if (format := asked.get("format", "csv")) not in FORMATS:
            raise HubbubError(f"the format is {' or '.join(FORMATS)}")
        contents = Contents(format, bool(asked.get("sound")), bool(asked.get("transcripts")), zone_of(asked))
        export = Export(self._engine, filters_of(asked), contents, asked["who"])
        return {"path": self.downloads.offer(export), "calls": len(export.ids)}

    def _metrics(self, asked: Asked) -> Keys:
        if (period := asked.get("period", "day")) not in get_args(Period):
            raise HubbubError(f"the period is one of {', '.join(get_args(Period))}")
        calls = self._calls.metrics(selection_of(asked))
        periods = [
            {"start": one.start.isoformat(), "calls": one.calls, "metrics": _spreads(one.metrics)}
            for one in by_period(calls, cast(Period, period), zone_of(asked))
        ]
        return {"calls": len(calls), "metrics": _spreads(summarize(calls)), "periods": periods}

    def _prompts(self, asked: Asked) -> Keys:
        prompts = [vars(prompt) for prompt in self._calls.failing_prompts(selection_of(asked))]
        for prompt in prompts:
            prompt |= {kind: [said._asdict() for said in prompt[kind]] for kind in ("unparsed", "parsed")}
        return {"prompts": prompts}

    def _misses(self, asked: Asked) -> Keys:
        return misses_view(self._calls.misses(selection_of(asked)), Teacher(self._taught) if self._taught else None)

    def _settle(self, asked: Asked, key: str) -> Keys:
        if (outcome := asked.get("outcome")) not in ("retry", "done", "dropped"):
            raise HubbubError("the outcome is retry, done or dropped")
        entry = actions.unsettled(self._engine, key)
        if outcome == "retry":
            return actions.shown(actions.retry(self._engine, entry, asked["who"]))
        return actions.shown(actions.settle(self._engine, entry, outcome == "done", who=asked["who"]))

    def _teach(self, asked: Asked, id: str, number: str, kind: str) -> Keys:
        if not self._taught:
            raise HubbubError("this console changes no domain; start it as hubbub console DOMAIN")
        call = self._calls.call(id)
        misses = self._calls.misses(Selection([call.id]))
        if not (miss := next((miss for miss in misses if miss.turn == int(number)), None)):
            raise HubbubError(f"turn {number} of call {call.id} was not missed, or its words are withheld")
        # The files are read under the lock, so that two reviewers cannot both add a turn.
        with locked(self._taught.parent):
            teacher = Teacher(self._taught)
            if kind == "example":
                file = teacher.add_example(miss, line_of(asked, "intent"), line_of(asked, "written"))
            else:
                file = teacher.add_question(miss, line_of(asked, "topic"), line_of(asked, "answer"))
        with self._engine.begin() as connection:
            audit.record(connection, asked["who"], "added", f"a missed turn to {file}", call.id, miss.turn)
        return {"file": file}

    def _call(self, _: Asked, id: str) -> Keys:
        call = self._calls.call(id)
        metrics = metrics_of(call.turns, call.ended is not None)
        return vars(call) | {"turns": list(map(_shown, call.turns)), "metrics": metrics}

    def _frame(self, _: Asked, id: str, number: str) -> Keys:
        if not (frame := next((frame for frame in self._calls.frames(id) if frame.id == int(number)), None)):
            raise HubbubError(f"call {id} has no frame {number}")
        return asdict(frame)

    def _sound(self, _: Asked, id: str, number: str) -> bytes | None:
        call = self._calls.call(id)
        utterance = call.turn(int(number)).utterance
        if not (sound := sound_of(self._engine, call.id, utterance) if utterance else None):
            return None
        soundfile.write(file := io.BytesIO(), *sound, "PCM_16", format="WAV")
        return file.getvalue()

    def _timeline(self, _: Asked, id: str, number: str) -> Keys:
        """Give a turn's frames as marks. A page's stream has no turns, and all its frames stand as turn 0."""
        turns = turns_of(frames := self._calls.frames(id))
        if int(number) >= max(len(turns), 1):
            raise HubbubError(f"call {id} has no turn {number}")
        own = frames_of_turn(frames, turns, int(number))
        return {"marks": marks_of(own), "wait": wait_of(turns[int(number)], own) if turns else None}

    def _correct(self, asked: Asked, id: str, number: str) -> Keys:
        if not isinstance(text := asked.get("text", False), str | None):
            raise HubbubError('a transcript is {"text": "the words"}, or {"text": null} to take it back')
        self._calls.correct(id, int(number), text, asked["who"], asked.get("was", ...))
        return self._call(asked, id)


def _spreads(metrics: Mapping[str, Spread]) -> Keys:
    return {name: spread._asdict() for name, spread in metrics.items()}


def _shown(turn: LoggedTurn) -> Keys:
    """Give a turn as JSON. `said` is the transcript's words where there is one, and else those heard."""
    fields = vars(turn).copy()
    fields["rivals"] = fields.pop("nbest")  # The JSON field keeps its released name.
    return fields | {
        "said": placed(turn.said or "", turn.words) if turn.source == "speech" else [],
        "hypotheses": [{"decoder": one.get("server"), "sentences": sentences_of(one)} for one in turn.hypotheses],
        "wrong_words": None if turn.transcript is None else compare(turn.transcript, turn.text or "").errors,
        "failure": error_of(turn),
        "latency": turn.latency,
    }
