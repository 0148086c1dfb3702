"""The command that plays callers."""

import argparse

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands, count

MOST_CALLS = 100_000


def _share(text: str) -> float:
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        share = -1
    if not 0 <= share <= 1:
        raise argparse.ArgumentTypeError(f"{text} is not a share such as 0.2 or 20%")
    return share


def add_to(commands: Commands) -> None:
    simulate = commands.add("simulate", "simulate", "Play simulated callers, and report how they fare.", hub=True)
    simulate.add_argument("domain", help=DOMAIN_HELP)
    simulate.add_argument(
        "--calls", metavar="N", type=count(MOST_CALLS), help="200 typed calls, or 20 spoken, by default"
    )
    simulate.add_argument("--seed", metavar="N", type=int, default=1, help="the first call's; the next has the next")
    simulate.add_argument("--errors", metavar="SHARE", type=_share, default=0.0, help="of concepts, such as 0.2")
    simulate.add_argument("--spoken", action="store_true", help="through synthesized telephone speech")
    simulate.add_argument("--voice", action="append", help="a flite voice or Piper file to speak in; may be repeated")
    simulate.add_argument("--show", action="store_true", help="print the transcripts of the calls that fail")
