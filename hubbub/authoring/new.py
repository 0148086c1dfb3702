"""Starts a domain as a copy of a built-in one, or from `starter`: the common files and a folder for each form."""

import re
from pathlib import Path

from anyascii import anyascii

from hub.errors import HubbubError
from servers.folders import GRAMMARS, TASKS, TEMPLATES

_STARTER = Path(__file__).with_name("starter")


def new_domain(folder: Path, *, grammar: bool = False, model: str | None = None) -> list[Path]:
    """Write a new domain's files, and list them. If any is there already, none is written."""
    name = "_".join(re.findall(r"[a-z0-9]+", anyascii(folder.resolve().name).lower())) or "domain"
    files = _copy_of(model, name) if model else _starter(grammar, name)
    if folder.exists() and not folder.is_dir():
        raise HubbubError(f"{folder} is a file, not a folder")
    targets = {folder / path: content for path, content in files.items()}
    # A second task file would leave the folder's own domain without a name.
    for taken in (*folder.glob("*.task"), *targets):
        if taken.exists() or taken.is_symlink():
            raise HubbubError(f"{taken} is already there, so nothing was written; choose another folder")
    for target, content in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write(content)
    return list(targets)


def _starter(grammar: bool, name: str) -> dict[Path, bytes]:
    form = _STARTER / ("grammar" if grammar else "examples")
    sources = sorted([*_STARTER.glob("*.*"), *form.iterdir()], key=lambda source: source.name)
    return {
        Path(one.name.replace("starter", name)): one.read_bytes().replace(b"starter", name.encode()) for one in sources
    }


def _copy_of(model: str, name: str) -> dict[Path, bytes]:
    """Give a built-in domain's files. Those that are named after it take the new name."""
    if model not in (built_in := sorted(file.stem for file in TASKS.glob("*/*.task"))):
        raise HubbubError(f"--from is one of the built-in domains: {', '.join(built_in)}")
    home = TASKS / model
    own = [file for file in sorted(home.rglob("*.*")) if "__pycache__" not in file.parts]
    sources = {file.relative_to(home): file for file in own}
    sources |= {Path(file.name): file for shipped in (GRAMMARS, TEMPLATES) for file in shipped.glob(f"{model}.*")}
    sources |= {file.relative_to(GRAMMARS): file for file in GRAMMARS.glob(f"{model}/*.gra")}
    return {path.with_stem(name) if path.stem == model else path: file.read_bytes() for path, file in sources.items()}
