"""The commands that make a voice from someone's recordings."""

from pathlib import Path

from hubbub.cli.arguments.commands import Commands


def add_to(commands: Commands) -> None:
    voice = commands.group("voice", "Make a voice from someone's recordings")

    build = voice.add("build", "voice", "Build a voice from recordings, each beside a .txt of the same name")
    build.add_argument("folder", metavar="FOLDER", type=Path)
    build.add_argument("--out", metavar="PATH", type=Path, required=True, help="the voice file to write")
    build.add_argument("--textgrids", metavar="FOLDER", type=Path, help="write the boundaries here, for correcting")
    build.add_argument("--domain", metavar="DOMAIN", help="whose pronunciations the speaker used")
