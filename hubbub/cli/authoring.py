"""The commands for writing a domain: new, check and test."""

import shlex
from argparse import Namespace
from itertools import groupby
from pathlib import Path

from hub.errors import HubbubError, Place
from hub.script.reader import read_script
from hubbub.authoring import wiring
from hubbub.authoring.checks.accuracy import Figure, appraise
from hubbub.authoring.checks.domain import Finding, check_domain
from hubbub.authoring.new import new_domain
from hubbub.authoring.transcripts.model import SUFFIX, Conversation
from hubbub.authoring.transcripts.reader import check_names, read_transcript, transcripts_in
from hubbub.authoring.transcripts.rehearsal import rehearsal
from hubbub.authoring.transcripts.runner import Failure
from hubbub.cli.output import Output
from servers.domain.files import Domain
from servers.folders import TASKS

FAILED = 1
# Of the guessed pronunciations from one line, such as a List: of many names.
SHOWN_GUESSES = 5
SHOWN_FIGURES = 10
# What each kind of figure counts, and its score.
_MEASURES = {"slot": ("values", "F1"), "intent": ("examples", "F1"), "topic": ("questions", "right")}


def new(args: Namespace, output: Output) -> None:
    for path in new_domain(args.folder, grammar=args.grammar, model=args.model):
        output.write({"file": str(path)}, f"Wrote {path}")
    output.note(f"Try it with: hubbub chat {shlex.quote(str(args.folder))}")


def check(args: Namespace, output: Output) -> None:
    if args.wiring or args.mermaid:
        return _draw(args, output)
    findings = check_domain(args.domain, args.data, args.script)
    if all(finding.severity != "error" for finding in findings):
        appraisal = appraise(Domain(args.domain, args.data))
        findings += appraisal.findings
        for place, figures in appraisal.figures:
            _show_figures(place, figures, args.all, output)
    for (_, are_guesses), group in groupby(findings, key=lambda finding: (finding.place, bool(finding.paste))):
        if are_guesses and not output.as_json:
            _show_guesses(list(group), args.all, output)
            continue
        for place, severity, message, paste in group:
            fields = {"file": place.file, "line": place.line, "severity": severity, "message": message}
            output.write(fields | ({"paste": paste} if paste else {}), f"{place}: {severity}: {message}")
    counts = {kind: sum(finding.severity == kind for finding in findings) for kind in ("error", "warning")}
    output.note(", ".join(f"{count} {kind}{'s' * (count != 1)}" for kind, count in counts.items()))
    output.status = FAILED if counts["error"] else 0
    return None


def _show_figures(place: Place, figures: list[Figure], everything: bool, output: Output) -> None:
    kind = figures[0].of
    counted, measure = _MEASURES[kind]
    shown = figures if everything or output.as_json else figures[: 1 + SHOWN_FIGURES]
    names = [figure.name or "(all)" for figure in shown]
    width = max(map(len, [kind, *names]))
    output.note(f"{place}: cross-validated accuracy by {kind}")
    output.note(f"  {kind:{width}}  {counted:>9}  {measure:>5}")
    for name, figure in zip(names, shown, strict=True):
        message = f"{kind} {name}: {figure.score:.0%} {measure} on {figure.cases} {counted}"
        fields = {"file": place.file, "line": place.line, "severity": "note", "message": message}
        accuracy = figure._replace(score=round(figure.score, 4))._asdict()
        output.write(fields | {"accuracy": accuracy}, f"  {name:{width}}  {figure.cases:9}  {figure.score:5.0%}")
    if len(shown) < len(figures):
        output.note(f"  and {len(figures) - len(shown)} more that are no worse, which --all shows")


def _show_guesses(guesses: list[Finding], everything: bool, output: Output) -> None:
    several = f"{len(guesses)} words are not in the dictionary, so their sounds are guesses; correct or keep each"
    output.note(f"{guesses[0].place}: warning: {f'{several} in the task file' if guesses[1:] else guesses[0].message}")
    shown = guesses if everything else guesses[:SHOWN_GUESSES]
    for guess in shown:
        output.note(f"  {guess.paste}")
    if len(shown) < len(guesses):
        output.note(f"  and {len(guesses) - len(shown)} more, which --all shows")


def _draw(args: Namespace, output: Output) -> None:
    script = read_script(args.script or Domain(args.domain).script_file, [TASKS])
    if output.as_json:
        for rule in wiring.rules_of(script):
            output.write(rule, "")
    output.note("\n".join((wiring.as_mermaid if args.mermaid else wiring.as_text)(script)).strip())


def test(args: Namespace, output: Output) -> None:
    if args.voice and not args.spoken:
        raise HubbubError("--voice is the caller's voice for --spoken")
    domain = Domain(args.domain)
    if not (paths := [Path(name) for name in args.inputs] or transcripts_in(domain.folder)):
        raise HubbubError(f"there is no {SUFFIX} file in {domain.folder} or its tests folder; paste a chat into one")
    files = [read_transcript(path) for path in paths]
    conversations = [conversation for file in files for conversation in file]
    check_names(conversations, domain.task)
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
