"""`hubbub dial` and `hubbub do-not-call`."""

import contextlib
import dataclasses
import inspect
import os
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from hub.errors import HubbubError, Place, SourceError
from hubbub.cli.output import Output, check_destination
from hubbub.dialing.callees import number_to_dial, read_list
from hubbub.dialing.dialer import Dialer
from hubbub.dialing.run import Dialled
from servers.folders import default_database_url
from servers.storage.do_not_call import add_number, listed_numbers, remove_number
from servers.storage.engines import open_store
from servers.tables.writing import csv_bytes

_COLUMNS = ("line", "number", "result", "detail", "tries", "called_at", "call")


def dial(args: Namespace, output: Output) -> None:
    if args.out:
        check_destination(args.out, ".csv")
        if args.out.exists() and os.path.exists(args.number) and args.out.samefile(args.number):
            raise HubbubError(f"--out would overwrite the list {args.number}")
    options = {name: value for name, value in vars(args).items() if name in inspect.signature(Dialer).parameters}
    results: list[Dialled] = []
    with Dialer(**options, log_audio=not args.no_audio) as dialer:
        if _is_a_list(args.number):
            coming = dialer.dial_all(args.number, dict(args.set), batch=args.batch, column=args.column)
        else:
            coming = iter([dialer.dial(args.number, dict(args.set), batch=args.batch)])
        try:
            for result in coming:
                results.append(result)
                output.write(dataclasses.asdict(result), _described(result))
        finally:
            if args.out and results:
                args.out.write_bytes(_as_csv(results))
    counts = Counter(result.result for result in results)
    if len(results) != 1:
        output.note(", ".join(f"{count} {_in_words(name)}" for name, count in counts.items()) or "The list is empty.")
    output.status = int(bool(counts["failed"] or counts["unknown"]))


def _is_a_list(argument: str) -> bool:
    return not argument.startswith(("sip:", "sips:", "tel:")) and (
        os.path.isfile(argument) or bool(re.search(r"\.[A-Za-z]+$", argument))
    )


def _in_words(result: str) -> str:
    return "asked not to be called" if result == "opted_out" else result.replace("_", " ")


def _described(result: Dialled) -> str:
    notes = [
        result.detail,
        f"{result.tries} tries" * (result.tries > 1),
        f"called at {result.called_at}" * result.earlier,
    ]
    said = "; ".join(filter(None, notes))
    return f"{result.number}: {_in_words(result.result)}" + f" ({said})" * bool(said)


def _as_csv(results: list[Dialled]) -> bytes:
    """Write a row for each callee, in the list's order, with their variables and what the call collected."""
    rows = [{**one.variables, **one.state} | {name: getattr(one, name) for name in _COLUMNS} for one in results]
    rows.sort(key=lambda row: row["line"] or 0)
    columns = list(dict.fromkeys([*_COLUMNS, *(name for row in rows for name in row)]))
    return csv_bytes(columns, ([row.get(name) for name in columns] for row in rows))


@contextlib.contextmanager
def _database(args: Namespace) -> Iterator[sa.Engine]:
    engine = open_store(args.db or default_database_url())
    try:
        yield engine
    finally:
        engine.dispose()


def _numbers(args: Namespace) -> list[str]:
    """Read the numbers that are named, and those in the files that are."""
    numbers = []
    for argument in args.inputs:
        if not _is_a_list(argument):
            numbers.append(number_to_dial(argument, args.country.upper()))
            continue
        column, rows = read_list(Path(argument), args.column, None)
        for line, row in rows.items():
            try:
                numbers.append(number_to_dial(row[column], args.country.upper()))
            except HubbubError as error:
                raise SourceError(Place(argument, line), str(error)) from None
    return numbers


def show(args: Namespace, output: Output) -> None:
    with _database(args) as engine:
        entries = listed_numbers(engine)
    for entry in entries:
        entry["time"] = datetime.fromtimestamp(entry["time"]).astimezone().isoformat(timespec="seconds")
        output.write(entry, "{number}  {time}  {source}".format(**entry))
    if not entries:
        output.note("The list is empty.")


def add(args: Namespace, output: Output) -> None:
    with _database(args) as engine:
        for number in _numbers(args):
            add_number(engine, number, "command")
            output.write({"number": number}, f"{number} will not be called.")


def remove(args: Namespace, output: Output) -> None:
    with _database(args) as engine:
        for number in _numbers(args):
            if remove_number(engine, number):
                output.write({"number": number}, f"{number} may be called again.")
            else:
                output.complain(f"{number} is not on the list")
