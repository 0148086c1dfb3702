"""The commands that work on what is kept: logged calls, and readings."""

from pathlib import Path

from hubbub.cli.arguments import flags
from hubbub.cli.arguments.commands import Commands
from hubbub.cli.arguments.flags import DOMAIN_HELP

_CALLS_HELP = "calls' ids, or the start of each"


def add_to(commands: Commands) -> None:
    metrics = commands.add("metrics", "metrics", "Show the core metrics of logged calls.", uses=["--db"])
    metrics.add_argument("--domain", help="only this domain's calls")
    flags.add_dates(metrics)
    view = metrics.add_mutually_exclusive_group()
    view.add_argument("--calls", action="store_true", help="a row for each call, as JSON and CSV have by default")
    view.add_argument("--summary", action="store_true", help="min, mean and max, as the table has by default")
    action = metrics.add_mutually_exclusive_group()
    action.add_argument(
        "--csv", metavar="FILE", type=Path, help="write the rows to this file, or with - to standard output"
    )
    action.add_argument("--import-trn", metavar="FILE", type=Path, help="keep these transcripts, for word error")
    action.add_argument("--export-trn", metavar="FOLDER", type=Path, help="write transcripts and hypotheses for sclite")

    console = commands.add(
        "console", "console", "Review logged calls in the browser, and correct their transcripts.", uses=["--db"]
    )
    console.add_argument("domain", metavar="DOMAIN", nargs="?", help="a domain of yours, to add missed turns to")
    console.add_argument("--port", metavar="N", type=flags.port, default=8001, help="the page's port (8001)")
    console.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    console.add_argument("--origin", metavar="URL", action="append", default=[], help="a name that it is reached by")
    flags.add_certificate_flags(console)
    _add_teams_commands(commands)

    summary = "Run logged calls against today's domain, and show what changed; exit 1 if anything did."
    replay = commands.add("replay", "replay", summary, hub=True)
    replay.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    replay.add_argument(
        "inputs", metavar="CALL", nargs="*", default=[], help=f"{_CALLS_HELP}; by default, all of the domain's"
    )
    flags.add_dates(replay)
    replay.add_argument("--last", metavar="N", type=flags.count(), help="only the latest N calls")
    replay.add_argument(
        "--from",
        choices=("text", "corrected", "audio"),
        default="text",
        help="for spoken turns: the words that were heard (the default), their correction, or the sound",
    )
    replay.add_argument("--save-test", metavar="FILE", type=Path, help="write the calls as a .chat file instead")
    flags.add_hearing_flags(replay)

    purge = commands.add("purge", "purge", "Delete calls from the log. Bookings and votes are kept.", uses=["--db"])
    purge.add_argument("inputs", metavar="CALL", nargs="*", help=_CALLS_HELP)
    purge.add_argument("--older-than", metavar="DAYS", type=flags.days, help="calls that began longer ago than this")
    flags.add_dates(purge)
    purge.add_argument("--everything", action="store_true", help="calls of any age")
    purge.add_argument("--domain", help="only this domain's calls")
    purge.add_argument("--only-audio", action="store_true", help="delete their sound, and keep the rest")
    purge.add_argument("--dry-run", action="store_true", help="only say what would be deleted")
    purge.add_argument("--no-vacuum", action="store_true", help="do not rewrite an SQLite file, which holds up writers")
    _add_teachers_commands(commands)


def _add_teams_commands(commands: Commands) -> None:
    export = commands.add("export", "export", "Write logged calls as CSV or JSON Lines.", uses=["--db"])
    export.add_argument("inputs", metavar="CALL", nargs="*", help=f"{_CALLS_HELP}; by default, all")
    export.add_argument("--out", metavar="FILE", type=Path, required=True, help="a .csv or .jsonl file")
    export.add_argument("--domain", help="only this domain's calls")
    flags.add_dates(export)
    export.add_argument("--search", metavar="WORDS", help='only calls with these words, "phrases" or phone numbers')
    export.add_argument("--only", metavar="KIND", help="completed, unfinished, troubled, transcribed or untranscribed")
    export.add_argument("--sound", action="store_true", help="also write each spoken turn as FLAC, beside the file")
    export.add_argument("--transcripts", action="store_true", help="also write each call as text, beside the file")

    team = commands.add("team", "team", "List, add or revoke the console's sign-ins.", uses=["--db"])
    change = team.add_mutually_exclusive_group()
    change.add_argument("--add", metavar="NAME", help="make a sign-in, and print its token")
    change.add_argument("--revoke", metavar="NAME", help="end a sign-in at once")

    flags.add_dates(commands.add("audit", "team", "Show who corrected, exported or deleted what.", uses=["--db"]))


def _add_teachers_commands(commands: Commands) -> None:
    read = commands.add("read", "read", "Assess recordings of reading aloud.", uses=["--db"])
    read.add_argument("inputs", metavar="STORY AUDIO", nargs="*", help="a text or Markdown file, then recordings of it")
    read.add_argument("--manifest", metavar="FILE", type=Path, help="JSON Lines or CSV of audio, text and speaker")
    read.add_argument("--chapter", metavar="TITLE", help="only what stands under this heading was read")
    read.add_argument("--reader", metavar="NAME", help="keep the reading, and learn this reader's voice")
    read.add_argument("--record", metavar="HTML", type=Path, help="write a printable running record")

    readers = commands.add(
        "readers", "readers", "List readers, and show, export or delete their readings.", uses=["--db"]
    )
    readers.add_argument("name", metavar="NAME", nargs="?", help="show this reader's progress")
    action = readers.add_mutually_exclusive_group()
    action.add_argument("--csv", metavar="FILE", type=Path, help="export NAME's readings, or everyone's")
    action.add_argument("--record", metavar=("ID", "HTML"), nargs=2, help="write a reading's running record")
    action.add_argument("--delete", metavar="NAME", help="erase a reader, and all that is kept of them")
