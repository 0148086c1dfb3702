"""`hubbub metrics`: the core metrics of logged calls, and the transcripts that word error needs."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from hubbub.cli.logged import absence, check_dates, log_or_empty, logged_name, reporter
from hubbub.cli.output import Output, check_destination
from hubbub.review.calls import Calls, LoggedCall, Selection
from hubbub.review.summaries import CallSummary, summarize
from hubbub.review.transcripts import import_trn, trn_lines
from servers.folders import write_whole
from servers.storage.engines import name_of
from servers.storage.schema import CORE_METRICS
from servers.tables.writing import csv_bytes

_CALL_COLUMNS = ("call", "domain", "started", "channel", *CORE_METRICS)
_SUMMARY_COLUMNS = ("metric", "calls", "min", "mean", "max")
_STANDARD_OUTPUT = Path("-")

Row = list[Any]


def metrics(args: Namespace, output: Output) -> None:
    check_dates(args)
    if args.csv == _STANDARD_OUTPUT and output.as_json:
        raise HubbubError("standard output takes either --csv - or --json")
    if args.csv and args.csv != _STANDARD_OUTPUT:
        check_destination(args.csv, ".csv")
    with log_or_empty(args.db, output) as engine:
        calls = Calls(engine, reporter(output, "digested"))
        if args.import_trn:
            count = import_trn(calls, args.import_trn)
            output.write({"transcripts": count}, f"Transcripts kept: {count}")
            return
        domain = args.domain and logged_name(calls, args.domain)
        picked = calls.metrics(Selection((), domain, args.since, args.until))
        if not (picked or absence(args.db)):
            output.warn(f"there are no such calls in {name_of(engine)}")
        if args.export_trn:
            _export(calls, picked, args.export_trn, output)
        else:
            _show(picked, args, output)


def _show(calls: Sequence[CallSummary], args: Namespace, output: Output) -> None:
    by_call = args.calls or (not args.summary and (args.csv or output.as_json))
    columns, rows = (_CALL_COLUMNS, list(map(_call_row, calls))) if by_call else (_SUMMARY_COLUMNS, _summary(calls))
    if args.csv == _STANDARD_OUTPUT:
        output.note(csv_bytes(columns, rows).decode("utf-8-sig"), end="")
    elif args.csv:
        args.csv.write_bytes(csv_bytes(columns, rows))
        output.write({"out": str(args.csv), "calls": len(calls)}, f"Wrote {args.csv}; calls: {len(calls)}")
    elif output.as_json:
        for row in rows:
            cells = (cell.isoformat(timespec="seconds") if isinstance(cell, datetime) else cell for cell in row)
            output.write(dict(zip(columns, cells, strict=True)), "")
    elif calls:
        if by_call:
            rows = [[call[:8], domain, f"{started:%Y-%m-%d %H:%M}", *rest] for call, domain, started, *rest in rows]
        output.note(_table(columns, rows))


def _call_row(call: CallSummary) -> Row:
    started = datetime.fromtimestamp(call.started).astimezone()
    return [call.id, call.domain, started, call.channel, *map(_rounded, call.metrics.values())]


def _summary(calls: Sequence[CallSummary]) -> list[Row]:
    return [[name, count, *map(_rounded, spread)] for name, (count, *spread) in summarize(calls).items()]


def _rounded(value: float | None) -> float | None:
    return None if value is None else int(value) if value == int(value) else round(value, 4)


def _table(columns: Sequence[str], rows: list[Row]) -> str:
    """Lay the metrics out. A heading has a line for each of its words, which keeps 22 columns narrow."""
    words = [column.split("_") for column in columns]
    height = max(map(len, words))
    lines = [list(line) for line in zip(*([""] * (height - len(each)) + each for each in words), strict=True)]
    lines += [[_cell(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = ["<" if isinstance(cell, str) else ">" for cell in rows[0]]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*line).rstrip() for line in lines)


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)


def _export(calls: Calls, picked: Sequence[CallSummary], folder: Path, output: Output) -> None:
    spoken, report = [call.id for call in picked if call.channel != "typed"], reporter(output, "read")

    def read() -> Iterator[LoggedCall]:
        for count, call in enumerate(spoken, 1):
            yield calls.call(call)
            report(count, len(spoken))

    files = {folder / f"{name}.trn": lines for name, lines in trn_lines(read())._asdict().items()}
    texts = {path: "".join(f"{line}\n" for line in lines) for path, lines in files.items()}
    # Somebody may be half way through correcting one.
    if edited := [path for path, text in texts.items() if path.exists() and path.read_bytes() != text.encode()]:
        raise HubbubError(f"{edited[0]} is not overwritten; remove it, or name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, lines in files.items():
        write_whole(path, texts[path])
        output.write({"out": str(path), "turns": len(lines)}, f"Wrote {path}; turns: {len(lines)}")
