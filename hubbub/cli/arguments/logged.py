"""The commands that replay and purge logged calls."""

from pathlib import Path

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands, count
from hubbub.cli.arguments.metrics import add_dates
from hubbub.cli.arguments.operating import days
from hubbub.cli.arguments.speech import add_hearing_flags

_CALLS_HELP = "calls' ids, or the start of each"


def add_to(commands: Commands) -> None:
    summary = "Run logged calls against today's domain, and show what changed; exit 1 if anything did."
    replay = commands.add("replay", "replay", summary, hub=True)
    replay.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    replay.add_argument(
        "inputs", metavar="CALL", nargs="*", default=[], help=f"{_CALLS_HELP}; by default, all of the domain's"
    )
    add_dates(replay)
    replay.add_argument("--last", metavar="N", type=count(), help="only the latest N calls")
    replay.add_argument(
        "--from",
        choices=("text", "corrected", "audio"),
        default="text",
        help="for spoken turns: the words that were heard (the default), their correction, or the sound",
    )
    replay.add_argument("--save-test", metavar="FILE", type=Path, help="write the calls as a .chat file instead")
    add_hearing_flags(replay)

    purge = commands.add("purge", "purge", "Delete calls from the log. Bookings and votes are kept.", uses=["--db"])
    purge.add_argument("inputs", metavar="CALL", nargs="*", help=_CALLS_HELP)
    purge.add_argument("--older-than", metavar="DAYS", type=days, help="calls that began longer ago than this")
    add_dates(purge)
    purge.add_argument("--everything", action="store_true", help="calls of any age")
    purge.add_argument("--domain", help="only this domain's calls")
    purge.add_argument("--only-audio", action="store_true", help="delete their sound, and keep the rest")
    purge.add_argument("--dry-run", action="store_true", help="only say what would be deleted")
    purge.add_argument("--no-vacuum", action="store_true", help="do not rewrite an SQLite file, which holds up writers")
