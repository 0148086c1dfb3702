"""The commands that make a voice from someone's recordings."""

import argparse
from pathlib import Path

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands

NAMES, MOST_NAMES = 200, 10_000


def _names(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_NAMES):
        raise argparse.ArgumentTypeError(f"{text} is not a number of names from 1 to {MOST_NAMES}")
    return int(text)


def add_to(commands: Commands) -> None:
    voice = commands.group("voice", "Make a voice from someone's recordings.")

    script = voice.add("script", "voice_script", "Write the lines to record for a domain's voice.", uses=["--data"])
    script.add_argument("domain", help=DOMAIN_HELP)
    script.add_argument("--out", metavar="FOLDER", type=Path, help="write a .txt for each line that it still lacks")
    script.add_argument("--names", metavar="N", type=_names, default=NAMES, help=f"from each list; {NAMES} by default")

    build = voice.add(
        "build", "voice", "Build a voice from recordings, each beside a .txt of the same name.", uses=["--data"]
    )
    build.add_argument("folder", metavar="FOLDER", type=Path)
    build.add_argument("--out", metavar="PATH", type=Path, required=True, help="the voice file to write")
    build.add_argument("--textgrids", metavar="FOLDER", type=Path, help="write the boundaries here, for correcting")
    build.add_argument("--domain", metavar="DOMAIN", help="whose pronunciations the speaker used")
