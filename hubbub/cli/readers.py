"""`hubbub readers`: who has read what, and how well."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hub.errors import HubbubError, suggestion
from hubbub.cli.output import Output, check_destination
from servers.folders import default_database_url
from servers.reading.records.export import as_csv, row_of
from servers.reading.records.figures import in_a_line
from servers.reading.records.readers import Readers, Reading
from servers.reading.records.running_record import running_record
from servers.storage.engines import open_store


@contextmanager
def open_readers(url: str | None) -> Iterator[Readers]:
    engine = open_store(url or default_database_url())
    try:
        yield Readers(engine)
    finally:
        engine.dispose()


def readers(args: Namespace, output: Output) -> None:
    if args.name is not None and (args.record or args.delete is not None):
        raise HubbubError(f"--record and --delete take no other name, but {args.name} was given")
    with open_readers(args.db) as store:
        if args.delete is not None:
            if not store.delete(args.delete):
                raise _nobody(store, args.delete)
            output.write(
                {"deleted": args.delete}, f"Deleted {args.delete}, with their voice, bookmarks, readings and sound"
            )
        elif args.record:
            _write_record(store, args.record[0], Path(args.record[1]), output)
        elif args.csv:
            _export(store, store.names() if args.name is None else [args.name], args.csv, output)
        elif args.name is not None:
            _show_progress(_progress(store, args.name), output)
        else:
            _list(store, output)


def _nobody(store: Readers, name: str) -> HubbubError:
    return HubbubError(f"there is no reader {name}{suggestion(name, store.names())}")


def _progress(store: Readers, name: str) -> list[Reading]:
    readings = store.progress(name)
    if not readings and name not in store:
        raise _nobody(store, name)
    return readings


def _list(store: Readers, output: Output) -> None:
    names = store.names()
    if not names:
        output.note("No readers yet. To add one: hubbub read STORY AUDIO --reader NAME")
    for name in names:
        if readings := store.progress(name):
            count, latest = len(readings), row_of(readings[-1])
            line = f"{name}: {count} reading{'s' * (count > 1)}. Latest, {latest['time'][:10]}: "
            fields = {"reader": name, "readings": count, "latest": latest}
            output.write(fields, line + in_a_line(readings[-1].assessment))
        else:
            output.write({"reader": name, "readings": 0, "latest": None}, f"{name}: no readings yet")


def _show_progress(readings: list[Reading], output: Output) -> None:
    if not readings:
        output.note("No readings yet")
    for reading in readings:
        row = row_of(reading)
        output.write(row, f"{reading.id:4}  {row['time'][:10]}  {reading.title}: {in_a_line(reading.assessment)}")
    scored = [reading.assessment for reading in readings if "problem" not in reading.assessment]
    if len(scored) > 1:
        output.note(f"From {scored[0]['wcpm']:.0f} to {scored[-1]['wcpm']:.0f} words correct per minute")


def _export(store: Readers, names: list[str], path: Path, output: Output) -> None:
    check_destination(path, ".csv")
    readings = [reading for name in names for reading in _progress(store, name)]
    path.write_bytes(as_csv(readings))
    output.write({"out": str(path), "readings": len(readings)}, f"Wrote {path}; readings: {len(readings)}")


def _write_record(store: Readers, number: str, path: Path, output: Output) -> None:
    if not number.isdecimal() or len(number) > 18:
        raise HubbubError(f"{number} is not a reading's number; `hubbub readers NAME` lists them")
    check_destination(path, ".html", ".htm")
    reading = store.reading(int(number))
    path.write_bytes(running_record(reading, *store.audio(reading.id)))
    output.write({"out": str(path), "reading": reading.id}, f"Wrote {path}")
