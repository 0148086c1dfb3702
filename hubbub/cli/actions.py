"""`hubbub actions`: lists the unsettled actions, tries one again, or settles one by hand."""

import asyncio
import contextlib
import json
from argparse import Namespace
from datetime import datetime

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.cli.logged import existing_log, log_or_empty, logged_name
from hubbub.cli.output import Output
from hubbub.review import actions
from hubbub.review.calls import Calls, Selection, one_line
from servers.backend.actions.outbox import Outbox
from servers.backend.storing import Store
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.queries import zone_of
from servers.folders import default_database_url
from servers.storage import journal, schema

_STORE_SECONDS = 30


def show(args: Namespace, output: Output) -> None:
    with log_or_empty(args.db, output) as engine:
        domain = args.domain and logged_name(Calls(engine), args.domain)
        found = actions.listed(engine, Selection(domain=domain), args.all)
    for action in found:
        output.write(action, _described(action))
    if not found:
        output.note("No action has been sent." if args.all else "No action is unsettled.")
    elif len(found) == actions.MOST_LISTED:
        output.warn(f"only {actions.MOST_LISTED} are listed")


def retry(args: Namespace, output: Output) -> None:
    domain = Domain(args.domain, args.data)
    with existing_log(args.db) as engine, contextlib.ExitStack() as stack:
        entries = [actions.unsettled(engine, key) for key in args.keys]
        if stray := next((entry for entry in entries if entry.domain != domain.name), None):
            raise HubbubError(f"the action {stray.key} is of the domain {stray.domain}")
        store = stack.enter_context(contextlib.closing(Store(args.db or default_database_url(), _STORE_SECONDS)))
        zone = zone_of(domain.task, stack.enter_context(contextlib.closing(DomainData(domain))))
        outbox = stack.enter_context(contextlib.closing(Outbox(domain, store, zone=zone)))
        for entry in entries:
            asyncio.run(outbox.try_now(actions.retry(engine, entry)))
            (after,) = journal.entries(engine, schema.actions.c.key == entry.key)
            output.write(action := actions.shown(after), _described(action))
            output.status = output.status or int(after.status != journal.DONE)


def settle(args: Namespace, output: Output) -> None:
    try:
        result = json.loads(args.result or "null")
    except ValueError:
        raise HubbubError("""--result is JSON, such as '{"id": "V-17"}'""") from None
    with existing_log(args.db) as engine:
        settled = actions.settle(engine, actions.unsettled(engine, args.key), args.outcome == "done", result)
    output.write(action := actions.shown(settled), _described(action))


def _described(action: Keys) -> str:
    what = f"{'after ' * action['follows']}{action['verb']} {action['kind']} {action['reference']}"
    state = ", ".join(f"{name} {value}" for name, value in action["state"].items())
    when = f"{datetime.fromtimestamp(action['time']):%Y-%m-%d %H:%M}"
    doubt = "It may have arrived." * action["may_have_arrived"]
    details = [state, action["caller"] and f"From {action['caller']}", action["problem"], doubt]
    heading = f"{action['key'][:8]}  {action['status']:8} {when}  {action['domain']}: {what}"
    return "\n          ".join([heading, *map(one_line, filter(None, details))])
