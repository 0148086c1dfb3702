"""Hashes PINs, and limits the attempts at them."""

import hashlib
import hmac
import secrets
import time
import uuid
from typing import NamedTuple

import sqlalchemy as sa

from servers.messages.calls import number_of
from servers.storage.schema import attempts

MOST_WRONG = 5
LOCKED_SECONDS = 24 * 3600
_SUBJECT_LENGTH = 220
# About 16 MB and a twentieth of a second. It is stored with each hash, so it can be raised.
_SCRYPT_COST = 2**14


class Guard(NamedTuple):
    """What protects a record: a PIN, and what the line says of who is calling."""

    pin: str
    caller: str | None
    # In place of the PIN, for a record that has waited in the journal of actions.
    hashed: str = ""

    @property
    def number(self) -> str | None:
        return number_of(self.caller)


def hash_pin(pin: str, salt: str = "", cost: int = _SCRYPT_COST) -> str:
    salt = salt or secrets.token_hex(16)
    digest = hashlib.scrypt(pin.encode(), salt=salt.encode(), n=cost, r=8, p=1, maxmem=2048 * cost, dklen=32)
    return f"scrypt${cost}${salt}${digest.hex()}"


def matches(pin: str, stored: str) -> bool:
    _, cost, salt, _ = stored.split("$")
    return hmac.compare_digest(hash_pin(pin, salt, int(cost)), stored)


def begin_attempt(engine: sa.Engine, subject: str) -> str | None:
    """Counts an attempt as wrong before it is judged, so that calls at once gain nothing. None if it is locked."""
    name, now, subject = uuid.uuid4().hex, time.time(), subject[:_SUBJECT_LENGTH]
    with engine.begin() as connection:
        connection.execute(attempts.delete().where(attempts.c.time < now - LOCKED_SECONDS))
        connection.execute(attempts.insert().values(id=name, subject=subject, time=now))
    with engine.connect() as connection:
        count = connection.scalar(sa.select(sa.func.count()).where(attempts.c.subject == subject)) or 0
    if count <= MOST_WRONG:
        return name
    forgive(engine, name)
    return None


def forgive(engine: sa.Engine, attempt: str) -> None:
    with engine.begin() as connection:
        connection.execute(attempts.delete().where(attempts.c.id == attempt))
