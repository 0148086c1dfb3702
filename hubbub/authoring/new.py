"""Starts a domain from the files in `starter`: those that every domain gets, and a folder for each form."""

import re
from pathlib import Path

from anyascii import anyascii

from hub.errors import HubbubError

_STARTER = Path(__file__).with_name("starter")


def new_domain(folder: Path, *, grammar: bool = False) -> list[Path]:
    """Write a new domain's files, and list them. If any is there already, none is written."""
    name = "_".join(re.findall(r"[a-z0-9]+", anyascii(folder.resolve().name).lower())) or "domain"
    form = _STARTER / ("grammar" if grammar else "examples")
    sources = sorted([*_STARTER.glob("*.*"), *form.iterdir()], key=lambda source: source.name)
    targets = {source: folder / source.name.replace("starter", name) for source in sources}
    if folder.exists() and not folder.is_dir():
        raise HubbubError(f"{folder} is a file, not a folder")
    # A second task file would leave the folder's own domain without a name.
    for taken in (*folder.glob("*.task"), *targets.values()):
        if taken.exists() or taken.is_symlink():
            raise HubbubError(f"{taken} is already there, so nothing was written; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for source, target in targets.items():
        with target.open("x", encoding="utf-8") as file:
            file.write(source.read_text(encoding="utf-8").replace("starter", name))
    return list(targets.values())
