"""Carries out the guide's steps in a folder, and compares what happens with what the guide says."""

import doctest
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack

from guide_steps import Command, Edit, Write

PORTS_IN_THE_GUIDE = ("8000", "8001", "5060", "9092", "9180")
STARTS_A_SERVER = re.compile(r"hubbub (serve|console)\b(?!.*--show-config)")
SECONDS_TO_START = 120


def matches(expected, printed):
    """`...` stands for anything, as it does for the guide's reader."""
    return doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)


class Reader:
    """A server runs, as if in a second terminal, until the next one starts or the reader is closed."""

    def __init__(self, home):
        self.folder = home / "roxy"
        self.folder.mkdir()
        self.log = home / "server.log"
        self.server = None
        self.ports = dict(zip(PORTS_IN_THE_GUIDE, free_ports(len(PORTS_IN_THE_GUIDE)), strict=True))
        self.environment = {
            **os.environ,
            "PATH": f"{write_programs(home / 'bin')}{os.pathsep}{os.environ['PATH']}",
            "HUBBUB_DATA": str(home / "data"),
        }
        self.environment.pop("HUBBUB_DB", None)

    def take(self, step):
        match step:
            case Write():
                (self.folder / step.path).parent.mkdir(exist_ok=True)
                with (self.folder / step.path).open("a" if step.appending else "w") as file:
                    file.write(self.with_free_ports(step.text))
            case Edit():
                path = self.folder / step.path
                old = self.with_free_ports(step.old)
                assert path.read_text().count(old) == 1, f"{step.path} should have this once:\n{old}"
                path.write_text(path.read_text().replace(old, self.with_free_ports(step.new)))
            case Command() if STARTS_A_SERVER.search(step.line):
                self.start_server(self.with_free_ports(step.line), self.with_free_ports(step.prints))
            case Command():
                self.run(self.with_free_ports(step.line), self.with_free_ports(step.prints))
            case _:
                raise AssertionError(f"no test runs the block that starts with: {step.line}")

    def with_free_ports(self, text):
        return re.sub(r"\b\d{4}\b", lambda number: self.ports.get(number[0], number[0]), text)

    def run(self, line, expected):
        typed = "".join(re.findall(r"^You: +(.*\n)", expected, re.MULTILINE))
        printed = subprocess.run(
            ["sh", "-c", line],
            input=typed,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            cwd=self.folder,
            env=self.environment,
        ).stdout
        assert "Traceback" not in printed, f"$ {line}\n{printed}"
        assert matches(expected, printed), f"$ {line}\n{printed}\nThe guide has:\n{expected}"

    def start_server(self, line, expected):
        self.close()
        default_ports = {"HUBBUB_SERVE_PORT": self.ports["8000"], "HUBBUB_CONSOLE_PORT": self.ports["8001"]}
        with self.log.open("w") as log:
            self.server = subprocess.Popen(
                ["sh", "-c", f"exec env {line}"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env=self.environment | default_ports,
            )
        deadline = time.monotonic() + SECONDS_TO_START
        while not matches(expected, self.log.read_text()):
            still_starting = self.server.poll() is None and time.monotonic() < deadline
            assert still_starting, f"$ {line}\n{self.log.read_text()}\nThe guide has:\n{expected}"
            time.sleep(0.1)
        visit_addresses(line, self.log.read_text())

    def close(self):
        if self.server is None:
            return
        self.server.send_signal(signal.SIGINT)
        try:
            self.server.wait(30)
        finally:
            self.server.kill()
            self.server = None
        assert "Traceback" not in self.log.read_text(), self.log.read_text()


def free_ports(count):
    with ExitStack() as held:
        sockets = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [str(listening.getsockname()[1]) for listening in sockets]


def write_programs(folder):
    """Make `python` and `hubbub` mean those under test, as an activated environment does."""
    folder.mkdir()
    for name, arguments in {"python": "", "hubbub": "-m hubbub"}.items():
        (folder / name).write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n')
        (folder / name).chmod(0o755)
    return folder


def visit_addresses(line, printed):
    """Check that a server answers at the page, SIP and AudioSocket addresses that it printed."""
    page = re.search(r"http://127\.0\.0\.1:\d+/\S*", printed)[0]
    token = re.search(r"HUBBUB_TOKEN=(\S+)", line)
    if token:
        page = f"{page.partition('?')[0]}?token={token[1]}"
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(page, timeout=10) as response:
        assert b"<html" in response.read()
    for port in re.findall(r"audiosocket: 127\.0\.0\.1:(\d+)", printed):
        socket.create_connection(("127.0.0.1", int(port)), timeout=10).close()
    for port in re.findall(r"sip:127\.0\.0\.1:(\d+)", printed):
        assert ask_sip_options(int(port)).startswith(b"SIP/2.0 200")


def ask_sip_options(port):
    with socket.socket(type=socket.SOCK_DGRAM) as phone:
        phone.settimeout(10)
        phone.connect(("127.0.0.1", port))
        lines = [
            f"OPTIONS sip:cinema@127.0.0.1:{port} SIP/2.0",
            f"Via: SIP/2.0/UDP 127.0.0.1:{phone.getsockname()[1]};branch=z9hG4bK1",
            "From: <sip:reader@127.0.0.1>;tag=1",
            "To: <sip:cinema@127.0.0.1>",
            "Call-ID: guide",
            "CSeq: 1 OPTIONS",
            "Content-Length: 0",
        ]
        phone.send("\r\n".join([*lines, "", ""]).encode())
        return phone.recv(4096)
