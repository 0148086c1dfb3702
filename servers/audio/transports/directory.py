"""Chooses among the domains of one node, by the number that was dialled."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from hub.errors import HubbubError
from servers.audio.transports.base import Line, Lines, Stream
from servers.audio.transports.routes import Routes
from servers.messages.calls import digits_dialled, is_same_number


class UnknownNumberError(HubbubError):
    """No domain takes the call."""


class Site(NamedTuple):
    """What the transports need of one domain."""

    lines: Lines
    title: str
    routes: Routes | None = None
    page: Path | None = None


class Directory:
    """Stands where `Lines` do. `numbers` gives each number's domain, and the `default` takes any other call."""

    def __init__(self, sites: Sequence[Site], numbers: Mapping[str, str], default: Site | None) -> None:
        self.sites, self.default = {site.title.lower(): site for site in sites}, default
        self._numbers = {digits_dialled(number): self.sites[name.lower()] for number, name in numbers.items()}

    def named(self, dialled: str) -> Site | None:
        """Find a domain by its name, or by one of its numbers."""
        dialled = unquote(dialled).lower()
        if not (digits := digits_dialled(dialled)):
            return self.sites.get(dialled)
        alike = {site.title: site for number, site in self._numbers.items() if is_same_number(number, digits)}
        return self._numbers.get(digits) or (alike.popitem()[1] if len(alike) == 1 else None)

    def lines_for(self, *dialled: str | None) -> Lines:
        if site := next(filter(None, map(self.named, filter(None, dialled))), self.default):
            return site.lines
        shown = re.sub(r"[^\w+.-]", "", next(filter(None, dialled), ""))[:64]
        raise UnknownNumberError(f"no domain has the number {shown}" if shown else "the call names no number")

    def open(self, *arguments: Any, **named: Any) -> Line:
        return self.lines_for().open(*arguments, **named)

    def has_room(self) -> bool:
        return any(site.lines.has_room() for site in self.sites.values())

    def open_stream(self, *arguments: Any, **named: Any) -> Stream:
        return self.lines_for().open_stream(*arguments, **named)


def lines_for(lines: Lines, *dialled: str | None) -> Lines:
    """Give the lines for a call, by the first of these numbers that is known. Raises `UnknownNumberError`."""
    return lines.lines_for(*dialled) if isinstance(lines, Directory) else lines
