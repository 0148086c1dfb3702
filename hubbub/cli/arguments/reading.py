"""The teacher's commands."""

from pathlib import Path

from hubbub.cli.arguments.commands import Commands


def add_to(commands: Commands) -> None:
    read = commands.add("read", "read", "Assess recordings of reading aloud.", uses=["--db"])
    read.add_argument("inputs", metavar="STORY AUDIO", nargs="*", help="a text or Markdown file, then recordings of it")
    read.add_argument("--manifest", metavar="FILE", type=Path, help="JSON Lines or CSV of audio, text and speaker")
    read.add_argument("--chapter", metavar="TITLE", help="only what stands under this heading was read")
    read.add_argument("--reader", metavar="NAME", help="keep the reading, and learn this reader's voice")
    read.add_argument("--record", metavar="HTML", type=Path, help="write a printable running record")

    readers = commands.add(
        "readers", "readers", "List readers, and show, export or delete their readings.", uses=["--db"]
    )
    readers.add_argument("name", metavar="NAME", nargs="?", help="show this reader's progress")
    action = readers.add_mutually_exclusive_group()
    action.add_argument("--csv", metavar="FILE", type=Path, help="export NAME's readings, or everyone's")
    action.add_argument("--record", metavar=("ID", "HTML"), nargs=2, help="write a reading's running record")
    action.add_argument("--delete", metavar="NAME", help="erase a reader, and all that is kept of them")
