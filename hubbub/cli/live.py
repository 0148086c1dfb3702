"""The commands that take live calls: serve and talk."""

import contextlib
import logging
import queue
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator

from hub.errors import HubbubError
from hub.wire import Frame, Keys
from hubbub.cli.conversations import reload_aloud
from hubbub.cli.live_settings import announce_lines, line_settings, live_settings
from hubbub.cli.output import Output
from hubbub.operating.draining import Drain
from hubbub.operating.monitor import Monitor
from hubbub.operating.probes import hub_status, probe_hub
from hubbub.operating.retention import retention
from hubbub.runtime import Runtime
from servers.audio.transports.base import GOODBYE, HANDED_OVER
from servers.messages.calls import call_clock

log = logging.getLogger("hubbub.launcher")


@contextlib.contextmanager
def _live_system(args: Namespace, live: Keys, watch: Callable[[Frame], None] | None = None) -> Iterator[Runtime]:
    settings = live_settings(args, live) | {"log_audio": not args.no_audio}
    with contextlib.closing(Runtime(args.domain, settings, args.db, args.script, args.processes, watch)) as runtime:
        try:
            yield runtime
        finally:
            # Before the hub stops, so that each call's end is logged.
            with contextlib.suppress(HubbubError):
                runtime.client.request("close_lines", "", {}, timeout=4)


def _open_lines(runtime: Runtime, args: Namespace) -> Keys:
    """Start taking calls, and give the addresses. The clock is for wording the greeting."""
    return dict(runtime.client.request("open_lines", "", {"now": call_clock(args.now)})["addresses"])


def serve(args: Namespace, output: Output) -> None:
    lines = line_settings(args)
    with Monitor(args.monitor_host, args.monitor) as monitor, _live_system(args, lines) as runtime:
        status = hub_status(runtime.client)
        # A script that was written without live.pgm may lack these programs.
        reports, drains = ("line_status" in status["programs"], "drain_lines" in status["programs"])
        addresses = _open_lines(runtime, args) | ({"monitor": monitor.address} if monitor.address else {})
        with Drain() as drain, retention(args.db, runtime.domain_name, args.keep_days):
            monitor.probe = lambda: drain.shown_in(probe_hub(runtime.client, status["servers"], reports))
            announce_lines(output, runtime.domain_name, addresses)
            with _reloading(runtime, output):
                _reopen_after_restarts(runtime, drain, addresses)
            if drains:
                drain.finish_calls(runtime.client, args.drain)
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
    with _live_system(args, live, watch) as runtime:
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
