"""hubbub server."""

import contextlib
import logging
import os
import signal
from argparse import Namespace

from hub.endpoints import check_address
from hub.keyring import server_keys
from hub.wire import Keys
from hubbub.cli.live_settings import announce_lines, line_settings, live_settings
from hubbub.cli.output import Output
from hubbub.hearing import NO_WHISPER
from hubbub.operating.draining import Drain
from hubbub.operating.monitor import Monitor, Report
from hubbub.remote.leaving import stay_while_needed
from hubbub.remote.link import Link
from hubbub.remote.opening import Opener
from hubbub.remote.plan import AUDIO, follow, is_the_same
from hubbub.remote.supervisor import POLL_SECONDS, Supervisor

log = logging.getLogger("hubbub.remote")


def server(args: Namespace, output: Output) -> None:
    check_address(args.hub, bool(args.keys))
    # The hub chooses the model, unless this host names one.
    args.whisper = args.whisper or NO_WHISPER
    own = live_settings(args, line_settings(args))
    own |= {"domain": args.domain, "script": args.script and os.path.abspath(args.script), "db": args.db}
    with (
        Monitor(args.monitor_host, args.monitor) as monitor,
        contextlib.closing(Link(args.hub, args.keys and server_keys(args.keys))) as link,
        Drain() as drain,
    ):
        while not drain.is_asked_within(0):
            monitor.probe = lambda: drain.shown_in(Report(missing=[link.trouble or "starting"]))
            if status := link.status():
                _work(status["observer"]["plan"], own, link, monitor, drain, args, output)
    output.status = 128 + signal.SIGTERM


def _work(told: Keys, own: Keys, link: Link, monitor: Monitor, drain: Drain, args: Namespace, output: Output) -> None:
    """Run this host's servers until it is asked to stop, or the hub comes back with another plan."""
    plan, blocks = follow(told, own, args.names, args.without)
    names = [block.name for block in blocks]
    monitored = {"monitor": monitor.address} if monitor.address else {}
    with Supervisor(link, blocks, plan.settings, args.processes) as supervisor, Opener(link, supervisor, plan) as lines:
        monitor.probe = lambda: drain.shown_in(Report(missing=supervisor.missing() or lines.missing()))
        has_joined = False
        while not drain.is_asked_within(POLL_SECONDS):
            if supervisor.failure:
                raise supervisor.failure
            if supervisor.status and not is_the_same(supervisor.status["observer"]["plan"], told):
                return log.warning("the hub now has other settings or files, so the servers start again")
            if AUDIO not in names and not has_joined and (has_joined := not supervisor.missing()):
                output.write({"servers": names} | monitored, f"Joined {args.hub}: {' '.join(names)}")
            if addresses := lines.tend():
                announce_lines(output, plan.domain.name, addresses | monitored)
        if link.trouble:
            return None
        if lines.are_open() and "drain_lines" in plan.script.programs:
            return drain.finish_calls([link.client], args.drain)
        return stay_while_needed(link.client, args.drain, supervisor.stand_down())
