"""The commands for writing a domain."""

from pathlib import Path

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands


def add_to(commands: Commands) -> None:
    test = commands.add("test", "authoring", "run conversations that are written as transcripts", hub=True)
    test.add_argument("domain", help=DOMAIN_HELP)
    test.add_argument("inputs", nargs="*", metavar="FILE", help="transcripts; by default the domain's .chat files")
    test.add_argument("--spoken", action="store_true", help="also synthesize the caller's turns, and recognize them")
    test.add_argument("--voice", metavar="PATH", type=Path, help="the caller's voice for --spoken")
