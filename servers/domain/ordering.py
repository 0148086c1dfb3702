"""Puts rows in the order that a caller has asked for.

The backend does this before it cuts the rows. The dialogue does it again, in case the backend is someone else's.
"""

from operator import itemgetter

from servers.messages.acts import Row
from servers.messages.queries import Order


def lies_beyond(row: Row, order: Order) -> bool:
    cell, bound = row.get(order["column"]), order["bound"]
    if cell is None or bound is None:
        return False
    return bool(cell > bound if order["upwards"] else cell < bound)


def arranged(rows: list[Row], order: Order) -> list[Row]:
    """Keep the rows beyond the bound, nearest first. If there are none, give all of them, from the extreme."""
    column, upwards = order["column"], order["upwards"]
    rows = [row for row in rows if all(row.get(name) == cell for name, cell in order.get("same", {}).items())]
    if beyond := [row for row in rows if lies_beyond(row, order)]:
        return sorted(beyond, key=itemgetter(column), reverse=not upwards)
    known = [row for row in rows if row.get(column) is not None]
    return sorted(known, key=itemgetter(column), reverse=upwards) + [row for row in rows if row.get(column) is None]
