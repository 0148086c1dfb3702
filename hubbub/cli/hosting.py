"""hubbub hub."""

import contextlib
import os
import signal
from argparse import Namespace

from hub.client import Client
from hub.endpoints import check_address
from hub.errors import HubbubError
from hub.keyring import hub_keys
from hubbub.cli.live_settings import live_settings
from hubbub.cli.output import Output
from hubbub.operating.draining import Drain
from hubbub.operating.monitor import Monitor, Report
from hubbub.operating.probes import probe_hub
from hubbub.operating.retention import retention
from hubbub.operating.unsettled import counting_unsettled
from hubbub.remote.hosting import hosting
from hubbub.remote.leaving import stay_while_needed
from hubbub.remote.plan import Plan
from servers.folders import default_database_url


def hub(args: Namespace, output: Output) -> None:
    check_address(args.bind, bool(args.keys))
    keys = args.keys and hub_keys(args.keys)
    files = {"domain": args.domain, "script": args.script and os.path.abspath(args.script)}
    plan = Plan(live_settings(args, {}) | files | {"db": args.db or default_database_url()})
    with (
        Monitor(args.monitor_host, args.monitor) as monitor,
        hosting(plan, args.bind, keys, args.state, not args.no_audio) as hosted,
        contextlib.closing(Client(hosted.private_address)) as client,
        Drain() as drain,
        retention(args.db, plan.domain.name, args.keep_days),
        counting_unsettled(args.db, plan.domain.name if monitor.address else None) as with_actions,
    ):

        def probe() -> Report:
            return drain.shown_in(with_actions(probe_hub(client, plan.needed, "line_status" in plan.script.programs)))

        monitor.probe = probe
        addresses = {"hub": hosted.address} | ({"monitor": monitor.address} if monitor.address else {})
        output.write(addresses, f"The {plan.domain.name} hub is at {hosted.address}, for: {' '.join(plan.needed)}")
        while not drain.is_asked_within(0.5):
            if not hosted.router.is_alive():
                raise HubbubError("the hub has stopped")
        stay_while_needed(client, args.drain)
    output.status = 128 + signal.SIGTERM
