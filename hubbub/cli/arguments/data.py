"""The command that loads a domain's data."""

from pathlib import Path

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands


def add_to(commands: Commands) -> None:
    load = commands.add("import", "importing", "Load a domain's data for good")
    load.set_defaults(function="import_data")
    load.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    load.add_argument("file", metavar="FILE", nargs="?", type=Path, help="it replaces whatever was imported before")
    load.add_argument("--reset", action="store_true", help="go back to the domain's own data")
