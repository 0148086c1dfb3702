"""The commands for writing a domain: new, check and test."""

from argparse import Namespace
from pathlib import Path

from hub.errors import HubbubError
from hubbub.authoring.transcripts.model import SUFFIX, Conversation
from hubbub.authoring.transcripts.reader import read_transcript, transcripts_in
from hubbub.authoring.transcripts.rehearsal import rehearsal
from hubbub.authoring.transcripts.runner import Failure, check_names
from hubbub.cli.output import Output
from servers.common.task.domain import Domain

FAILED = 1


def test(args: Namespace, output: Output) -> None:
    if args.voice and not args.spoken:
        raise HubbubError("--voice is the caller's voice for --spoken")
    domain = Domain(args.domain)
    if not (paths := [Path(name) for name in args.inputs] or transcripts_in(domain.folder)):
        raise HubbubError(f"there is no {SUFFIX} file in {domain.folder} or its tests folder; paste a chat into one")
    files = [read_transcript(path) for path in paths]
    conversations = [conversation for file in files for conversation in file]
    for conversation in conversations:
        check_names(conversation, domain.task)
    hearing = args.spoken or any(exchange.audio for one in conversations for exchange in one.exchanges)
    options = {"hearing": hearing, "script": args.script, "processes": args.processes, "data": args.data}
    failures = 0
    with rehearsal(domain, args.now, args.spoken, args.voice, **options) as runner:
        for conversation, failure in (outcome for file in files for outcome in runner.run(file)):
            _show_outcome(conversation, failure, output)
            failures += bool(failure)
    output.note(f"{len(conversations) - failures} passed, {failures} failed{', in synthesized speech' * args.spoken}")
    output.status = FAILED if failures else 0


def _show_outcome(conversation: Conversation, failure: Failure | None, output: Output) -> None:
    place = failure.place if failure else conversation.place
    fields = {"file": place.file, "line": place.line, "name": conversation.name, "passed": not failure}
    lines = [f"{place}: {'FAILED' if failure else 'passed'}{f': {conversation.name}' * bool(conversation.name)}"]
    if failure:
        about = "" if failure.field in ("say", "error") else f"{failure.field.removeprefix('state.')} = "
        shown = {"heard": failure.heard, "said": None if failure.field == "say" else failure.said}
        shown |= {"expected": about + failure.expected, "actual": about + failure.actual}
        lines += [f"  {label + ':':9} {text}" for label, text in shown.items() if text is not None]
        fields |= {"field": failure.field, "expected": failure.expected, "actual": failure.actual}
        fields |= {} if failure.heard is None else {"heard": failure.heard}
    output.write(fields, "\n".join(lines))
