"""The numbers that are not to be called. One list serves all the domains of a database."""

import re
import time
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from servers.storage.engines import explained
from servers.storage.schema import do_not_call

# Two ways of writing a number end alike for at least this many digits, whatever prefixes they have.
_TAIL = 7
_OPTIONAL_ZERO = "(0)"


def plain_number(written: str) -> str:
    """Give a number's digits, with its plus. A SIP address gives its user if that is a number, or else itself."""
    user = re.sub(r"^(?:sips?|tel):|[@;].*", "", written.strip())
    if not re.fullmatch(r"[-+\d\s().]+", user):
        # The same person, by whichever transport.
        return re.sub(r";transport=\w+$", "", written.strip().lower().replace("sips:", "sip:", 1))
    return "+" * user.startswith("+") + re.sub(r"\D", "", user.replace(_OPTIONAL_ZERO, ""))


def _is_same(one: str, other: str) -> bool:
    """Tell whether these may be one number, with and without its prefixes. In doubt it is better not to call."""
    short, long = sorted((number.lstrip("+0") for number in (one, other)), key=len)
    are_whole = one.startswith("+") and other.startswith("+")
    return one == other or (not are_whole and short.isdecimal() and len(short) >= _TAIL and long.endswith(short))


def _entries_for(connection: sa.Connection, number: str) -> list[str]:
    plain = plain_number(number)
    alike = connection.scalars(sa.select(do_not_call.c.number).where(do_not_call.c.tail == plain[-_TAIL:]))
    return [listed for listed in alike if _is_same(listed, plain)]


def is_listed(engine: sa.Engine, number: str) -> bool:
    with explained("cannot read the do-not-call list"), engine.connect() as connection:
        return bool(_entries_for(connection, number))


def add_number(engine: sa.Engine, number: str, source: str) -> None:
    """List a number, if it is not there yet. `source` says who asked for that."""
    plain = plain_number(number)
    entry = do_not_call.insert().values(number=plain, tail=plain[-_TAIL:], time=time.time(), source=source)
    with explained("cannot add to the do-not-call list"), suppress(sa.exc.IntegrityError), engine.begin() as connection:
        connection.execute(entry)


def remove_number(engine: sa.Engine, number: str) -> list[str]:
    """Take a number off the list, and give the entries that it had."""
    with explained("cannot change the do-not-call list"), engine.begin() as connection:
        entries = _entries_for(connection, number)
        connection.execute(do_not_call.delete().where(do_not_call.c.number.in_(entries)))
    return entries


def listed_numbers(engine: sa.Engine) -> list[dict[str, Any]]:
    columns = do_not_call.c
    query = sa.select(columns.number, columns.time, columns.source).order_by(columns.time)
    with explained("cannot read the do-not-call list"), engine.connect() as connection:
        return [dict(row) for row in connection.execute(query).mappings()]
