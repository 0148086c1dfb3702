"""What a hub tells the servers that join it, so that all run the same domain with the same settings."""

import hashlib
import inspect
import logging
import os
import socket
from collections.abc import Collection
from pathlib import Path

from hub.errors import HubbubError, suggestion
from hub.script.check import check_entry, check_start
from hub.script.model import ServerBlock
from hub.script.reader import read_script
from hub.server import server_class
from hub.sources import read_text
from hub.wire import Keys
from hubbub.hearing import engine_settings
from servers.domain.files import Domain
from servers.folders import TASKS

# It holds the lines, so it can have no replicas.
AUDIO = "audio"

log = logging.getLogger("hubbub.remote")


class Plan:
    """A domain, its script and the launcher's `settings`, as one host reads them from its own copy of the files."""

    def __init__(self, settings: Keys) -> None:
        self.domain = Domain(settings["domain"])
        self._script_file = Path(settings.get("script") or self.domain.script_file)
        self.script = read_script(self._script_file, [TASKS])
        check_entry(self.script, "new_call")
        self.settings = {name: value for name, value in settings.items() if value}
        self.settings["domain"] = os.path.abspath(self.domain.path)
        self.settings |= engine_settings(self.domain)
        self.needed = [block.name for block in self.script.servers_for(self.settings)]

    def blocks(self, names: Collection[str]) -> list[ServerBlock]:
        """Find the named servers. A group's name stands for those of its members that these settings need."""
        found: dict[str, ServerBlock] = {}
        for name in names:
            if name in self.script.servers:
                members = [self.script.servers[name]]
            elif not (members := [block for block in self.script.servers.values() if name in block.groups]):
                hint = suggestion(name, self.needed)
                raise HubbubError(f"the hub script has no server {name} ({', '.join(self.needed)}){hint}")
            if not (needed := {block.name: block for block in members if block.name in self.needed}):
                raise HubbubError(f"{members[0].place}: {name} is switched off, or not needed with the hub's settings")
            found |= needed
        return list(found.values())

    def for_servers(self) -> Keys:
        """Give the plan to send, with no secret. A built-in domain goes by name, since it may lie anywhere."""
        settings = {name: value for name, value in self.settings.items() if name != "live"}
        settings["db"] = _for_another_process(settings["db"])
        if self.domain.folder.parent == TASKS:
            settings["domain"] = self.domain.name
        now = self.settings["live"]["now"]
        return {"settings": settings, "now": now, "digest": self.digest(), "host": socket.gethostname()}

    def digest(self) -> str:
        files = (self.domain.path, self.domain.grammar_file, self.domain.templates_file, self._script_file)
        return hashlib.sha256("\0".join(read_text(file) for file in files if file).encode()).hexdigest()


def is_the_same(told: Keys, earlier: Keys) -> bool:
    """Tell whether two plans match. A hub that has only moved, as into a new container, needs nothing restarted."""
    return told | {"host": None} == earlier | {"host": None}


def follow(told: Keys, own: Keys, names: Collection[str], without: Collection[str]) -> tuple[Plan, list[ServerBlock]]:
    """Apply this host's `own` flags to the hub's plan, and pick the servers to run. No `names` means all."""
    own = {name: value for name, value in own.items() if value}
    settings = told["settings"] | own | {"live": own["live"] | {"now": own["live"]["now"] or told["now"]}}
    for name in ("domain", "script"):
        if name not in own and os.path.isabs(path := settings.get(name, "")) and not os.path.exists(path):
            raise HubbubError(f"the hub runs {path}, which this host lacks; name a copy of it with --{name}")
    plan = Plan(settings)
    if plan.domain.name != (name := Path(told["settings"]["domain"]).stem):
        raise HubbubError(f"the hub runs {name}, not {plan.domain.name}")
    if plan.digest() != told["digest"]:
        log.warning("this host's files for %s differ from those that the hub started with", name)
    left_out = plan.blocks(without)
    if not (blocks := [block for block in plan.blocks(names or plan.needed) if block not in left_out]):
        raise HubbubError("--without leaves no server to run")
    for block in blocks:
        check_start(block)
    if "db" not in own and _is_out_of_reach(settings["db"], told["host"]):
        for block in blocks:
            if "db" in inspect.signature(server_class(block.located_start)).parameters:
                raise HubbubError(
                    f"{block.name} needs the database, and the hub's is a file on {told['host']}; "
                    "run it there, or give both a PostgreSQL --db"
                )
    return plan, blocks


def _is_out_of_reach(url: str, host: str) -> bool:
    return url.startswith("sqlite") and (host != socket.gethostname() or not os.path.exists(url.partition("///")[2]))


def _for_another_process(text: str) -> str:
    """Rewrite a database URL with no password, and no path that depends on the working folder."""
    from sqlalchemy import make_url

    url = make_url(text)._replace(password=None).difference_update_query(["password", "sslpassword"])
    if url.get_backend_name() == "sqlite":
        return f"sqlite:///{os.path.abspath(url.database or '')}"
    return url.render_as_string()
