"""Debian's Kamailio on loopback with the configuration that we ship, and a phone that calls through it."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psutil
from conftest import ROOT, require
from sip_phone import Phone, free_port, header, status
from support import eventually

PROGRAMS = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])


class Proxy:
    def __init__(self, folder):
        self.address, self.tls_address = ("127.0.0.1", free_port()), ("127.0.0.1", free_port())
        self.control, self.log, self.phones = f"unix:{folder}/control", folder / "log", []

    def phone(self, number="+15550100"):
        self.phones.append(RoutingPhone(self.address, number))
        return self.phones[-1]

    def ask(self, order):
        command = [shutil.which("kamcmd", path=PROGRAMS), "-s", self.control, order]
        return subprocess.run(command, capture_output=True, text=True).stdout

    def nodes_in_use(self):
        """Their ports, as an operator sees them. None until the proxy has started."""
        found = re.findall(r"URI: sip:127.0.0.1:(\d+)\S*\s+FLAGS: (\w)", self.ask("dispatcher.list"))
        return {int(port) for port, state in found if state != "I"} if found else None


@contextlib.contextmanager
def kamailio(nodes, *settings, certificate=None):
    """`nodes` are ports, each perhaps with a URI's parameters. With a certificate, it takes TCP and TLS too."""
    with _running(ROOT / "deploy/kamailio/kamailio.cfg", nodes, settings, certificate) as proxy:
        eventually(proxy.nodes_in_use)
        yield proxy


def registrar(certificate, algorithm):
    """A provider whose user ann has the password secret. Calls for her go to where she has registered."""
    return _running(Path(__file__).with_name("registrar.cfg"), (), [f'ALGORITHM="{algorithm}"'], certificate)


@contextlib.contextmanager
def _running(configuration, nodes, settings, certificate):
    require(program := shutil.which("kamailio", path=PROGRAMS), "kamailio")
    # Not pytest's folder, whose path may be too long for a socket.
    with tempfile.TemporaryDirectory(prefix="hubbub-kamailio-") as name:
        proxy, listed = Proxy(Path(name)), Path(name, "nodes")
        listed.write_text("".join(f"1 sip:127.0.0.1:{node}\n" for node in nodes))
        command = [program, "-DD", "-E", "-m", "32", "-Y", name, "-f", configuration]
        settings = [
            f"ADDRESS=udp:127.0.0.1:{proxy.address[1]}",
            f'NODES="{listed}"',
            f'CONTROL="{proxy.control}"',
            *settings,
        ]
        if certificate:
            require(next(Path("/usr/lib").glob("*/kamailio/modules/tls.so"), None), "kamailio-tls-modules")
            settings += [
                f"TCP_ADDRESS=tcp:127.0.0.1:{proxy.address[1]}",
                f"TLS_ADDRESS=tls:127.0.0.1:{proxy.tls_address[1]}",
            ]
            settings += [f'{setting}="{certificate.file}"' for setting in ("CERTIFICATE", "AUTHORITIES")]
            settings.append(f'CERTIFICATE_KEY="{certificate.key}"')
        for setting in settings:
            command += ["-A", setting]
        with proxy.log.open("w") as log:
            process = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0)
        try:
            eventually(lambda: process.poll() is not None or proxy.ask("core.uptime"))
            assert process.poll() is None
            yield proxy
            sockets = [port for one in (process, *process.children()) for port in one.net_connections()]
            assert {tuple(port.laddr) for port in sockets if not port.raddr} <= {proxy.address, proxy.tls_address}
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            for phone in proxy.phones:
                phone.close()
            print(proxy.log.read_text())


class RoutingPhone(Phone):
    """Once it is answered, it addresses the node's Contact by way of the recorded route."""

    def __init__(self, proxy, number):
        super().__init__(proxy)
        self.number, self.target, self.route = number, "sip:coffee@127.0.0.1", []

    @property
    def node(self):
        """The port of the one that answered."""
        return int(self.target.rpartition(":")[2])

    def write(self, method, body="", *extra, **options):
        message = super().write(method, body, *self.route, "Max-Forwards: 70", *extra, **options)
        return message.replace("sip:coffee@127.0.0.1", self.target, 1).replace("+15550100", self.number)

    def ask(self, method, *parts, **options):
        response = super().ask(method, *parts, **options)
        while status(response) < 200:
            response = self.expect(f"CSeq: {self.sequence} {method}")
        return response

    def acknowledge(self, answer, body=""):
        assert status(answer) == 200
        self.target = header(answer, "Contact").strip("<>")
        self.route = self.route or [f"Route: {header(answer, 'Record-Route')}"]
        return super().acknowledge(answer, body)

    def press(self, keys):
        for key in keys:
            assert status(self.ask("INFO", f"Signal={key}", kind="application/dtmf-relay")) == 200
