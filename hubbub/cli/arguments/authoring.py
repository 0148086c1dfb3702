"""The commands for writing a domain."""

from pathlib import Path

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands


def add_to(commands: Commands) -> None:
    new = commands.add("new", "authoring", "Write a small working domain to start from.")
    new.add_argument("folder", type=Path, help="the folder to write it in, which also names it")

    check = commands.add("check", "authoring", "Report every mistake in a domain's files.", uses=["--data"])
    check.add_argument("domain", help=DOMAIN_HELP)
    check.add_argument("--script", metavar="PGM", type=Path, help="another hub script")
    check.add_argument("--all", action="store_true", help="show every guessed pronunciation of a long list")
    check.add_argument("--wiring", action="store_true", help="draw the hub script instead")
    check.add_argument("--mermaid", action="store_true", help="draw it as a Mermaid flowchart")

    test = commands.add("test", "authoring", "Run conversations that are written as transcripts.", hub=True)
    test.add_argument("domain", help=DOMAIN_HELP)
    test.add_argument("inputs", nargs="*", metavar="FILE", help="transcripts; by default the domain's .chat files")
    test.add_argument("--spoken", action="store_true", help="also synthesize the caller's turns, and recognize them")
    test.add_argument("--voice", help="speak by telephone in this voice: system, a flite voice or a Piper file")
