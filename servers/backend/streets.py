"""Runs a task's Map: for the page. It is apart from the backend, so that no turn waits behind a map."""

import gzip
import json

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.phrases import Phrase, Variable
from servers.domain.sql import build_query
from servers.messages.acts import Row
from servers.storage.time_limit import QUERY_SECONDS

MAX_STREETS = 5000
# With it, the answer fits in a frame even if it hardly compresses.
MAX_CHARACTERS = 1_600_000
_BAD_BOX = "Give south, west, north and east in degrees, with south below north and west below east"


class Streets(Server):
    def __init__(self, domain: str, data: str | None = None) -> None:
        found = Domain(domain, data)
        self._task = found.task
        self._data = DomainData(found) if found.task.map or found.task.map_credit else None

    @operation(gives="payload refusal")
    def select(self, south: float, west: float, north: float, east: float) -> Keys:
        """Give the streets in a box as gzipped JSON. A payload stays out of the log, and nobody unpacks it."""
        if not (-90 <= south < north <= 90 and -180 <= west < east <= 180):
            return {"refusal": _BAD_BOX}
        box = {"south": south, "west": west, "north": north, "east": east}
        streets, room = [], MAX_CHARACTERS
        rows = self._rows(self._task.map, box, "order by weight desc", MAX_STREETS + 1)
        for row in rows[:MAX_STREETS]:
            street = json.dumps(self._street(row), separators=(",", ":"))
            if (room := room - len(street)) < 0:
                break
            streets.append(street)
        credit = [
            {"text": row["text"], "link": row.get("link")} for row in self._rows(self._task.map_credit, {}, "", 4)
        ]
        whole = json.dumps(len(streets) == len(rows))
        text = f'{{"streets":[{",".join(streets)}],"whole":{whole},"credit":{json.dumps(credit)}}}'
        return {"payload": gzip.compress(text.encode(), 3)}

    def _rows(self, phrase: Phrase | None, box: dict[str, float], order: str, limit: int) -> list[Row]:
        if not phrase or not self._data:
            return []
        query = build_query(phrase, lambda blank: box[blank.name] if isinstance(blank, Variable) else None)
        query["sql"] = f"select * from ({query['sql'].rstrip('; ')}\n) as found {order} limit {limit}"
        return self._data.rows(query, seconds=QUERY_SECONDS)

    def _street(self, row: Row) -> Row:
        try:
            path = [[round(point[0], 6), round(point[1], 6)] for point in json.loads(row["path"])]
        except (ValueError, TypeError, LookupError):
            assert self._task.map
            cause = f"the path of {row['name']!r} is not JSON such as [[39.3, -76.6], [39.4, -76.6]]"
            raise HubbubError(f"{self._task.map.place}: {cause}") from None
        return {"name": str(row["name"] or ""), "weight": row["weight"], "path": path}

    def close(self) -> None:
        if self._data:
            self._data.close()
