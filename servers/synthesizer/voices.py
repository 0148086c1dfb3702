"""Finds the voice to speak in, without loading it."""

import hashlib
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hub.errors import HubbubError, SourceError
from servers.cache import derived
from servers.domain.blame import blaming
from servers.english.lexicon.dictionary import Phones
from servers.synthesizer.base import Voice
from servers.synthesizer.default_voice import default_voice_file
from servers.synthesizer.piper import PiperVoice
from servers.synthesizer.units.file import is_built_voice
from servers.synthesizer.units.voice import BuiltVoice
from servers.wyoming.address import Address, is_address, voice_address

if TYPE_CHECKING:
    from servers.domain.files import Domain

Overrides = Mapping[str, list[Phones]]


class FoundVoice(NamedTuple):
    """A voice that is ready to `load`. `digest` changes whenever its sound may. A plug-in has no `path`."""

    engine: type[Voice]
    load: Callable[[Overrides], Voice]
    digest: str
    path: Path | None = None


def voice_source(voice: str | None, domain: "Domain | None") -> "Path | Address | Domain | None":
    """Read the `voice` setting, which wins over the domain's own voice."""
    if not voice:
        return domain
    return voice_address(voice) if is_address(voice) else Path(voice)


def find_voice(source: "Path | Address | Domain | None") -> FoundVoice:
    """Find the voice in a file or on a server, or the one that a domain's task file names, or else the default."""
    if isinstance(source, Address):
        return _on_server(source)
    if isinstance(source, Path):
        return _in_file(source, is_default=False)
    if source and "Voice" in source.task.engines:
        return _plugin_of(source)
    return _in_file(default_voice_file(), is_default=True)


def _on_server(address: Address) -> FoundVoice:
    from servers.synthesizer.wyoming import WyomingVoice

    name = repr([address.host, address.port, sorted(address.options.items())])
    return FoundVoice(WyomingVoice, lambda _: WyomingVoice(address), hashlib.sha256(name.encode()).hexdigest())


def _plugin_of(domain: "Domain") -> FoundVoice:
    first, *others = domain.task.engines["Voice"]
    if others:
        raise SourceError(others[0].place, f"the task already has a Voice: on line {first.place.line}")
    (engine,) = domain.engines("Voice", Voice)  # type: ignore[type-abstract]
    packages = sorted({kind.__module__.partition(".")[0] for kind in engine.__mro__ if kind not in Voice.__mro__})
    installed = [file.read_bytes() for package in packages for file in _files_of(package)]
    code = repr([engine.__name__, engine.version, domain.hook_sources, installed])

    def load(_: Overrides) -> Voice:
        with blaming(f"the voice {engine.__name__}"):
            return engine()

    return FoundVoice(engine, load, hashlib.sha256(code.encode()).hexdigest())


def _files_of(package: str) -> list[Path]:
    """List the source of an installed package or module. The one that hooks.py runs in has no file."""
    file = Path(getattr(sys.modules.get(package), "__file__", None) or "")
    if file.name == "__init__.py":
        return sorted(file.parent.rglob("*.py"))
    return [file] if file.is_file() else []


def _in_file(file: Path, is_default: bool) -> FoundVoice:
    try:
        model_digest = _digest_of(file)
        beside = Path(f"{file}.json")
        settings = beside.read_bytes() if beside.is_file() else b""
    except OSError as error:
        raise HubbubError(f"cannot read the voice {error.filename or file}: {error.strerror}") from None
    digest = hashlib.sha256(model_digest.encode() + settings).hexdigest()

    def load_piper(overrides: Overrides) -> Voice:
        voice = PiperVoice(file, overrides)
        # Loading waits for the first new phrase, unless this model has never been seen to load.
        if not is_default:
            derived("sound-voices", digest, lambda _: voice.warm_up())
        return voice

    if is_built_voice(file):
        return FoundVoice(BuiltVoice, lambda overrides: BuiltVoice(file, overrides), digest, file)
    return FoundVoice(PiperVoice, load_piper, digest, file)


def _digest_of(file: Path) -> str:
    """Hash a file, unless that was done since it last changed."""
    with file.open("rb") as voice:
        status = file.stat()
        stamp = str(file.resolve()), status.st_size, status.st_mtime_ns, status.st_ctime_ns

        def note_digest(folder: Path) -> None:
            (folder / "sha256").write_text(hashlib.file_digest(voice, "sha256").hexdigest())

        return (derived("voice-digests", stamp, note_digest) / "sha256").read_text()
