"""The domains that one `serve` takes calls for. Each has a hub and servers of its own, and all share the lines."""

import contextlib
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

from hub.errors import HubbubError
from hub.wire import Frame, Keys
from hubbub.runtime import Runtime
from servers.domain.files import find_task_file
from servers.messages.calls import digits_dialled

# These describe one domain, so only the default has them.
_OF_ONE_DOMAIN = ("data", "adapted", "adapted_voices")


def domains_of(args: Namespace) -> tuple[list[Path], dict[str, str]]:
    """List the domains' task files, with the default first, and give the name of each number's domain."""
    pairs = [(number, find_task_file(domain)) for number, domain in (one.split("=", 1) for one in args.number)]
    files: dict[str, Path] = {}
    default = [find_task_file(args.domain)] if args.domain else []
    for file in (*default, *(file for _, file in pairs)):
        if not files.setdefault(file.stem.lower(), file).samefile(file):
            raise HubbubError(f"{files[file.stem.lower()]} and {file} have one name, so their records would be mixed")
    numbers: dict[str, str] = {}
    for number, file in pairs:
        if (earlier := numbers.setdefault(digits_dialled(number), file.stem)) != file.stem:
            raise HubbubError(f"the number {number} is given to both {earlier} and {file.stem}")
    if not files:
        raise HubbubError("name a DOMAIN to serve, or give each domain its --number NUMBER=DOMAIN")
    for flag in ("data", "adapted", "script") if len(files) > 1 and not args.domain else ():
        if getattr(args, flag):
            raise HubbubError(f"--{flag} is for one domain: name that one as DOMAIN")
    return list(files.values()), numbers


@contextlib.contextmanager
def running(
    files: list[Path], settings: Keys, args: Namespace, watch: Callable[[Frame], None] | None = None
) -> Iterator[list[Runtime]]:
    """Start the domains. The first one's audio server holds the ports, and joins the others' hubs as well."""
    live = settings["live"]
    shared = {name: value for name, value in settings.items() if name not in _OF_ONE_DOMAIN}
    shared["live"] = {"most": live["most"], "now": live["now"]}
    with contextlib.ExitStack() as stack:
        guests = []
        for file in files[1:]:
            guests.append(Runtime(str(file), shared, args.db, None, args.processes, is_guest=True, db_may_be_away=True))
            stack.callback(guests[-1].close)
        settings = settings | {"live": live | {"guests": [guest.audio for guest in guests]}} if guests else settings
        host = Runtime(str(files[0]), settings, args.db, args.script, args.processes, watch, db_may_be_away=True)
        stack.callback(host.close)
        try:
            yield [host, *guests]
        finally:
            # Before the hubs stop, so that each call's end is logged.
            with contextlib.suppress(HubbubError):
                host.client.request("close_lines", "", {}, timeout=4)
