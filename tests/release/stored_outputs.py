"""What the commands and the console show of a database. The release's answers are stored, and today's must match."""

import hashlib
import json
import os

from release.live_calls import fetch, running
from support import run

READER = "Ana"
PIN = "739582"
TOKEN = "a-token-for-this-test"


def in_utc(**variables):
    """An environment in which local times are printed alike on every machine."""
    return {**os.environ, "TZ": "UTC", **variables}


def printed(*args, **options):
    options.setdefault("env", in_utc())
    status, lines, errors = run(*args, **options)
    assert status == 0, (lines, errors)
    return lines


def command_outputs(database):
    commands = ["metrics", "metrics --summary", "tally conference", "tally coffee --by size", "readers"]
    commands += [f"readers {READER}", "purge --everything --dry-run"]
    return {command: printed(*command.split(), "--db", f"sqlite:///{database}") for command in commands}


def console_outputs(database):
    """By route. A sound stands as its hash."""
    answers = {}
    environment = in_utc(HUBBUB_CONSOLE_TOKEN=TOKEN)
    with running("console", "--port", 0, "--db", f"sqlite:///{database}", env=environment) as console:

        def ask(route):
            address = f"{console.addresses['console'].rstrip('/')}/api/{route}"
            body = fetch(address, Authorization=f"Bearer {TOKEN}")
            answers[route] = hashlib.sha256(body).hexdigest() if route.endswith("sound") else json.loads(body)
            return answers[route]

        for route in ("domains", "metrics?period=day", "prompts", "calls?search=latte", "calls?only=transcribed"):
            ask(route)
        for call in ask("calls")["calls"]:
            for turn in ask(f"calls/{call['id']}")["turns"]:
                if turn["source"] == "speech":
                    for part in ("sound", "cloud", "timeline"):
                        ask(f"calls/{call['id']}/turns/{turn['number']}/{part}")
    return answers
