"""Changes an author's file with the least trace, and only into something that reads as it should."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from anyascii import anyascii

from hub.errors import HubbubError
from hub.mistakes import place_and_cause
from hub.sources import decode_text, encoding_of
from servers.folders import TASKS


class TextFile:
    """A file's lines as they were saved, with their ends and any byte-order mark, and its `text` as it is read."""

    def __init__(self, data: bytes, path: Path) -> None:
        self.text = decode_text(data, path)
        # The codecs that look for a mark would also write one of their own.
        order = "be" if data.startswith((b"\xfe\xff", b"\0\0\xfe\xff")) else "le"
        codecs = {"utf-8-sig": "utf-8", "utf-16": f"utf-16-{order}", "utf-32": f"utf-32-{order}"}
        self._encoding = codecs.get(found := encoding_of(data), found)
        self.lines: list[str] = re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", data.decode(self._encoding))

    def storable(self, text: str) -> str:
        """Spell in ASCII whatever the file's encoding has no letter for."""
        return "".join(letter if letter.encode(self._encoding, "ignore") else anyascii(letter) for letter in text)

    def with_lines(self, added: list[str], after: int) -> bytes:
        """Give the file with more lines after its first so many."""
        first_end = re.search(r"\r\n?|\n", self.lines[0] if self.lines else "")
        end = first_end[0] if first_end else "\n"
        above = "".join(self.lines[:after])
        if above and not above.endswith(("\r", "\n")):
            above += end
        return "".join([above, *(line + end for line in added), *self.lines[after:]]).encode(self._encoding)


def is_shipped(path: Path) -> bool:
    return path.resolve().is_relative_to(TASKS.resolve())


def edit(path: Path, drafts: Callable[[bytes], Iterable[bytes]], is_right: Callable[[Path], bool]) -> None:
    """Replace a file by the first of the `drafts` of its content that `is_right`. Any failure leaves it as it was."""
    if is_shipped(path):
        raise HubbubError(f"{path.name} is part of Hubbub; copy it into your domain's folder to change it")
    target = path.resolve()
    cause = "its layout is too unusual, so add it by hand"
    try:
        if not target.stat().st_mode & 0o222 or not os.access(target, os.W_OK):
            raise HubbubError(f"{path.name} is read-only")
        before = target.read_bytes()
        with tempfile.TemporaryDirectory(prefix=".hubbub-", dir=target.parent) as folder:
            draft = Path(folder, path.name)
            for content in drafts(before):
                draft.write_bytes(content)
                try:
                    if is_right(draft):
                        return _put_in_place(draft, target, before)
                except HubbubError as error:
                    cause = place_and_cause(error)[1]
    except OSError as error:
        cause = str(error.strerror)
    raise HubbubError(f"nothing was added to {path.name}: {cause}")


def _put_in_place(draft: Path, target: Path, before: bytes) -> None:
    shutil.copymode(target, draft)
    with draft.open("rb") as file:
        os.fsync(file.fileno())
    if target.read_bytes() != before:
        raise OSError(0, "it was saved by someone else just then, so try again")
    draft.replace(target)
