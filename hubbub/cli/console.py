"""The command that serves the call console."""

import contextlib
import os
import secrets
from argparse import Namespace

from hubbub.cli.logged import absence, reporter
from hubbub.cli.output import Output
from hubbub.console.routes import Routes
from hubbub.console.server import Console
from hubbub.review.calls import Calls, open_log
from hubbub.teaching.teacher import teachable
from servers.audio.transports.certificate import server_context


def console(args: Namespace, output: Output) -> None:
    given = os.environ.get("HUBBUB_CONSOLE_TOKEN", "").strip()
    token = given or secrets.token_hex(16)
    tls = server_context(args.certificate, args.certificate_key)
    taught = teachable(args.domain) if args.domain else None
    if cause := absence(args.db):
        output.warn(f"{cause}, so an empty one is made")
    with contextlib.ExitStack() as stack:
        engine = stack.enter_context(open_log(args.db))
        server = stack.enter_context(
            Console(Routes(engine, taught), token, args.host, args.port, tuple(args.origin), tls)
        )
        # Calls that an older release logged are digested now, so that no page waits for them.
        count = Calls(engine, reporter(output, "digested")).count()
        # A token of the user's own is never printed, since what is printed may be kept in a log.
        address = server.address if given else f"{server.address}?token={token}"
        hint = "\n  It asks for the value of HUBBUB_CONSOLE_TOKEN." if given else ""
        output.write({"console": address}, f"Calls in the log: {count:,}. Ctrl-C stops.\n  {address}{hint}")
        server.serve_forever()
