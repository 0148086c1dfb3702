"""A launcher's private temporary folder, which others remove if the launcher is killed."""

import contextlib
import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from hub.errors import HubbubError

_PREFIX = "hubbub-"
# Made once the folder is locked, so a folder that has it and no lock has lost its launcher.
_MARK = "locked while in use"
_CONDEMNED = " left by a killed launcher"


@contextlib.contextmanager
def private_folder() -> Iterator[Path]:
    """Make a temporary folder for a launcher. It first removes those that killed launchers have left."""
    with contextlib.ExitStack() as undo:
        try:
            for left in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
                remove_if_abandoned(left.with_name(left.name.removesuffix(_CONDEMNED)))
            folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)))
        except OSError as error:
            raise HubbubError(f"cannot make a temporary folder: {error.strerror}; set TMPDIR elsewhere") from None
        # Where there are no locks it stays unmarked, and so is never taken for abandoned.
        with contextlib.suppress(OSError):
            undo.enter_context(_locked(folder, wait=True))
            (folder / _MARK).touch()
        yield folder


def remove_if_abandoned(folder: Path, patience: float = 0.0) -> None:
    """Remove a launcher's folder if its lock is free, or is let go within `patience` seconds.

    It also finishes a removal that another has begun, since that one's process may end halfway.
    """
    if not folder.name.startswith(_PREFIX):
        return
    condemned, deadline = Path(f"{folder}{_CONDEMNED}"), time.monotonic() + patience
    with contextlib.suppress(OSError):
        while _is_ours(folder / _MARK):
            with contextlib.suppress(BlockingIOError), _locked(folder, wait=False):
                # Renamed first, since a server that is still starting may be adding files.
                folder.rename(condemned)
            if time.monotonic() >= deadline:
                break
            time.sleep(0.01)
    if _is_ours(condemned):
        shutil.rmtree(condemned, ignore_errors=True)


def _is_ours(path: Path) -> bool:
    try:
        return path.lstat().st_uid == os.getuid()
    except OSError:
        return False


@contextlib.contextmanager
def _locked(folder: Path, wait: bool) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)
