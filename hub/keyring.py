"""CURVE keys, in ZeroMQ's certificate format. A host's folder has its secret, and the public keys that it trusts."""

import logging
import os
import re
import stat
import struct
import tempfile
from pathlib import Path
from typing import NamedTuple

import zmq
from zmq.utils import z85

from hub.errors import HubbubError
from hub.sources import read_text

HUB, SERVERS = "hub", "servers"
PUBLIC, SECRET = ".key", ".key_secret"

log = logging.getLogger("hubbub.hub")


class ServerKeys(NamedTuple):
    secret: bytes
    hub: bytes
    folder: Path

    def as_text(self) -> list[str]:
        return [self.secret.decode(), self.hub.decode(), str(self.folder)]

    @classmethod
    def from_text(cls, secret: str, hub: str, folder: str) -> "ServerKeys":
        return cls(secret.encode(), hub.encode(), Path(folder))


class HubKeys(NamedTuple):
    secret: bytes
    folder: Path

    def admitted(self) -> set[bytes]:
        """Read the servers' public keys afresh. A damaged file shuts out only its own holder."""
        found = set()
        for path in self.folder.glob(f"*{PUBLIC}"):
            try:
                found.add(_read_key(path, "public"))
            except HubbubError as error:
                log.warning("%s", error)
        return found


def hub_keys(folder: Path) -> HubKeys:
    folder = _part_of(folder, HUB)
    if not (folder / f"{HUB}{SECRET}").exists():
        raise HubbubError(f"there is no {HUB}{SECRET} in {folder}; the hub needs the {HUB} folder from hubbub keys")
    keys = HubKeys(_read_secret(folder / f"{HUB}{SECRET}"), folder)
    if not keys.admitted():
        raise HubbubError(f"there is no server's {PUBLIC} file in {folder}, so none could join")
    return keys


def server_keys(folder: Path) -> ServerKeys:
    folder = _part_of(folder, SERVERS)
    secrets = [path for path in folder.glob(f"[!.]*{SECRET}") if path.stem != HUB]
    if len(secrets) != 1:
        cause = f"{folder} has {len(secrets)} {SECRET} files of servers, where one belongs"
        raise HubbubError(f"{cause}; a server needs the {SERVERS} folder from hubbub keys")
    return ServerKeys(_read_secret(secrets[0]), _read_key(folder / f"{HUB}{PUBLIC}", "public"), folder)


def make_keys(folder: Path, name: str = SERVERS) -> dict[Path, bool]:
    """Makes what is missing of the hub's keys and those of `name`. Gives each file, and whether it is new."""
    if name.lower() == HUB or not re.fullmatch(r"\w[\w.-]{0,62}", name):
        raise HubbubError(f"a key's name is one word of up to 63 letters and digits other than {HUB}, not {name!r}")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    pairs = [(folder / a / f"{a}{SECRET}", folder / b / f"{a}{PUBLIC}") for a, b in ((HUB, name), (name, HUB))]
    for secret, public in pairs:
        # On a host that was given only its own folder, a new secret would match nothing.
        if public.exists() and not secret.exists():
            raise HubbubError(f"{public} is there, but not its secret {secret}; bring that back, or use a new folder")
    hub_is_known = any(path.parent.name != HUB for path in folder.glob(f"*/{HUB}{PUBLIC}"))
    if hub_is_known and not pairs[0][0].exists():
        raise HubbubError(f"there is no {pairs[0][0]}; add a key where the hub's folder is")
    made = {}
    for secret, public in pairs:
        made[secret] = _write_new(secret, *zmq.curve_keypair())
        own = zmq.curve_public(_read_secret(secret))
        made[public] = _write_new(public, own)
        if _read_key(public, "public") != own:
            raise HubbubError(f"{public} does not belong to {secret}")
    return made


def _part_of(folder: Path, part: str) -> Path:
    """Find one side's folder of keys. On one machine, the whole of what `make_keys` wrote will do."""
    try:
        return folder / part if part in os.listdir(folder) else folder
    except OSError as error:
        raise HubbubError(f"cannot read the keys in {folder}: {error.strerror}") from None


def _read_secret(path: Path) -> bytes:
    secret = _read_key(path, "secret")
    if path.stat().st_mode & stat.S_IROTH:
        log.warning("every user can read %s; chmod 600 it", path)
    return secret


def _read_key(path: Path, kind: str) -> bytes:
    found = re.search(rf'^\s*{kind}-key\s*=\s*"(\S{{40}})"', read_text(path), re.M)
    try:
        z85.decode(key := found[1].encode() if found else b"?")
    except (ValueError, KeyError, struct.error):
        raise HubbubError(f"{path} holds no {kind} key; it may have been cut short") from None
    return key


def _write_new(path: Path, public: bytes, secret: bytes | None = None) -> bool:
    """Write a key file whole, for this user alone, and never over another. Tell whether it is new."""
    if path.exists():
        return False
    lines = ["metadata", "curve", f'    public-key = "{public.decode()}"']
    lines += [f'    secret-key = "{secret.decode()}"'] if secret else []
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent, prefix=".") as draft:
        print(*lines, sep="\n", file=draft, flush=True)
        try:
            os.link(draft.name, path)
        except FileExistsError:
            return False
    return True
