"""What callers store: the frames that a task saves."""

import json
import secrets
import time
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.common.storage.engines import cause_of
from servers.common.storage.schema import records

# No two of these rhyme, so a reference survives a telephone line.
_REFERENCE_SYMBOLS = "FHKLRWX245679"
_REFERENCE_LENGTH = 6


def save_record(engine: sa.Engine, call: str, serial: int, domain: str, kind: str, content: dict[str, Any]) -> str:
    """Commits the record and returns its reference. Saving a call's `serial` again replaces that record."""
    same = (records.c.call_id == call) & (records.c.serial == serial)
    row = {"domain": domain, "kind": kind, "time": time.time(), "content": json.dumps(content)}
    for _ in range(20):
        try:
            with engine.begin() as connection:
                if reference := connection.scalar(sa.select(records.c.reference).where(same)):
                    connection.execute(records.update().where(same).values(row))
                else:
                    reference = "".join(secrets.choice(_REFERENCE_SYMBOLS) for _ in range(_REFERENCE_LENGTH))
                    connection.execute(records.insert().values(reference=reference, call_id=call, serial=serial, **row))
            return str(reference)
        except sa.exc.IntegrityError:
            continue
        except sa.exc.SQLAlchemyError as error:
            raise HubbubError(f"cannot save the {kind}: {cause_of(error)}") from None
    raise HubbubError(f"cannot save the {kind}: no unused reference was found")
