"""`hubbub purge`: deletes calls from the log."""

import time
from argparse import Namespace

from hub.errors import HubbubError
from hubbub.cli.logged import check_dates, existing_log, logged_name
from hubbub.cli.output import Output
from hubbub.review.calls import Calls, Selection
from hubbub.review.purging import DAY_SECONDS, Purged, purge_calls
from servers.storage.engines import name_of
from servers.storage.erasing import erase_traces


def purge(args: Namespace, output: Output) -> None:
    check_dates(args)
    ends = [
        end for end in (args.until, args.older_than and time.time() - args.older_than * DAY_SECONDS) if end is not None
    ]
    # A domain alone is not enough, since the configuration file may name one for every command.
    if not (args.inputs or ends or args.since is not None or args.everything):
        raise HubbubError("say which calls to purge: their ids, --older-than DAYS, --since, --until or --everything")
    with existing_log(args.db) as engine:
        calls = Calls(engine)
        ids = [calls.whole_id(start) for start in args.inputs]
        selection = Selection(ids, args.domain and logged_name(calls, args.domain), args.since, min(ends, default=None))
        purged = purge_calls(engine, selection, args.only_audio, args.dry_run)
        output.write(purged._asdict() | {"dry_run": args.dry_run}, _described(purged, args, name_of(engine)))
        for call in purged.still_up:
            (output.complain if ids else output.warn)(f"call {call} is still up, and is kept")
        # Also when nothing was found, so that asking again finishes an erasure that was held up.
        if not (args.dry_run or args.no_vacuum) and (cause := erase_traces(engine)):
            raise HubbubError(f"traces of the calls remain in the file ({cause}); purge by age or date again")


def _described(purged: Purged, args: Namespace, database: str) -> str:
    counts = {"call": purged.calls, "frame": purged.frames, "sound": purged.sounds, "transcript": purged.transcripts}
    shown = {"sound": purged.sounds} if args.only_audio else counts
    listed = ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in shown.items())
    return f"{'Would delete' if args.dry_run else 'Deleted'} {listed} from {database}"
