"""The command that measures logged calls."""

import argparse
from datetime import date, datetime, time
from functools import partial
from pathlib import Path

from hubbub.cli.arguments.commands import Commands


def _moment(of_a_day: time, text: str) -> float:
    try:
        is_a_day = len(text) <= len("2019-03-01")
        when = datetime.combine(date.fromisoformat(text), of_a_day) if is_a_day else datetime.fromisoformat(text)
        return when.timestamp()
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text} is not a date such as 2019-03-01, or 2019-03-01T09:00") from None


def add_dates(command: argparse.ArgumentParser) -> None:
    """Add the flags that pick calls by date. They give seconds since 1970."""
    command.add_argument("--since", metavar="DATE", type=partial(_moment, time.min), help="from this day or time")
    command.add_argument("--until", metavar="DATE", type=partial(_moment, time.max), help="to this day's end, or time")


def add_to(commands: Commands) -> None:
    metrics = commands.add("metrics", "metrics", "Show the core metrics of logged calls.", uses=["--db"])
    metrics.add_argument("--domain", help="only this domain's calls")
    add_dates(metrics)
    view = metrics.add_mutually_exclusive_group()
    view.add_argument("--calls", action="store_true", help="a row for each call, as JSON and CSV have by default")
    view.add_argument("--summary", action="store_true", help="min, mean and max, as the table has by default")
    action = metrics.add_mutually_exclusive_group()
    action.add_argument(
        "--csv", metavar="FILE", type=Path, help="write the rows to this file, or with - to standard output"
    )
    action.add_argument("--import-trn", metavar="FILE", type=Path, help="keep these transcripts, for word error")
    action.add_argument("--export-trn", metavar="FOLDER", type=Path, help="write transcripts and hypotheses for sclite")
