"""`hubbub replay`: runs logged calls against today's domain, or saves them as a test."""

import json
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from hub.errors import HubbubError
from hubbub.authoring.transcripts.model import NOTHING, SUFFIX
from hubbub.cli.logged import check_dates, existing_log
from hubbub.cli.output import Output, check_destination
from hubbub.hearing import hearing_settings
from hubbub.replaying.comparing import Compared, Replayed, replay_call
from hubbub.replaying.inputs import Origin, Script, read_script
from hubbub.replaying.saving import TranscriptWriter
from hubbub.replaying.stage import Stage, open_stage
from hubbub.review.calls import Calls, LoggedCall, Selection
from hubbub.review.sound import flac_of
from hubbub.review.word_errors import compare
from servers.domain.files import Domain
from servers.messages.calls import call_clock
from servers.storage.engines import name_of

CHANGED = 1


def replay(args: Namespace, output: Output) -> None:
    check_dates(args)
    origin: Origin = getattr(args, "from")
    if args.save_test:
        _check_new(args.save_test)
        # Nobody wants a test of what was misheard.
        origin = "corrected" if origin == "text" else origin
    with existing_log(args.db) as engine:
        ids = _picked(engine, args)
        engines = args.adapted, args.whisper, args.whisper_only, args.recognizer
        settings = hearing_settings(*engines) if origin == "audio" else {}
        if origin != "audio" and any(engines):
            output.warn("--recognizer, --adapted and --whisper change nothing without --from audio")
        scripts = (_on_the_clock(read_script(engine, call, origin), args.now) for call in ids)
        with open_stage(args.domain, settings, args.data, args.script, args.processes) as stage:
            if args.save_test:
                _save(stage, scripts, engine, args.save_test, output)
            else:
                _compare(stage, scripts, origin, output)


def _check_new(path: Path) -> None:
    check_destination(path, SUFFIX)
    if path.suffix != SUFFIX:
        raise HubbubError(f"a test's name ends in {SUFFIX}, and {path} does not")
    if path.exists():
        raise HubbubError(f"{path} is not overwritten; remove it, or name another file")


def _picked(engine: sa.Engine, args: Namespace) -> list[str]:
    """Choose the calls to replay, oldest first. Those that are named may be of any domain."""
    calls, domain = Calls(engine), Domain(args.domain).name
    if args.inputs:
        return list(dict.fromkeys(map(calls.whole_id, args.inputs)))
    if not (ids := calls.ids(Selection((), domain, args.since, args.until))):
        raise HubbubError(f"there are no such calls of {domain} in {name_of(engine)}")
    return ids[-(args.last or len(ids)) :]


def _on_the_clock(script: Script, now: datetime | None) -> Script:
    began = datetime.fromtimestamp(script.call.started).astimezone()
    script.opening["now"] = call_clock(now) if now else script.opening.get("now") or call_clock(began)
    return script


def _save(stage: Stage, scripts: Iterator[Script], engine: sa.Engine, path: Path, output: Output) -> None:
    writer = TranscriptWriter(stage, path)
    for script in scripts:
        spoken = [given.turn for given in script.inputs if given.origin == "audio"]
        sounds = {turn.number: flac_of(engine, script.call.id, turn.utterance or "") or b"" for turn in spoken}
        if stop := writer.add(script, sounds):
            output.warn(f"call {script.call.id[:8]} is cut short before turn {stop.turn}: {stop.why}")
    if not writer.calls:
        raise HubbubError("there is nothing to save")
    writer.write()
    fields = {"out": str(path), "calls": writer.calls, "turns": writer.turns, "differing": writer.differing}
    output.write(fields, f"Wrote {path}; calls: {writer.calls}, turns: {writer.turns}")
    if writer.differing:
        output.note(f"Replies that are not as in the log: {writer.differing}. Each has the logged one below it.")


