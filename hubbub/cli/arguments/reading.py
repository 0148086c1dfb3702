"""The teacher's commands."""

from pathlib import Path

from hubbub.cli.arguments.commands import Commands


def add_to(commands: Commands) -> None:
    readers = commands.add("readers", "readers", "List readers, and show, export or delete their readings")
    readers.add_argument("name", metavar="NAME", nargs="?", help="show this reader's progress")
    action = readers.add_mutually_exclusive_group()
    action.add_argument("--csv", metavar="FILE", type=Path, help="export NAME's readings, or everyone's")
    action.add_argument("--record", metavar=("ID", "HTML"), nargs=2, help="write a reading's running record")
    action.add_argument("--delete", metavar="NAME", help="erase a reader, with their voice, readings and sound")
