"""A call log, a hub with its servers, and a client, started and stopped together."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from hub.observer import Observer
from hub.script.check import check_entry
from hub.script.reader import read_script
from hub.wire import Frame, Keys
from hubbub.calllog import CallLog
from hubbub.hearing import engine_settings
from hubbub.launcher import Launcher
from hubbub.reloading import Reloader
from servers.domain.files import DEFAULT_SCRIPT, Domain
from servers.folders import TASKS, default_database_url


class Runtime:
    """A whole running system. Empty settings are left out, and `watch` is shown each frame that comes to the hub.

    One that `is_guest` starts no audio server. Another's does its work, given `audio`.
    """

    def __init__(
        self,
        domain: str | None,
        settings: Keys,
        db: str | None,
        script: str | os.PathLike[str] | None,
        processes: bool,
        watch: Callable[[Frame], None] | None = None,
        is_guest: bool = False,
        listener: Observer | None = None,
        db_may_be_away: bool = False,
    ) -> None:
        found = None if domain is None else Domain(domain)
        self.domain_name = found.name if found else None
        file = Path(script) if script else found.script_file if found else DEFAULT_SCRIPT
        program = read_script(file, [TASKS])
        check_entry(program, "new_call")
        settings = {**settings, "db": db or default_database_url(), "domain": found and os.path.abspath(found.path)}
        settings |= engine_settings(found)
        if processes and "live" in settings:
            for block in program.servers.values():
                block.replicas += block.spares
        with contextlib.ExitStack() as undo:
            call_log = CallLog(settings["db"], watch, settings.get("log_audio", True), listener, db_may_be_away)
            self.database = call_log.engine
            undo.callback(call_log.close)
            given = {name: value for name, value in settings.items() if value}
            launcher = Launcher(program, given, call_log, processes, file if processes else None, ["audio"] * is_guest)
            self.launcher = undo.enter_context(contextlib.closing(launcher))
            self.client = launcher.client
            if is_guest:
                block = program.servers["audio"]
                self.audio = {
                    "hub": launcher.address,
                    "start": block.located_start,
                    "settings": given,
                    "init": block.init,
                }
            has_front_ends = "hearing" in given and "has_front_ends" in given
            self.reloader = Reloader(launcher, program, processes or "live" in settings, has_front_ends)
            self._undo = undo.pop_all()

    def close(self) -> None:
        self._undo.close()
