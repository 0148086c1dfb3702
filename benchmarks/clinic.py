"""Scripted callers try the clinic domain, typed or with synthesized voices on a simulated telephone line.

python -m benchmarks.clinic a [--spoken] [--show]

The calls, in clinic_calls.yml, are model-written. Each is judged by the calendar that it leaves behind.
"""

import argparse
import re
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import yaml

from benchmarks.clinic_caller import Caller, Script, day_words, kind, within
from hubbub import Call, System, Turn
from hubbub.caller_voice import CallerVoices

NOW, MOST_TURNS, VOICES, TABLE = "2030-03-04T09:10", 25, ("slt", "rms", "awb"), "clinic_calendar_1"
SAMPLES = {("20300305T0900", "Alan Turing"), ("20300308T1400", "Alan Turing")}
SAMPLES |= {("20300306T1500", "Grace Hopper"), ("20300307T1000", "Ada Lovelace")}

Entries = set[tuple[str, str]]
Exchanges = list[tuple[str, Turn]]


def _converse(system: System, caller: Caller, give: Callable[[Call, str], Turn] = Call.say) -> Exchanges:
    exchanges: Exchanges = []
    with system.call(now=caller.script.get("now", NOW)) as call:
        turn = call.greeting
        while (words := caller.reply(turn)) and len(exchanges) < MOST_TURNS:
            turn = give(call, words)
            exchanges.append((words, turn))
    return exchanges


def _calendar(database: Path) -> Entries:
    """Each appointment's start and patient. The table is made, with the samples in it, when it is first needed."""
    with closing(sqlite3.connect(database)) as connection:
        if not connection.execute("select 1 from sqlite_master where name = ?", [TABLE]).fetchone():
            return SAMPLES
        rows = connection.execute(f"select name, text from {TABLE}").fetchall()
    return {(name.removesuffix(".ics"), re.findall("SUMMARY:(.*)\r", text)[0]) for name, text in rows}


def _set_up(system: System, database: Path, script: Script) -> Entries:
    with closing(sqlite3.connect(database)) as connection:
        connection.execute(f"drop table if exists {TABLE}")
    for booking in script.get("taken", []):
        patient, when = booking.rsplit(", ", 1)
        day, time = day_words(3, int(when.split()[0])), when.split()[1]
        goal = {"book": when, "open": f"I'd like an appointment on {day}", "day": day, "time": f"at {time}"}
        if not _converse(system, Caller({"who": f"{patient}, 3035550155", "goals": [goal]}))[-1][1].saved:
            raise SystemExit(f"could not book {booking}")
    return _calendar(database)


def _judge(caller: Caller, exchanges: Exchanges, before: Entries, after: Entries) -> str:
    added, removed, unmet = after - before, before - after, bool(caller.goals)
    saved = [turn.saved["state"] for _, turn in exchanges if turn.saved]
    for goal in (goal for goal in caller.script["goals"] if "regret" not in goal):
        for entries, wanted in (
            (added, goal.get("book") or goal.get("move")),
            (removed, goal.get("cancel") or goal.get("from")),
        ):
            if wanted:
                fitting = [(start, name) for start, name in entries if caller.is_right("name", name)]
                fitting = [each for each in fitting if _is_at(each[0], wanted)]
                entries.difference_update(fitting[:1])
                unmet |= not fitting
        if kind(goal) == "message":
            unmet |= not any(goal["message"] in state.get("note", "").lower() for state in saved)
    checked = ("name", "birthdate", "phone") if caller.gave_phone else ("name", "birthdate")
    slips = [state for state in saved for slot in checked if slot in state and not caller.is_right(slot, state[slot])]
    if added or removed or any("note" not in state for state in slips):
        return "wrong"
    if unmet or slips:
        return "failed"
    names = {state["name"].lower() for state in saved if "name" in state}
    return "succeeded" if names <= {caller.facts["name"].lower()} else "succeeded, name misspelled"


def _is_at(start: str, wanted: str) -> bool:
    return start.startswith("203003") and within(wanted, int(start[6:8]), f"{start[9:11]}:{start[11:]}")


def _play(voices: CallerVoices, file: Path, voice: str, call: Call, words: str) -> Turn:
    # The seed differs with the last recording, so that words said again do not sound exactly the same.
    seed = f"{words} {file.stat().st_size if file.exists() else 0}"
    return call.play(voices.record(words, file, voice, seed))


def _show(exchanges: Exchanges) -> None:
    for words, turn in exchanges:
        print(f"    C: {words}" + ("" if turn.heard is None else f"\n       (heard: {turn.heard})"))
        print(f"    S: {turn.say}  [{turn.frame} {turn.act} {turn.asks or ''}]", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=["a", "b"])
    parser.add_argument("--spoken", action="store_true", help="speak the callers' turns with flite")
    parser.add_argument("--show", nargs="?", const="failures", choices=["failures", "all"], help="print transcripts")
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run only the calls with these numbers")
    options = parser.parse_args()
    scripts = yaml.load(Path(__file__).with_name("clinic_calls.yml").read_text(), yaml.BaseLoader)[options.set]
    outcomes: Counter[str] = Counter()
    lengths = []
    with tempfile.TemporaryDirectory() as folder, closing(CallerVoices({}, VOICES * options.spoken)) as voices:
        database = Path(folder, "clinic.db")
        with System("clinic", hearing=options.spoken, db=f"sqlite:///{database}", log_audio=False) as system:
            for number in options.only or range(1, len(scripts) + 1):
                script = scripts[number - 1]
                before, caller = _set_up(system, database, script), Caller(script)
                play = partial(_play, voices, Path(folder, f"{number}.wav"), VOICES[(number - 1) % len(VOICES)])
                exchanges = _converse(system, caller, play if options.spoken else Call.say)
                outcome = _judge(caller, exchanges, before, _calendar(database))
                outcomes[outcome] += 1
                print(f"{options.set}{number} {script['about']}: {outcome}, {len(exchanges)} turns", flush=True)
                if outcome.startswith("succeeded"):
                    lengths.append(len(exchanges))
                if options.show == "all" or (options.show and outcome != "succeeded"):
                    _show(exchanges)
    print(f"Of {outcomes.total()} calls:", "; ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    print(f"A call that succeeded took {sum(lengths) / max(len(lengths), 1):.1f} turns on average.")


if __name__ == "__main__":
    main()
