"""`hubbub export`: writes logged calls to a file."""

from argparse import Namespace
from pathlib import Path

from hub.errors import HubbubError
from hubbub.cli.logged import check_dates, existing_log, logged_name, reporter
from hubbub.cli.output import Output, check_destination
from hubbub.review import audit
from hubbub.review.calls import Calls, Filters, Selection
from hubbub.review.exporting import Contents, Export
from servers.folders import replacing

_FORMATS = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}


def export(args: Namespace, output: Output) -> None:
    check_dates(args)
    out: Path = args.out
    if out.suffix.lower() not in _FORMATS:
        raise HubbubError(f"cannot tell what to write to {out}: its name must end in .csv or .jsonl")
    check_destination(out, *_FORMATS)
    contents = Contents(_FORMATS[out.suffix.lower()], args.sound, args.transcripts)

    def attach(name: str, content: bytes) -> str:
        beside = f"{out.stem}-files/{name}"
        with replacing(out.parent / beside) as draft:
            draft.write_bytes(content)
        return beside

    with existing_log(args.db) as engine:
        calls = Calls(engine)
        ids = [calls.whole_id(start) for start in args.inputs]
        selection = Selection(ids, args.domain and logged_name(calls, args.domain), args.since, args.until)
        filters = Filters(selection, args.search, args.only)
        written = Export(engine, filters, contents, audit.local_user(), reporter(output, "read"))
        with replacing(out) as draft, draft.open("wb") as file:
            written.write(file, attach)
    fields = {"out": str(out), "calls": written.calls, "turns": written.turns}
    output.write(fields, f"Wrote {out}; calls: {written.calls:,}; turns: {written.turns:,}")
