"""The commands that load a domain's data, and count what callers have saved."""

from pathlib import Path

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands


def add_to(commands: Commands) -> None:
    load = commands.add("import", "importing", "Load a domain's data for good.")
    load.set_defaults(function="import_data")
    load.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    load.add_argument("file", metavar="FILE", nargs="?", type=Path, help="it replaces whatever was imported before")
    load.add_argument("--reset", action="store_true", help="go back to the domain's own data")

    tally = commands.add("tally", "tally", "Count what callers have saved, such as votes.", uses=["--db"])
    tally.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    tally.add_argument("--kind", help="which Save: of the task, if it has several")
    tally.add_argument("--by", metavar="SLOT", help="by default, the first required slot")
    tally.add_argument("--round", help="by default, the Round: of the latest record")
