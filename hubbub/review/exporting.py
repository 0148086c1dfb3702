"""Writes logged calls out as CSV or JSON Lines, a few at a time, so that their number does not matter."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import IO
from urllib.parse import quote

import sqlalchemy as sa

from hub.wire import Keys
from hubbub.review import audit
from hubbub.review.calls import Calls, Filters, one_line
from hubbub.review.digest import Progress
from hubbub.review.metrics import error_of
from hubbub.review.sound import flac_of
from hubbub.review.summaries import CallSummary
from hubbub.review.turn import LoggedTurn
from servers.tables.writing import write_csv

FORMATS = ("csv", "jsonl")
_OF_A_CALL = ("call", "domain", "started", "channel", "caller")
_OF_A_TURN = (
    *("turn", "time", "source", "said", "say", "heard", "confidence", "transcript", "transcribed_by"),
    *("act", "asks", "topic", "failure", "withheld", "state"),
)

# Keeps a file that goes with the table, and gives the path that the table is to name it by.
Attach = Callable[[str, bytes], str]


@dataclass(frozen=True)
class Contents:
    """What an export has. With `sound` each spoken turn has a file, and with `transcripts` each call."""

    format: str
    sound: bool = False
    transcripts: bool = False
    zone: tzinfo | None = None

    @property
    def has_files(self) -> bool:
        return self.sound or self.transcripts

    def described(self) -> str:
        extras = " and ".join(["sound"] * self.sound + ["transcripts"] * self.transcripts)
        return f"as {self.format.upper()}" + (f" with {extras}" if extras else "")


class Export:
    """The calls that meet the filters now. It has only what the log has, so what was withheld there stays out."""

    def __init__(
        self, engine: sa.Engine, filters: Filters, contents: Contents, who: str, progress: Progress | None = None
    ) -> None:
        self._engine, self._filters, self._who, self._progress = engine, filters, who, progress
        self._calls = Calls(engine, progress)
        self.contents = contents
        self.ids = self._calls.ids_matching(filters)
        self.calls = self.turns = 0

    def write(self, file: IO[bytes], attach: Attach | None = None) -> None:
        """Write the table. Its files go to `attach`."""
        # The entry comes first, since an export that is broken off has still given calls away.
        what = [f"{audit.counted(len(self.ids))} {self.contents.described()}", *self._filters.described()]
        with self._engine.begin() as connection:
            audit.record(connection, self._who, "exported", "; ".join(what))
        calls = self._read(attach)
        if self.contents.format == "jsonl":
            for call in calls:
                file.write(json.dumps(call, default=_timestamp).encode() + b"\n")
            return
        files = ["sound_file"] * self.contents.sound + ["transcript_file"] * self.contents.transcripts
        columns = [*_OF_A_CALL, *_OF_A_TURN, *files]
        rows = (call | turn | {"state": _state_cell(turn["state"])} for call in calls for turn in call["turns"])
        write_csv(file, columns, ([row[name] for name in columns] for row in rows))

    def write_zip(self, file: IO[bytes]) -> None:
        """Write the table and its files as one archive. The table goes last, since it is not whole until then."""
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, tempfile.TemporaryFile() as table:

            def attach(name: str, content: bytes) -> str:
                archive.writestr(name, content)
                return name

            self.write(table, attach)
            table.seek(0)
            with archive.open(f"calls.{self.contents.format}", "w", force_zip64=True) as entry:
                shutil.copyfileobj(table, entry)

    def _read(self, attach: Attach | None) -> Iterator[Keys]:
        for summary, turns in self._calls.read(self.ids):
            call = self._call_fields(summary, turns)
            name = quote(summary.id, safe="")
            if attach and self.contents.sound:
                for turn, fields in zip(turns, call["turns"], strict=True):
                    flac = turn.utterance and not turn.withheld and flac_of(self._engine, summary.id, turn.utterance)
                    fields["sound_file"] = attach(f"sound/{name}_{turn.number:03}.flac", flac) if flac else None
            if attach and self.contents.transcripts:
                call["transcript_file"] = attach(f"transcripts/{name}.txt", _as_text(call).encode(errors="replace"))
            yield call
            self.calls += 1
            self.turns += len(turns)
            if self._progress:
                self._progress(self.calls, len(self.ids))

    def _call_fields(self, call: CallSummary, turns: list[LoggedTurn]) -> Keys:
        return {
            "call": call.id,
            "domain": call.domain,
            "started": self._moment(call.started),
            "ended": None if call.ended is None else self._moment(call.ended),
            "channel": call.channel,
            "caller": call.caller,
            "metrics": call.metrics,
            "turns": list(map(self._turn_fields, turns)),
        }

    def _turn_fields(self, turn: LoggedTurn) -> Keys:
        return {
            "turn": turn.number,
            "time": self._moment(turn.time),
            "source": turn.source,
            "said": turn.keys if turn.source == "keys" else turn.said,
            "say": turn.say,
            "heard": turn.text if turn.source == "speech" else None,
            "confidence": turn.confidence,
            "transcript": turn.transcript,
            "transcribed_by": turn.transcribed_by,
            "act": turn.act,
            "asks": turn.asks,
            "topic": turn.topic,
            "failure": error_of(turn),
            "withheld": turn.withheld,
            "state": turn.state,
        }

    def _moment(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(seconds, self.contents.zone).astimezone(self.contents.zone)


def _timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds")


def _state_cell(state: Keys) -> str:
    return json.dumps(state, ensure_ascii=False) if state else ""


def _as_text(call: Keys) -> str:
    lines = [f"Call {call['call']}, {call['domain']}, {_timestamp(call['started'])}", ""]
    for turn in call["turns"]:
        absent = "(withheld)" if turn["withheld"] else "(nothing)"
        if turn["source"] not in (None, "nudge"):
            lines.append(f"Caller: {turn['said'] or absent}")
        lines.append(f"System: {turn['say'] or absent}")
    return "".join(f"{one_line(line)}\n" for line in lines)