def _compare(stage: Stage, scripts: Iterator[Script], origin: Origin, output: Output) -> None:
    totals: Counter[str] = Counter()
    misses: Counter[tuple[bool, bool]] = Counter()
    for script in scripts:
        replayed = replay_call(stage, script)
        errors = _word_errors(replayed)
        output.write(
            _fields(script.call, replayed) | {"word_errors": errors or None}, _described(script.call, replayed)
        )
        soundless = sum(turn.logged.source == "speech" and turn.origin != "audio" for turn in replayed.turns)
        totals.update(
            errors, calls=1, changed=min(len(replayed.changed), 1), cut=int(bool(replayed.stop)), soundless=soundless
        )
        # An answer to another question says nothing of whether the edit helped.
        misses.update(turn.missed for turn in replayed.turns if not turn.astray)
    mended, broken, left = misses[True, False], misses[False, True], misses[True, True]
    if mended or broken:
        output.note(f"Turns not understood or not answered: {mended} mended, {broken} new, {left} as before")
    cut = f", {totals['cut']} replayed only in part" * bool(totals["cut"])
    output.note(f"{totals['calls'] - totals['changed']} the same, {totals['changed']} changed{cut}")
    if totals["words"]:
        output.note(f"Word errors in {totals['words']} corrected words: {totals['then']} then, {totals['now']} now")
    if origin == "audio" and totals["soundless"]:
        output.warn(f"turns with no sound in the log, replayed from their text: {totals['soundless']}")
    output.status = CHANGED if totals["changed"] else 0


def _word_errors(replayed: Replayed) -> Counter[str]:
    errors: Counter[str] = Counter()
    for logged, origin, now, *_ in replayed.turns:
        if origin == "audio" and logged.transcript is not None:
            before, after = (compare(logged.transcript, heard or "") for heard in (logged.text, now.heard))
            errors.update(words=before.words, then=before.errors, now=after.errors)
    return errors


def _fields(call: LoggedCall, replayed: Replayed) -> dict[str, object]:
    turns = [
        {"turn": logged.number, "source": logged.source, "from": origin, "said": logged.keys or logged.said}
        | {"astray": astray, "changes": {name: change._asdict() for name, change in changes.items()}}
        | {"missed": missed._asdict()}
        for logged, origin, _, changes, astray, missed in replayed.turns
    ]
    started = datetime.fromtimestamp(call.started).astimezone().isoformat(timespec="seconds")
    stop = replayed.stop and replayed.stop._asdict()
    return {"call": call.id, "started": started, "changed": bool(replayed.changed), "turns": turns, "stopped": stop}


def _described(call: LoggedCall, replayed: Replayed) -> str:
    changed, count = replayed.changed, len(replayed.turns)
    verdict = f"{len(changed)} of {count} turns changed" if changed else "the same" if count else "not replayed"
    lines = [f"{call.id[:8]}  {datetime.fromtimestamp(call.started):%Y-%m-%d %H:%M}  {verdict}"]
    for turn in changed:
        lines.append(
            f"  Turn {turn.logged.number}, {_input_of(turn)}{' (in answer to another question)' * turn.astray}"
        )
        for name, (then, now) in turn.changes.items():
            if name in ("say", "heard", "error"):
                lines += [f"    {name}:", f"      - {_shown(then)}", f"      + {_shown(now)}"]
            else:
                lines.append(f"    {name}: {_shown(then)} -> {_shown(now)}")
    if stop := replayed.stop:
        lines.append(f"  Stopped before turn {stop.turn}: {stop.why}")
    return "\n".join(lines)


def _input_of(turn: Compared) -> str:
    logged = turn.logged
    if not logged.is_callers:
        return logged.source or "the greeting"
    return f'{logged.source}: "{_shown(logged.keys or logged.said)}"'


def _shown(value: object) -> str:
    """Make a caller's text safe to print, since it must not drive the terminal."""
    text = NOTHING if value in (None, "") else str(value)
    return "".join(letter if letter.isprintable() else json.dumps(letter)[1:-1] for letter in text)
