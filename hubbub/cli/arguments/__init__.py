"""The commands and their flags. Nothing here loads a server, so that --help and mistakes answer at once."""

import argparse
from collections.abc import Sequence

from hub.errors import HubbubError
from hubbub.cli.arguments import authoring, dialing, logged, operating, speech
from hubbub.cli.arguments.commands import Commands


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"hubbub {version('hubbub')}")
        parser.exit()


def _arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hubbub", description="Spoken dialogue systems that run offline on a CPU.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = Commands(parser)
    for family in (speech, dialing, authoring, logged, operating):
        family.add_to(commands)
    return parser


def read_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _arguments()
    try:
        args, extra = parser.parse_known_args(argv)
    except HubbubError as error:
        parser.exit(2, f"hubbub: {error}\n")
    if args.show_config:
        args.module, args.function = "operating", "show_config"
    # argparse stops collecting files at the first flag among them.
    files = getattr(args, "audio", None) or getattr(args, "inputs", None)
    if extra and (files is None or any(word.startswith("-") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if files is not None:
        files += extra
    return args
