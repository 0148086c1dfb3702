"""The flags and the command for running a service."""

import argparse

from hubbub.cli.arguments.commands import Commands

MOST_SECONDS = 86_400
MOST_DAYS = 36_500


def port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text} is not a port from 0 to 65535")
    return int(text)


def seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or float(text) > MOST_SECONDS:
        raise argparse.ArgumentTypeError(f"{text} is not a number of seconds from 0 to {MOST_SECONDS}")
    return float(text)


def days(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) <= MOST_DAYS:
        raise argparse.ArgumentTypeError(f"{text} is not a number of days above 0, and up to {MOST_DAYS}")
    return float(text)


def add_retention_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument("--keep-days", metavar="DAYS", type=days, help="purge the domain's calls at this age")


def add_monitor_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--monitor", metavar="N", type=port, help="a port for /healthz, /readyz and /metrics")
    command.add_argument("--monitor-host", metavar="HOST", default="127.0.0.1", help="its address (127.0.0.1)")


def add_service_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--drain", metavar="SECONDS", type=seconds, default=60, help="for calls after SIGTERM (60)")
    add_monitor_flags(command)


def add_to(commands: Commands) -> None:
    health = commands.add("health", "operating", "Ask a --monitor port whether all is well; exit 0 or 1.")
    health.add_argument("url", metavar="URL", help="or just the port; with no path, /readyz")
    health.add_argument("--timeout", metavar="SECONDS", type=seconds, default=5.0, help="to wait for the answer (5)")
