"""Where the shipped files, the models and the user's data are."""

import contextlib
import fcntl
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import platformdirs

from hub.errors import HubbubError

_ROOT = Path(__file__).resolve().parents[1]
# A wheel carries the three data folders inside `hubbub`; a checkout has them at its top.
_SHIPPED = _ROOT / "hubbub" if (_ROOT / "hubbub" / "tasks").is_dir() else _ROOT
TASKS, GRAMMARS, TEMPLATES = (_SHIPPED / name for name in ("tasks", "grammars", "templates"))


def data_folder() -> Path:
    return Path(os.environ.get("HUBBUB_DATA") or platformdirs.user_data_path("hubbub")).absolute()


def models_folder() -> Path:
    """One for all of a user's systems, whatever their data folders. A service with no home uses its data folder."""
    if named := os.environ.get("HUBBUB_MODELS"):
        return Path(named).absolute()
    usual = platformdirs.user_data_path("hubbub").absolute() / "models"
    nearest = next(folder for folder in (usual, *usual.parents) if os.path.exists(folder))
    is_usable = nearest == usual or (nearest.is_dir() and os.access(nearest, os.W_OK))
    return usual if is_usable else data_folder() / "models"


def default_database_url() -> str:
    if url := os.environ.get("HUBBUB_DB"):
        return url
    return f"sqlite:///{data_folder() / 'hubbub.db'}"


def write_whole(path: Path, text: str) -> Path:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
    return path


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write. Makes the folder too. The file is never seen half written, and a failure leaves the old one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise HubbubError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def nameless_file() -> Iterator[tuple[IO[bytes], str]]:
    """With a path for a library to open it by. On Linux it is in memory, and so works on a full disk."""
    with open(os.memfd_create("hubbub"), "w+b") if hasattr(os, "memfd_create") else tempfile.TemporaryFile() as file:
        yield file, f"/dev/fd/{file.fileno()}"


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One thread or process at a time, on file systems that have locks."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
