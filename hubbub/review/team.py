"""The people who may open the console, each with a token of their own."""

import hashlib
import re
import secrets
import time
import unicodedata
from typing import NamedTuple

import sqlalchemy as sa

from hub.errors import HubbubError, suggestion
from hubbub.review import audit
from servers.storage.schema import members

# Whoever has the console's own token.
OWNER = "owner"
LONGEST_NAME = 60
_NAME = re.compile(r"\w[\w .'’@+-]*")


class Member(NamedTuple):
    """A sign-in. `time` is when it was last given or revoked."""

    name: str
    revoked: bool
    time: float


class Team:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine

    def members(self) -> list[Member]:
        with self._engine.connect() as connection:
            rows = connection.execute(members.select().order_by(members.c.id))
            return [Member(row.name, row.hash is None, row.time) for row in rows]

    def holder_of(self, token: str) -> str | None:
        with self._engine.connect() as connection:
            row = connection.execute(members.select().filter_by(hash=_hashed(token))).first()
        return row.name if row else None

    def add(self, name: str, who: str) -> str:
        """Make a sign-in, or renew a revoked one. Its token is given this once, and is not kept."""
        name = _tidied(name)
        if not _NAME.fullmatch(name) or len(name) > LONGEST_NAME:
            raise HubbubError(f"a name has 1 to {LONGEST_NAME} letters, digits, spaces or any of . ' @ + -")
        if name.casefold() == OWNER:
            raise HubbubError(f"{OWNER} is the name of whoever has the console's own token")
        token = secrets.token_hex(16)
        row = {"id": name.casefold(), "name": name, "hash": _hashed(token), "time": time.time()}
        try:
            with self._engine.begin() as connection:
                connection.execute(members.delete().filter_by(id=row["id"], hash=None))
                connection.execute(members.insert(), row)
                audit.record(connection, who, "added", f"a sign-in for {name}")
        except sa.exc.IntegrityError:
            raise HubbubError(f"there is a sign-in for {name} already; revoke it first for a new token") from None
        return token

    def revoke(self, name: str, who: str) -> None:
        name = _tidied(name)
        is_theirs = (members.c.id == name.casefold()) & members.c.hash.is_not(None)
        with self._engine.begin() as connection:
            if connection.execute(members.update().where(is_theirs).values(hash=None, time=time.time())).rowcount:
                audit.record(connection, who, "revoked", f"the sign-in of {name}")
                return
        known = [member.name for member in self.members() if not member.revoked]
        raise HubbubError(f"there is no sign-in for {name}{suggestion(name, known)}")


def _tidied(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _hashed(token: str) -> str:
    """A token is 128 random bits, which nobody can guess, so it needs neither salt nor a slow hash."""
    return hashlib.sha256(token.encode()).hexdigest()
