"""The commands that go through the hub: chat, call and listen."""

import dataclasses
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from hub.errors import HubbubError
from hubbub.cli.lines import input_lines
from hubbub.cli.output import Output, fields_of
from hubbub.system import Call, System
from hubbub.turns import Hearing, Turn

NEW_CALL = "/new"


def _system(args: Namespace, domain: str | None, **more: Any) -> System:
    return System(domain, db=args.db, script=args.script, processes=args.processes, data=args.data, **more)


def _hearing_system(args: Namespace, domain: str | None, **more: Any) -> System:
    engines = {"adapted": args.adapted, "whisper": args.whisper, "whisper_only": args.whisper_only}
    engines["recognizer"] = args.recognizer
    return _system(args, domain, hearing=True, log_audio=not args.no_audio, **engines, **more)


def _call(system: System, args: Namespace, **more: Any) -> Call:
    return system.call(now=args.now, caller=args.caller, variables=dict(args.set), outgoing=args.outgoing, **more)


def _refusal(last: Turn, error: HubbubError, heard: str | None = None) -> Turn:
    """The turn for input that never reached the dialogue, which is therefore where it was."""
    say = "Sorry, I couldn't take that in."
    last = dataclasses.replace(last, topic=None, unanswered=None, saved=None, unsettled=None)
    return dataclasses.replace(last, say=say, act="trouble", results=[], heard=heard, error=str(error))


def reload_aloud(reload: Callable[[], list[str]], output: Output) -> None:
    try:
        if edited := reload():
            output.warn(f"reloaded {', '.join(edited)}")
    except HubbubError as error:
        output.warn(error)


def chat(args: Namespace, output: Output) -> None:
    at_a_keyboard = sys.stdin.isatty() and not output.as_json
    with _system(args, args.domain, llm=args.llm, dry_run=args.dry_run) as system:
        call = _call(system, args)
        output.turn(turn := call.greeting)
        output.note("You:    " * at_a_keyboard, end="")
        for line in input_lines():
            if not at_a_keyboard:
                output.note(f"You:    {line[:1000]}")
            reload_aloud(system.reload, output)
            if line.strip() == NEW_CALL:
                call.hang_up()
                call = _call(system, args)
                turn = call.greeting
            else:
                try:
                    turn = call.say(line)
                except HubbubError as error:
                    turn = _refusal(turn, error)
            output.turn(turn)
            if turn.done and at_a_keyboard:
                return
            output.note("You:    " * at_a_keyboard, end="")


def call(args: Namespace, output: Output) -> None:
    for file in args.audio:
        if os.path.exists(file) and os.path.exists(args.out) and os.path.samefile(file, args.out):
            raise HubbubError(f"--out would overwrite the recording {file}")
    with (
        _hearing_system(
            args, args.domain, speaking=True, voice=args.voice, llm=args.llm, dry_run=args.dry_run
        ) as system,
        _call(system, args, recording=args.out) as spoken,
    ):
        output.turn(turn := spoken.greeting)
        for file in args.audio:
            try:
                turn = spoken.play(file)
            except HubbubError as error:
                turn = _refusal(turn, error, heard="")
            output.turn(turn)
    output.note(f"Wrote {args.out}")


def listen(args: Namespace, output: Output) -> None:
    domain, files = (None, args.inputs) if args.sentences else (args.inputs[0], args.inputs[1:])
    if not files:
        raise HubbubError("listen needs a domain and at least one audio file, or --sentences FILE and audio files")
    with _hearing_system(args, domain, sentences=args.sentences, dry_run=True) as system:
        for file in files:
            try:
                hearing = system.listen(file, now=args.now)
            except HubbubError as error:
                output.complain(error)
                hearing = Hearing(file=file, error=str(error))
            output.write(fields_of(hearing, optional=("error", "topic", "unanswered")), _describe(hearing))


def _describe(hearing: Hearing) -> str:
    if not hearing.text:
        return f"{hearing.file}: {'not heard' if hearing.error else 'no speech'}"
    verdict = f"confidence {hearing.confidence:.2f}{', rejected' * hearing.rejected}"
    slots = [f"  {name}: {value} ({hearing.slot_confidence[name]:.2f})" for name, value in hearing.slots.items()]
    topic = [f"  topic: {hearing.topic}"] if hearing.topic else []
    return "\n".join([f"{hearing.file}: {hearing.text} ({verdict})", *slots, *topic])
