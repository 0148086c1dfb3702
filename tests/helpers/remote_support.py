"""Commands that run in the background, as a supervisor would run them."""

import json
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress

import psutil
from support import eventually, fetch


def free_ports(count):
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class Service:
    """`monitor` is the port that the command was given for it."""

    def __init__(self, command, log, monitor=None, **options):
        self._command, self._log, self._options, self.monitor = list(map(str, command)), log, options, monitor
        self.start()

    def start(self):
        with self._log.open("ab") as log:
            self.process = psutil.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self._options
            )

    def log(self):
        return self._log.read_text()

    def readiness(self):
        """Empty until it listens."""
        assert self.process.poll() is None, self.log()
        with suppress(OSError):
            return json.loads(fetch(f"http://127.0.0.1:{self.monitor}/readyz")[1])
        return {}

    def wait_until_ready(self, seconds=120):
        eventually(lambda: self.readiness().get("ready"), seconds, pause=0.1)

    def terminate(self):
        self.process.send_signal(signal.SIGTERM)

    def has_stopped_cleanly(self):
        return self.process.wait(60) == 128 + signal.SIGTERM and "Traceback" not in self.log()

    def kill(self):
        if self.process.poll() is None:
            self.process.kill()
            self.process.wait()
