"""The commands for writing a domain, trying it, and handling its data."""

from pathlib import Path

from hubbub.cli.arguments import flags
from hubbub.cli.arguments.commands import Commands
from hubbub.cli.arguments.flags import DOMAIN_HELP

MOST_CALLS = 100_000


def add_to(commands: Commands) -> None:
    new = commands.add("new", "authoring", "Write a small working domain to start from.")
    new.add_argument("folder", type=Path, help="the folder to write it in, which also names it")
    form = new.add_mutually_exclusive_group()
    form.add_argument("--grammar", action="store_true", help="write a grammar in place of examples and answers")
    form.add_argument("--from", dest="model", metavar="DOMAIN", help="copy this built-in domain instead")

    check = commands.add("check", "authoring", "Report every mistake in a domain's files.", uses=["--data"])
    check.add_argument("domain", help=DOMAIN_HELP)
    check.add_argument("--script", metavar="PGM", type=Path, help="another hub script")
    check.add_argument("--all", action="store_true", help="show every guessed pronunciation and figure of a long list")
    check.add_argument("--wiring", action="store_true", help="draw the hub script instead")
    check.add_argument("--mermaid", action="store_true", help="draw it as a Mermaid flowchart")

    test = commands.add("test", "authoring", "Run conversations that are written as transcripts.", hub=True)
    test.add_argument("domain", help=DOMAIN_HELP)
    test.add_argument("inputs", nargs="*", metavar="FILE", help="transcripts; by default the domain's .chat files")
    test.add_argument("--spoken", action="store_true", help="also synthesize the caller's turns, and recognize them")
    test.add_argument("--voice", help="speak by telephone in this voice: system, a flite voice or a Piper file")

    simulate = commands.add("simulate", "simulate", "Play simulated callers, and report how they fare.", hub=True)
    simulate.add_argument("domain", help=DOMAIN_HELP)
    simulate.add_argument(
        "--calls", metavar="N", type=flags.count(MOST_CALLS), help="200 typed calls, or 20 spoken, by default"
    )
    simulate.add_argument("--seed", metavar="N", type=int, default=1, help="the first call's; the next has the next")
    simulate.add_argument(
        "--errors", metavar="SHARE", type=flags.fraction, default=0.0, help="of concepts, such as 0.2"
    )
    simulate.add_argument(
        "--habits",
        metavar="SHARE",
        type=flags.fraction,
        default=0.3,
        help="of callers who exclude, hedge, correct themselves or chat; 0.3 by default",
    )
    simulate.add_argument("--spoken", action="store_true", help="through synthesized telephone speech")
    simulate.add_argument("--voice", action="append", help="a flite voice or Piper file to speak in; may be repeated")
    simulate.add_argument(
        "--show", action="store_true", help="print the transcripts of the calls that fail or are misread"
    )

    load = commands.add("import", "importing", "Load a domain's data for good.")
    load.set_defaults(function="import_data")
    load.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    load.add_argument(
        "file", metavar="FILE", nargs="?", type=Path, help="it replaces the last, but a book joins the shelf"
    )
    load.add_argument("--reset", action="store_true", help="go back to the domain's own data")

    tally = commands.add("tally", "tally", "Count what callers have saved, such as votes.", uses=["--db"])
    tally.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    tally.add_argument("--kind", help="which Save: of the task, if it has several")
    tally.add_argument("--by", metavar="SLOT", help="by default, the first required slot")
    tally.add_argument("--round", help="by default, the Round: of the latest record")
