"""The commands that take live calls: serve and talk."""

import contextlib
import logging
import queue
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator

from hub.errors import HubbubError
from hub.serving import settle_in
from hub.wire import Frame, Keys
from hubbub.cli.conversations import reload_aloud
from hubbub.cli.live_settings import announce_lines, line_settings, live_settings
from hubbub.cli.output import Output
from hubbub.operating.draining import Drain
from hubbub.operating.governor import Governor
from hubbub.operating.monitor import Monitor, Report
from hubbub.operating.node import domains_of, running
from hubbub.operating.probes import hub_status, of_a_node, probe_hub
from hubbub.operating.retention import retention
from hubbub.operating.unsettled import counting_unsettled
from hubbub.runtime import Runtime
from servers.audio.transports.base import GOODBYE, HANDED_OVER
from servers.domain.files import find_task_file
from servers.messages.calls import call_clock

log = logging.getLogger("hubbub.launcher")


def _settings(args: Namespace, live: Keys) -> Keys:
    return live_settings(args, live) | {"log_audio": not args.no_audio}


def _open_lines(runtime: Runtime, args: Namespace) -> Keys:
    """Start taking calls, and give the `addresses`, and what the greeting will `say` by the clock."""
    return runtime.client.request("open_lines", "", {"now": call_clock(args.now)})


def serve(args: Namespace, output: Output) -> None:
    files, numbers = domains_of(args)
    lines = line_settings(args) | ({"numbers": numbers, "takes_other_numbers": bool(args.domain)} if numbers else {})
    with Monitor(args.monitor_host, args.monitor) as monitor, running(files, _settings(args, lines), args) as runtimes:
        host, *guests = runtimes
        for guest in guests:
            _open_lines(guest, args)
        statuses = {runtime: hub_status(runtime.client) for runtime in runtimes}
        opened = _open_lines(host, args)
        addresses = opened["addresses"] | ({"monitor": monitor.address} if monitor.address else {})

        def probe(runtime: Runtime) -> Report:
            # A script that was written without live.pgm may lack the programs that report and drain.
            status = statuses[runtime]
            return with_actions[runtime](
                probe_hub(runtime.client, status["servers"], "line_status" in status["programs"])
            )

        with Drain() as drain, contextlib.ExitStack() as upkeep:
            with_actions = {
                one: upkeep.enter_context(counting_unsettled(args.db, monitor.address and one.domain_name))
                for one in runtimes
            }
            governor = upkeep.enter_context(Governor(runtimes, opened.get("say", "")))
            monitor.probe = lambda: drain.shown_in(
                governor.shown_in(of_a_node({str(one.domain_name): probe(one) for one in runtimes}))
            )
            for runtime in runtimes:
                upkeep.enter_context(retention(args.db, runtime.domain_name, args.keep_days))
                upkeep.enter_context(_reloading(runtime, output))
            settle_in()
            names = ", ".join(file.stem for file in files)
            announce_lines(output, names, addresses, list(numbers.values()), (governor.capacity.lines, args.lines))
            _reopen_after_restarts(host, drain, addresses)
            upkeep.close()
            drain.finish_calls(
                [one.client for one in runtimes if "drain_lines" in statuses[one]["programs"]], args.drain
            )
    output.status = 128 + signal.SIGTERM


@contextlib.contextmanager
def _reloading(runtime: Runtime, output: Output) -> Iterator[None]:
    """Take up edited files on a thread of its own, since new recognizers take a while to start."""
    over = threading.Event()

    def reload() -> list[str]:
        try:
            return runtime.reloader.reload()
        except HubbubError:
            if over.is_set():
                return []
            raise

    def watch() -> None:
        while not over.wait(0.3):
            reload_aloud(reload, output)

    threading.Thread(target=watch, name="reloader", daemon=True).start()
    try:
        yield
    finally:
        over.set()


def _reopen_after_restarts(runtime: Runtime, drain: Drain, addresses: Keys) -> None:
    known = runtime.launcher.process_ids().get("audio")
    while not drain.is_asked_within(0.2):
        if (running := runtime.launcher.process_ids().get("audio")) and running != known:
            try:
                runtime.client.request("reopen_lines", "", {"addresses": addresses})
                known = running
            except HubbubError as error:
                log.warning("cannot take calls again yet: %s", error)
                drain.is_asked_within(1)


def talk(args: Namespace, output: Output) -> None:
    frames: queue.SimpleQueue[Frame] = queue.SimpleQueue()

    def watch(frame: Frame) -> None:
        if frame.name in ("prompt_began", "hang_up"):
            frames.put(frame)

    live = {"transports": {"device": args.device or ""}, "access": {}, "most": 1}
    with running([find_task_file(args.domain)], _settings(args, live), args, watch) as (runtime,):
        _open_lines(runtime, args)
        output.note("Talk when you like. Ctrl-C hangs up.")
        audio = runtime.launcher.process_ids().get("audio")

        def next_frame() -> Frame:
            while runtime.launcher.process_ids().get("audio") == audio:
                with contextlib.suppress(queue.Empty):
                    return frames.get(timeout=0.5)
            raise HubbubError("the call ended: the audio server stopped")

        while (frame := next_frame()).name != "hang_up":
            turn = frame.keys["turn"]
            if "heard" in turn:
                output.note(f"You:    {turn['heard']}")
            output.write(turn, f"System: {turn['say']}")
        if frame.keys["reason"] not in (GOODBYE, HANDED_OVER):
            raise HubbubError(f"the call ended: {frame.keys['reason']}")
