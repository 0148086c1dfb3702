"""The data that `hubbub import` has loaded: the file as it was given, so that no upgrade has to convert it."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from hub.errors import HubbubError, Place, SourceError
from hub.sources import is_file, read_text
from servers.folders import TASKS, data_folder, locked, write_whole

FORMAT = 1
_MANIFEST = "import.json"


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _within(folder: Path, file: Path) -> str:
    if not file.resolve().is_relative_to(folder.resolve()):
        raise HubbubError(f"{file} cannot be imported, as it is not in or under the folder {folder.resolve()}")
    return str(file.resolve().relative_to(folder.resolve()))


class Imports:
    """A domain's folder among the user's data. import.json names the file in use, and is replaced last."""

    def __init__(self, task_file: Path) -> None:
        task_file = task_file.resolve()
        where = "" if task_file.is_relative_to(TASKS) else f"-{hashlib.sha256(bytes(task_file)).hexdigest()[:8]}"
        self.folder = data_folder() / "imports" / (task_file.stem + where)
        self.manifest = self.folder / _MANIFEST

    def current(self) -> Path | None:
        if not is_file(manifest := self.manifest):
            return None
        try:
            content = json.loads(read_text(manifest))
            if content["format"] == FORMAT:
                return self.folder / str(content["file"])
            cause = f"it has format {content['format']}, and this version of Hubbub reads {FORMAT}"
        except (ValueError, KeyError, TypeError):
            cause = "it is damaged"
        raise SourceError(Place(str(manifest), 0), f"{cause}; import the data again, or use hubbub import --reset")

    def keep(self, file: Path, digest: str, companions: Sequence[Path] = ()) -> None:
        """Make a file the domain's data.

        `digest` is that of the content that was checked. `companions` keep their places beside the file.
        """
        beside = {_within(file.parent, companion): companion for companion in companions}
        contents = digest, file.name, [(name, digest_of(source)) for name, source in sorted(beside.items())]
        kept = self.folder / hashlib.sha256(repr(contents).encode()).hexdigest()[:16] / file.name
        self.folder.mkdir(parents=True, exist_ok=True)
        with locked(self.folder):
            with tempfile.TemporaryDirectory(dir=self.folder) as draft:
                sources = beside | {file.name: file}
                for name, source in sources.items():
                    Path(draft, name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(source, Path(draft, name))
                if digest_of(Path(draft, file.name)) != digest:
                    raise HubbubError(f"{file} changed while it was being imported")
                for name in sources:
                    (kept.parent / name).parent.mkdir(parents=True, exist_ok=True)
                    Path(draft, name).replace(kept.parent / name)
            self._use(kept)
            for earlier in self.folder.iterdir():
                if earlier.is_dir() and earlier != kept.parent:
                    shutil.rmtree(earlier)

    def change(self, edit: Callable[[Path | None, Path], tuple[Path, str]]) -> str:
        """Let a domain change its own imports, one change at a time.

        `edit` is given the data file in use and the folder. It gives the one to use now, and a report to pass on.
        """
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with locked(self.folder):
                file, report = edit(self.current(), self.folder)
                self._use(file)
        except OSError as error:
            raise HubbubError(f"cannot change the imports in {self.folder}: {error.strerror}") from None
        return report

    def _use(self, file: Path) -> None:
        write_whole(self.manifest, json.dumps({"format": FORMAT, "file": str(file.relative_to(self.folder))}) + "\n")

    def forget(self) -> bool:
        """Delete the imported data, and tell whether there was any."""
        if not self.folder.is_dir():
            return False
        with locked(self.folder):
            self.manifest.unlink(missing_ok=True)
            shutil.rmtree(self.folder)
        return True
