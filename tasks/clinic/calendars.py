"""Two places to keep iCalendar files: a CalDAV collection, and a table in Hubbub's own database."""

import base64
import urllib.error
import urllib.request
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple, Protocol
from urllib.parse import quote, unquote, urlsplit
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import sqlalchemy as sa

from hubbub import HubbubError

_SECONDS = 3
_CALDAV = "urn:ietf:params:xml:ns:caldav"
_QUERY = f"""<?xml version="1.0" encoding="utf-8"?>
<calendar-query xmlns="{_CALDAV}" xmlns:d="DAV:">
  <d:prop><d:getetag/><calendar-data>{{expand}}</calendar-data></d:prop>
  <filter><comp-filter name="VCALENDAR"><comp-filter name="VEVENT">{{filter}}</comp-filter></comp-filter></filter>
</calendar-query>"""


class File(NamedTuple):
    """An iCalendar file. Its `tag` changes when its text does."""

    name: str
    text: str
    tag: str = ""


class Calendar(Protocol):
    def between(self, start: datetime, end: datetime) -> list[File]:
        """Give the files with an event in this stretch of time."""

    def mentioning(self, words: str) -> list[File]:
        """Give the files with these words in an event's description."""

    def put(self, file: File, start: datetime) -> bool:
        """Make a file, or replace the one that has its tag. False if its name is taken, or the tag is out of date."""

    def delete(self, file: File) -> bool:
        """Delete a file. False if it has changed."""


class CalDav:
    """A calendar collection, as RFC 4791 has it. The URL may hold a user's name and password."""

    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise HubbubError("CLINIC_CALDAV should be a URL such as https://user:password@host/user/calendar/")
        self._url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/") + "/"
        login = base64.b64encode(unquote(f"{parts.username}:{parts.password or ''}").encode()).decode()
        self._login = f"Basic {login}" if parts.username else ""

    def between(self, start: datetime, end: datetime) -> list[File]:
        span = f'start="{start.astimezone(UTC):%Y%m%dT%H%M%SZ}" end="{end.astimezone(UTC):%Y%m%dT%H%M%SZ}"'
        return self._report(f"<time-range {span}/>", expand=f"<expand {span}/>")

    def mentioning(self, words: str) -> list[File]:
        return self._report(f'<prop-filter name="DESCRIPTION"><text-match>{escape(words)}</text-match></prop-filter>')

    def put(self, file: File, start: datetime) -> bool:
        condition = {"If-Match": file.tag} if file.tag else {"If-None-Match": "*"}
        return self._ask("PUT", file.name, file.text, {"Content-Type": "text/calendar", **condition}) is not None

    def delete(self, file: File) -> bool:
        return self._ask("DELETE", file.name, "", {"If-Match": file.tag}) is not None

    def _report(self, condition: str, expand: str = "") -> list[File]:
        query = _QUERY.format(filter=condition, expand=expand)
        answer = self._ask("REPORT", "", query, {"Content-Type": "application/xml", "Depth": "1"})
        return [
            File(unquote(found.findtext("{DAV:}href", "").rpartition("/")[2]), text, tag)
            for found in ElementTree.fromstring(answer or b"").iter("{DAV:}response")
            if (text := found.findtext(f".//{{{_CALDAV}}}calendar-data"))
            if (tag := found.findtext(".//{DAV:}getetag"))
        ]

    def _ask(self, method: str, name: str, body: str, headers: dict[str, str]) -> bytes | None:
        """Give the answer's body, or None if a condition was not met."""
        request = urllib.request.Request(self._url + quote(name), body.encode(), headers, method=method)
        if self._login:
            request.add_unredirected_header("Authorization", self._login)
        try:
            with urllib.request.urlopen(request, timeout=_SECONDS) as response:
                return bytes(response.read())
        except urllib.error.HTTPError as error:
            if error.code == 412:
                return None
            raise HubbubError(f"the calendar answered {method} with status {error.code}") from None


# The number in its name is that of its format.
_FILES = sa.Table(
    "clinic_calendar_1",
    sa.MetaData(),
    sa.Column("name", sa.String(100), primary_key=True),
    sa.Column("start", sa.Double, nullable=False, index=True),
    sa.Column("text", sa.Text, nullable=False),
)


class Embedded:
    """A table with one short event in each file. A file's text serves as its tag."""

    def __init__(self, database: sa.Engine) -> None:
        self._database = database
        self.is_new = not sa.inspect(database).has_table(_FILES.name)
        if self.is_new:
            # Another call may be making it too.
            with suppress(sa.exc.DBAPIError):
                _FILES.create(database)

    def between(self, start: datetime, end: datetime) -> list[File]:
        return self._select(_FILES.c.start >= start.timestamp(), _FILES.c.start < end.timestamp())

    def mentioning(self, words: str) -> list[File]:
        return self._select(_FILES.c.text.contains(words, autoescape=True))

    def put(self, file: File, start: datetime) -> bool:
        row = {"name": file.name, "start": start.timestamp(), "text": file.text}
        with suppress(sa.exc.IntegrityError), self._database.begin() as connection:
            if file.tag:
                return bool(connection.execute(_FILES.update().where(*_same(file)).values(row)).rowcount)
            connection.execute(_FILES.insert().values(row))
            return True
        return False

    def delete(self, file: File) -> bool:
        with self._database.begin() as connection:
            return bool(connection.execute(_FILES.delete().where(*_same(file))).rowcount)

    def _select(self, *conditions: sa.ColumnElement[bool]) -> list[File]:
        with self._database.connect() as connection:
            found = connection.execute(sa.select(_FILES.c.name, _FILES.c.text).where(*conditions))
            return [File(name, text, tag=text) for name, text in found]


def _same(file: File) -> list[sa.ColumnElement[bool]]:
    return [_FILES.c.name == file.name, _FILES.c.text == file.tag]
