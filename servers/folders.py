"""Where the shipped files, the cache, the models and the user's data are."""

import contextlib
import fcntl
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

import platformdirs

from hub.errors import HubbubError

KEPT_PER_KIND = 32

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


def cache_folder(kind: str) -> Path:
    folder = Path(os.environ.get("HUBBUB_CACHE") or platformdirs.user_cache_path("hubbub")).absolute() / kind
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise HubbubError(f"cannot make the cache {folder}: {error.strerror}; set HUBBUB_CACHE elsewhere") from None
    return folder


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


def derived(kind: str, inputs: object, build: Callable[[Path], None], kept: int = KEPT_PER_KIND) -> Path:
    """The folder that `build` fills, made once for each `repr(inputs)` and never seen half written."""
    parent = cache_folder(kind)
    folder = parent / hashlib.sha256(repr(inputs).encode()).hexdigest()[:24]
    if folder.is_dir():
        with contextlib.suppress(OSError):
            folder.touch()
        return folder
    # Servers start together, and all but one would do the same work for nothing.
    with locked(parent), tempfile.TemporaryDirectory(dir=parent, prefix="building-") as scratch:
        if folder.is_dir():
            return folder
        draft = Path(scratch, "draft")
        draft.mkdir()
        build(draft)
        try:
            draft.rename(folder)
        except OSError:
            if not folder.is_dir():  # Otherwise another process finished first.
                raise
    with contextlib.suppress(OSError):
        for stale in sorted(parent.iterdir(), key=lambda path: path.stat().st_mtime)[:-kept]:
            shutil.rmtree(stale)
    return folder
