"""The data that `hubbub import` has loaded: the file as it was given, so that no upgrade has to convert it."""

import hashlib
import json
import shutil
from pathlib import Path

from hub.errors import HubbubError, Place, SourceError
from hub.sources import is_file, read_text
from servers.common.folders import TASKS, data_folder, locked, write_whole

FORMAT = 1
_MANIFEST = "import.json"


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Imports:
    """A domain's folder among the user's data. import.json names the file in use, and is replaced last."""

    def __init__(self, task_file: Path) -> None:
        task_file = task_file.resolve()
        where = "" if task_file.is_relative_to(TASKS) else f"-{hashlib.sha256(bytes(task_file)).hexdigest()[:8]}"
        self.folder = data_folder() / "imports" / (task_file.stem + where)

    def current(self) -> Path | None:
        if not is_file(manifest := self.folder / _MANIFEST):
            return None
        try:
            content = json.loads(read_text(manifest))
            if content["format"] == FORMAT:
                return self.folder / str(content["file"])
            cause = f"it has format {content['format']}, and this version of Hubbub reads {FORMAT}"
        except (ValueError, KeyError, TypeError):
            cause = "it is damaged"
        raise SourceError(Place(str(manifest), 0), f"{cause}; import the data again, or use hubbub import --reset")

    def keep(self, file: Path, digest: str) -> None:
        """`digest` is that of the content that was checked."""
        kept = self.folder / digest[:16] / file.name
        self.folder.mkdir(parents=True, exist_ok=True)
        with locked(self.folder):
            draft = self.folder / "draft"
            try:
                shutil.copyfile(file, draft)
                if digest_of(draft) != digest:
                    raise HubbubError(f"{file} changed while it was being imported")
                kept.parent.mkdir(exist_ok=True)
                draft.replace(kept)
            finally:
                draft.unlink(missing_ok=True)
            manifest = {"format": FORMAT, "file": str(kept.relative_to(self.folder))}
            write_whole(self.folder / _MANIFEST, json.dumps(manifest) + "\n")
            for earlier in self.folder.iterdir():
                if earlier.is_dir() and earlier != kept.parent:
                    shutil.rmtree(earlier)

    def forget(self) -> bool:
        """Whether there was anything to forget."""
        if not self.folder.is_dir():
            return False
        with locked(self.folder):
            (self.folder / _MANIFEST).unlink(missing_ok=True)
            shutil.rmtree(self.folder)
        return True
