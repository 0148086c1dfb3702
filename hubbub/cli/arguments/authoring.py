"""The commands for writing a domain."""

from hubbub.cli.arguments.commands import Commands


def add_to(commands: Commands) -> None:
    pass
