"""Asks an HTTP service for rows. docs/reference/data.md has the protocol."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode

from servers.backend.json_rows import field_at, read_json
from servers.web_service import ServiceError, fetch, service_url

MAX_REPLY_ROWS = 1000


class Provider:
    """A client of the service. A bad address raises ValueError."""

    def __init__(self, url: str, seconds: float) -> None:
        self._url, self.seconds = service_url(url), seconds

    def ask(self, table: str, parameters: Mapping[str, Any]) -> list[Any]:
        """Wait for a table's rows."""
        path = quote(f"{self._url.path.rstrip('/')}/{table}", safe="/%")
        query = "&".join(filter(None, (self._url.query, urlencode(parameters))))
        rows = field_at(read_json(fetch(self._url._replace(path=path, query=query), self.seconds)), "rows")
        if not isinstance(rows, list):
            raise ServiceError('its answer is not JSON of the form {"rows": [{...}]}')
        if len(rows) > MAX_REPLY_ROWS:
            raise ServiceError(f"its answer has more rows than the limit of {MAX_REPLY_ROWS}")
        return rows
