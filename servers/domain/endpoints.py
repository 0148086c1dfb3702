"""An HTTP request as a task file describes it: a URL with blanks, and the Method:, Header: and Login: below it.

Only the values of the blanks cross the hub. The request is made where it is sent, so no log sees a `${SECRET}`.
"""

import base64
import os
import re
from dataclasses import dataclass, field
from urllib.parse import SplitResult, quote

from hub.errors import Place, SourceError
from servers.domain.phrases import Group, Lookup, Part, Phrase, Quoted, is_filled, parse_phrase
from servers.domain.statements import Statement
from servers.web_service import ServiceError, service_url

SETTINGS = ("Method", "Header", "Login")
OF_ENVIRONMENT = r"\$\{(\w+)\}"
_START = rf"https?://|{OF_ENVIRONMENT}"
_WHOLE_HOST = rf"(?:{_START})[^/?#]*[/?]"
_IN_A_URL = "%/:?#[]@!$&'()*+,;="


class UnfitValueError(ServiceError):
    """A value would change the structure of a URL's path, so no request was made."""


def is_url(text: str) -> bool:
    return bool(re.match(_START, text))


def from_environment(text: str, place: Place) -> str:
    """Replace each `${NAME}` in a task file's own text."""

    def value_of(match: re.Match[str]) -> str:
        # A secret that was read from a file often ends in a line break.
        if not (value := os.environ.get(match[1], "").strip()):
            raise SourceError(place, f"the environment variable {match[1]} is not set")
        if not value.isprintable():
            raise SourceError(place, f"the environment variable {match[1]} should be one line of text")
        return value

    return re.sub(OF_ENVIRONMENT, value_of, text)


@dataclass(eq=False)
class Endpoint:
    """`written` is the URL as it stands in the file. An empty `method` leaves it to whoever sends the request."""

    url: Phrase
    written: str
    method: str = ""
    header_lines: dict[str, tuple[Place, str]] = field(default_factory=dict)
    login: tuple[Place, str] | None = None

    @property
    def place(self) -> Place:
        return self.url.place

    def describe(self, line: Statement) -> None:
        """Take one of the SETTINGS."""
        if line.directive == "Method":
            self.method = line.texts("GET, POST, PUT, PATCH or DELETE", "(?i:get|post|put|patch|delete)")[0].upper()
            return
        if line.directive == "Login":
            text = ":".join(line.texts('"user" "${PASSWORD}"', "[^:]+", ".*"))
            self.login = line.place, text
        else:
            name, text = line.texts('Name "value"', r"[A-Za-z][A-Za-z0-9_-]*:?", "[ -~]+")
            self.header_lines[name.rstrip(":").title()] = line.place, text
        if next(parse_phrase(text, line.place, sql=False).blanks(), None):
            line.fail(
                f"a {line.directive}: can hold only fixed text and ${{ENVIRONMENT_VARIABLES}}, not what a call says"
            )

    def inherit(self, service: "Endpoint") -> None:
        """Take the headers and login of a Service: line, if this URL lies under it."""
        if re.match(rf"{re.escape(service.written.rstrip('/'))}(?:[/?]|$)", self.written):
            self.header_lines = service.header_lines | self.header_lines
            self.login = self.login or service.login

    def headers(self) -> dict[str, str]:
        found = {name: from_environment(text, place) for name, (place, text) in self.header_lines.items()}
        if self.login:
            place, text = self.login
            found["Authorization"] = f"Basic {base64.b64encode(from_environment(text, place).encode()).decode()}"
        return found

    def address(self, lookup: Lookup) -> SplitResult:
        """Fill in the URL. Each value is percent-encoded, and stays within its segment of the path or the query."""
        try:
            return service_url(self._filled("", self.url.parts, lookup))
        except ValueError as error:
            raise SourceError(self.place, f"the address is wrong: {error}") from None

    def check(self) -> None:
        """Raise if the environment lacks a variable, or makes a bad address."""
        self.address(lambda _: "1")
        self.headers()

    def _filled(self, url: str, parts: list[Part], lookup: Lookup) -> str:
        for part in parts:
            if isinstance(part, str):
                url += quote(from_environment(part, self.place), safe=_IN_A_URL)
            elif isinstance(part, Group | Quoted):
                url = self._filled(url, part.parts, lookup) if is_filled(part.parts, lookup) else url
            else:
                text = "" if (value := lookup(part)) is None else str(value)
                # Many servers decode a path before they route it, so encoding these would not be enough.
                if "?" not in url and re.search(r"^\.*$|[/\\]", text):
                    raise UnfitValueError(f"{self.place}: a value in the path is empty, all dots, or has a slash")
                url += quote(text, safe="")
        return url


def read_endpoint(line: Statement) -> Endpoint:
    """Read a line whose one argument is a URL."""
    written = line.texts('"https://..."', rf"(?:{_START}).*")[0]
    url = parse_phrase(written, line.place, sql=False)
    if next(url.blanks(), None) and not re.match(_WHOLE_HOST, str(url.parts[0])):
        line.fail("a URL's host can't depend on the call: put a / or a ? before its first blank")
    return Endpoint(url, written)
