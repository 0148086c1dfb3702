"""Gives a model's folder, fetching or converting the model the first time that it is needed."""

import contextlib
import hashlib
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from hub.errors import HubbubError
from servers.cache import derived
from servers.folders import locked, models_folder
from servers.models.catalogue import Model, model_named
from servers.models.receipts import is_whole, receipted_hashes, sha256_of, stamps, write_receipt

_OWN = "own"
_OWN_MODELS_KEPT = 4


class MissingModelError(HubbubError):
    """A model is not on this machine, and could not be fetched."""


def is_stored(name: str) -> bool:
    """Say whether the model is here and whole. This never fetches."""
    return is_whole(models_folder() / name, _hashes(model_named(name)))


def model_folder(name: str) -> Path:
    """Give the folder that has the files of a model in the catalogue, fetching them if they are absent or damaged."""
    folder = models_folder() / name
    if not is_stored(name):
        model = model_named(name)
        try:
            with _workbench(folder) as scratch:
                if not is_stored(name):
                    _fetch(model, scratch, folder)
        except Exception as error:  # The hub's client lets through those of whichever HTTP library it uses.
            cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
            state = "is damaged or incomplete" if folder.exists() and any(folder.glob("[!.]*")) else "is not"
            raise MissingModelError(
                f"the model {name} {state} in {folder.parent}, and could not be fetched from {model.repository} "
                f"({cause}); fetch it with `hubbub models --fetch {name}`"
            ) from None
    return folder


def converted_folder(model: str | Path, form: str, convert: Callable[[Path, Path], None]) -> Path:
    """Give the folder that `convert(source, out)` fills with files, made once for each model and `form`.

    `model` is a name in the catalogue, or the folder of a user's own model. Change `form` when `convert` changes.
    """
    if isinstance(model, Path):
        label, identity = _OWN, repr(stamps(file for file in model.iterdir() if file.is_file()))
    else:
        label, identity = model, repr(_hashes(model_named(model)))
    name = f"{label}-{form}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    folder = models_folder() / "converted" / name
    if _is_converted(folder):
        return folder
    source = model if isinstance(model, Path) else model_folder(model)
    if not _can_make(folder):
        return derived("converted", name, lambda out: convert(source, out), _OWN_MODELS_KEPT)
    with _workbench(folder) as scratch:
        if not _is_converted(folder):
            convert(source, scratch)
            files = list(scratch.iterdir())
            _move_in(files, {file.name: sha256_of(file) for file in files}, folder)
    # Each edit of a user's model would leave a conversion behind.
    with contextlib.suppress(OSError):
        for stale in sorted(folder.parent.glob(f"{_OWN}-*"), key=os.path.getmtime)[:-_OWN_MODELS_KEPT]:
            shutil.rmtree(stale)
    return folder


def _hashes(model: Model) -> dict[str, str]:
    return {file.name: file.sha256 for file in model.files}


def _is_converted(folder: Path) -> bool:
    return is_whole(folder, receipted_hashes(folder))


def _can_make(folder: Path) -> bool:
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


def _fetch(model: Model, scratch: Path, folder: Path) -> None:
    from servers.models.download import download

    _move_in(download(model, scratch), _hashes(model), folder)


@contextlib.contextmanager
def _workbench(folder: Path) -> Iterator[Path]:
    """Give an empty folder to work in, to one process at a time. The others wait, and then find the work done."""
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        # Left by a process that was killed.
        for stale in folder.glob(".partial-*"):
            shutil.rmtree(stale, ignore_errors=True)
        scratch = folder / f".partial-{os.getpid()}"
        scratch.mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _move_in(files: list[Path], hashes: dict[str, str], folder: Path) -> None:
    """Each file appears whole or not at all, and the folder is not used until all of them have."""
    for file in files:
        file.replace(folder / file.name)
    write_receipt(folder, hashes)
