"""The address of a Wyoming server, such as `tcp://host:10200?voice=amy`. Reading one loads no library."""

import os
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from hub.errors import HubbubError

DEFAULT_TIMEOUT = 2.0
# The hub script waits 20 s for a phrase, and the local voice needs some of that.
MAX_TIMEOUT = 15.0


class Address(NamedTuple):
    """Where a server is, the seconds that it has to answer, and the `options` that say what to ask it for."""

    role: str
    host: str
    port: int
    timeout: float
    options: dict[str, str]

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"the {self.role} at tcp://{host}:{self.port}"


def is_address(text: object) -> bool:
    return "://" in str(text)


def recognizer_address(text: str) -> Address:
    return _read(text, "recognizer", ("model", "language"), usual_port=10300)


def voice_address(text: str) -> Address:
    return _read(text, "voice", ("voice", "speaker", "version"), usual_port=10200)


def voice_setting(voice: str | os.PathLike[str] | None) -> str | None:
    """Give a voice as any process can find it: a server's address, once checked, or a file's whole path."""
    if voice and is_address(voice):
        voice_address(str(voice))
        return str(voice)
    return os.path.abspath(voice) if voice else None


def _read(text: str, role: str, known: Sequence[str], usual_port: int) -> Address:
    if "@" in text.partition("?")[0]:
        raise HubbubError(f"the {role}'s address has a user or password, which the Wyoming protocol cannot send")
    try:
        parts = urlsplit(text)
        host, port = parts.hostname or "", parts.port
        is_plain = parts.scheme == "tcp" and parts.path in ("", "/") and not parts.fragment
        if not (is_plain and port and host.encode("idna") and host.isprintable() and " " not in host):
            raise ValueError
    except ValueError:
        raise HubbubError(f"{text} is not the address of a Wyoming {role}, such as tcp://host:{usual_port}") from None
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    for name, value in options.items():
        if name not in (*known, "timeout"):
            raise HubbubError(f"{text}: a {role}'s options are {', '.join(known)} and timeout, not {name}")
        if not value:
            raise HubbubError(f"{text}: {name} has no value")
    timeout = options.pop("timeout", str(DEFAULT_TIMEOUT))
    if not (timeout.replace(".", "", 1).isdecimal() and 0 < float(timeout) <= MAX_TIMEOUT):
        raise HubbubError(f"{text}: timeout is a number of seconds above 0, and up to {MAX_TIMEOUT:g}")
    return Address(role, host, port, float(timeout), options)
