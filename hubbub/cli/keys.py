"""hubbub keys."""

from argparse import Namespace

from hub.keyring import HUB, make_keys
from hubbub.cli.output import Output


def keys(args: Namespace, output: Output) -> None:
    for path, is_new in make_keys(args.folder, args.holder).items():
        output.write({"file": str(path), "new": is_new}, f"{'Wrote' if is_new else 'Kept '} {path}")
    output.note(f"{args.folder / HUB} is for the hub alone. Copy {args.folder / args.holder} to the servers' hosts.")
