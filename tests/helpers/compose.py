"""Runs docker-compose.yml's services as processes. Only host names, ports and paths are changed."""

import os
import re
import subprocess
from graphlib import TopologicalSorter
from pathlib import Path

import yaml
from conftest import ROOT
from postgres import postgres_programs
from remote_support import Service, free_ports
from support import HUBBUB, eventually

from servers.folders import models_folder

HUB_PORT, WEB_PORT, SIP_PORT, MONITOR_PORT, DATABASE_PORT = "5500", "8000", "5060", "9180", "5432"


def read_services(variables):
    def value(found):
        name, kind, word = found.groups()
        assert kind == "-" or name in variables, word
        return variables.get(name, word)

    text, count = (ROOT / "docker-compose.yml").read_text(), 1
    # From the inside out, since a default may name another variable.
    while count:
        text, count = re.subn(r"\$\{(\w+):?([-?]?)([^${}]*)\}", value, text)
    return yaml.safe_load(text)["services"]


def image_environment():
    settings = re.search(r"^ENV (.*)", (ROOT / "Dockerfile").read_text(), re.M)[1].split()
    return dict(setting.split("=") for setting in settings if not setting.startswith("PATH="))


class Container:
    """Its paths lead into a folder that has only the volumes that it mounts."""

    def __init__(self, name, definition, stack):
        self.name, self._definition, self._root = name, definition, stack.folder / name
        self._hosts, self._ports = "|".join(stack.services), stack.ports | {MONITOR_PORT: stack.spare_ports.pop()}
        for mount in definition["volumes"]:
            volume, path = mount.split(":")[:2]
            (link := self._root / path.lstrip("/")).parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(stack.volume(volume))
        # The image has the models.
        (link := self._root / image_environment()["HUBBUB_MODELS"].lstrip("/")).parent.mkdir(parents=True)
        link.symlink_to(models_folder())
        # Variables were filled in before parsing, so YAML has taken some for numbers or for null.
        given = {name: str(value or "") for name, value in definition.get("environment", {}).items()}
        variables = image_environment() | given
        kept = {name: os.environ[name] for name in ("PATH", "PYTHONPATH", "HUBBUB_AHEAD_SECONDS") if name in os.environ}
        self._options = {"cwd": self._root, "env": kept | {name: self._mapped(v) for name, v in variables.items()}}

    def start(self):
        command = self._command(self._definition["command"])
        self.service = Service(command, self._root / "log", self._ports[MONITOR_PORT], **self._options)

    def is_healthy(self):
        kind, *words = self._definition["healthcheck"]["test"]
        assert kind == "CMD"
        return not subprocess.run(self._command(words), stdout=subprocess.DEVNULL, **self._options).returncode

    def _command(self, words):
        program = HUBBUB if words[0] == "hubbub" else [postgres_programs() / words[0]]
        return [*program, *map(self._mapped, words[1:])]

    def _mapped(self, text):
        if text.startswith("/"):
            return f"{self._root}{text}"
        text = re.sub(rf"(?<=[/@])({self._hosts})(?=:)|0\.0\.0\.0", "127.0.0.1", text)
        return re.sub(r"(?:^|(?<=:))(\d+)(?=/|$)", lambda port: str(self._ports[port[1]]), text)


class Stack:
    """The `postgres` service is not started: the caller has one on `database_port`."""

    def __init__(self, folder, variables, database_port):
        self.folder, self.services = folder, read_services(variables)
        hub, web, sip, *self.spare_ports = free_ports(3 + 2 * len(self.services))
        self.ports = {HUB_PORT: hub, WEB_PORT: web, SIP_PORT: sip, DATABASE_PORT: database_port}
        self._replicas = {
            name: [Container(f"{name}-{n + 1}", given, self) for n in range(given.get("deploy", {}).get("replicas", 1))]
            for name, given in self.services.items()
        }
        self.containers = {container.name: container for each in self._replicas.values() for container in each}
        self.started = []

    def volume(self, name):
        # The other tests have filled most of it already.
        path = Path(os.environ["HUBBUB_CACHE"]) if name == "cache" else self.folder / "volumes" / name
        path.mkdir(parents=True, exist_ok=True)
        return path

    def up(self):
        """In the order of `depends_on`, each once its conditions hold."""
        needs, met = {name: given.get("depends_on", {}) for name, given in self.services.items()}, set()
        for name in TopologicalSorter(needs).static_order():
            for other in needs[name].keys() - met:
                (container,) = self._replicas[other]
                if needs[name][other]["condition"] == "service_healthy":
                    eventually(container.is_healthy, 120, pause=0.5)
                else:
                    assert container.service.process.wait(60) == 0, container.service.log()
                met.add(other)
            for container in self._replicas[name] if "command" in self.services[name] else ():
                container.start()
                self.started.append(container)

    def close(self):
        for container in self.started:
            container.service.kill()
