"""`hubbub voice script`: what a speaker should read for a domain's voice."""

from argparse import Namespace
from textwrap import shorten

from hubbub.cli.output import Output
from hubbub.voices.script import Script, ScriptWriter
from hubbub.voices.script_folder import ScriptFolder, line_name
from hubbub.voices.script_needs import MOST_WORDS_IN_A_NAME, replies_in_transcripts
from servers.domain.files import Domain
from servers.generator.repertoire import repertoire

_NAMES_SHOWN = 3


def script(args: Namespace, output: Output) -> None:
    domain = Domain(args.domain, args.data)
    folder = ScriptFolder(args.out, output.warn) if args.out else None
    writer = ScriptWriter(
        repertoire(domain), replies_in_transcripts(domain.folder), domain.task.pronunciations, args.names
    )
    found = writer.write(folder.recorded, list(folder.waiting)) if folder else writer.write()
    fields = {**found._asdict(), "lines": len(found.lines), "minutes": round(found.minutes, 1)}
    summary = _summary(found, args.names)
    if not folder:
        for number, line in enumerate(found.lines, 1):
            output.write({"name": line_name(number), "text": line}, f"{line_name(number)}  {line}")
        output.write(fields, f"\n{summary}")
        return
    named = folder.add(found.lines)
    lines = [f"{name}  {line}" for name, line in named.items()]
    printout = folder.add_printout("\n\n".join([f"# Script for {domain.name}", *lines]) + "\n") if lines else None
    step = f"Record each line of {printout} beside its .txt. Then" if printout else "Nothing is missing. Now"
    fields |= {"out": str(args.out), "recorded": len(folder.recorded), "script": printout and str(printout)}
    output.write(
        fields,
        f"{len(folder.recorded)} recorded already\n" * bool(folder.recorded)
        + f"{summary}\n{step}: hubbub voice build {args.out} --out {domain.name}.voice --domain {args.domain}",
    )


def _summary(found: Script, most_names: int) -> str:
    lines = [
        f"To read: {len(found.lines)} lines, {found.words} words, about {found.minutes:.0f} minutes",
        "Covered: " + ", ".join(f"{topic} {share:.0%}" for topic, share in found.coverage.items()),
    ]
    if found.left_out:
        lines.append(f"Left out, as past --names {most_names} or over {MOST_WORDS_IN_A_NAME} words:")
    for kind, values in found.left_out.items():
        some = "; ".join(shorten(value, 40, placeholder="...") for value in values[:_NAMES_SHOWN])
        lines.append(f"  {len(values)} of {kind}, such as {some}")
    return "\n".join(lines)
