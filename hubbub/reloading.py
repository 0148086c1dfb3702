"""Takes up edited files: the servers that read them are started anew, and take over only if all of them can."""

import logging
import os
import time
from collections.abc import Iterable

from hub.errors import HubbubError
from hub.script.model import Script
from hub.snapshots import Stamp, stamp_of
from hubbub.launcher import Launcher

# An editor may empty a file, or move it away, a moment before it writes the new one.
SETTLE_SECONDS = 0.1
MAX_TRIES = 20

log = logging.getLogger("hubbub.reloading")


class _StillBeingWrittenError(Exception):
    pass


def _changed(stamps: Iterable[tuple[str, Stamp]]) -> set[str]:
    return {path for path, stamp in stamps if stamp_of(path) != stamp}


class Reloader:
    """Replaces the servers whose files were edited. With `processes`, none loads in a thread beside the hub."""

    def __init__(self, launcher: Launcher, script: Script, processes: bool, has_front_ends: bool = False) -> None:
        self._has_front_ends = has_front_ends
        self._launcher, self._servers, self._processes = launcher, script.servers, processes
        places = [part.place for parts in (script.servers, script.programs) for part in parts.values()]
        self._scripts = {place.file: stamp_of(place.file) for place in places}
        # How the files stood when they were last found wrong.
        self._refused: set[tuple[str, Stamp]] = set()

    def reload(self) -> list[str]:
        """Take up edited files, and name them. A mistake in them raises once, and changes nothing."""
        for path in _changed(self._scripts.items()):
            self._scripts[path] = stamp_of(path)
            log.warning("%s has changed, but a hub script is read only at the start; restart to use it", path)
        for _ in range(MAX_TRIES):
            read = self._launcher.files_read()
            every = set().union(*read.values())
            seen = {(path, stamp_of(path)) for path, _ in every}
            edited = {path for path, _ in every - seen}
            if not edited or (self._refused and not _changed(self._refused)):
                break
            time.sleep(SETTLE_SECONDS)
            try:
                self._replace([name for name, stamps in read.items() if stamps - seen], seen)
            except _StillBeingWrittenError:
                continue
            # The audio server holds the calls, so it is never replaced.
            if self._has_front_ends and any(path.endswith(("hooks.py", ".task")) for path in edited):
                log.warning("front ends are loaded only at the start; restart if you have changed one")
            return sorted(map(os.path.basename, edited))
        return []

    def _replace(self, names: list[str], seen: set[tuple[str, Stamp]]) -> None:
        if _changed(seen):
            raise _StillBeingWrittenError
        blocks, self._refused = [self._servers[name] for name in names], set()
        with self._launcher.trial() as files:
            mistake = None
            try:
                # The light servers find most mistakes, before a recognizer is started for nothing.
                for light in (True, False):
                    self._launcher.try_out([b for b in blocks if (b.run == "thread") == light], files, self._processes)
            except (HubbubError, OSError) as error:
                mistake = error
            seen = seen.union(*self._launcher.files_read(on_trial=True).values())
            if _changed(seen):
                raise _StillBeingWrittenError
            if mistake:
                self._refused = seen
                raise HubbubError(f"{mistake} (the last good version stays in use)")
