"""The part of a query's rows that is sent to the dialogue, with true counts of the rest."""

from collections import Counter

from servers.domain.ordering import arranged
from servers.messages.acts import Row
from servers.messages.queries import Query, Rows

MAX_ROWS = 100
# The rows of several offers travel in each frame, and a frame may have 1 MB.
MAX_BYTES = 100_000
LONGEST_PAGE = 5
MOST_GROUPS = 20


def window(rows: list[Row], query: Query) -> Rows:
    """Order and count all of the rows, and only then cut them."""
    if query.get("whole"):
        return Rows(rows=rows)
    if order := query.get("order"):
        rows = arranged(rows, order)
    skipped = query.get("skip", 0) if query.get("skip", 0) < len(rows) else 0
    result = Rows(rows=_fitting(rows[skipped : skipped + MAX_ROWS]), total=len(rows), skipped=skipped)
    if columns := query.get("groups"):
        result["groups"] = {column: _commonest(rows, column) for column in columns}
    return result


def _fitting(rows: list[Row]) -> list[Row]:
    size = 0
    for count, row in enumerate(rows):
        size += len(repr(row).encode())
        if size > MAX_BYTES and count >= LONGEST_PAGE:
            return rows[:count]
    return rows


def _commonest(rows: list[Row], column: str) -> list[Row]:
    """Count a column's commonest values. Each entry also says among how many there are."""
    counts = Counter(row[column] for row in rows if row.get(column) is not None)
    return [{"value": value, "count": count, "of": len(counts)} for value, count in counts.most_common(MOST_GROUPS)]
