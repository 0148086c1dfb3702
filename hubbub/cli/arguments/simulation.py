"""The command that plays callers."""

from hubbub.cli.arguments.commands import Commands


def add_to(commands: Commands) -> None:
    pass
