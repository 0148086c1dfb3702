"""The command that loads a domain's data."""

from hubbub.cli.arguments.commands import Commands


def add_to(commands: Commands) -> None:
    pass
