"""Keeps readers' voices and bookmarks, and their readings with the sound."""

import io
import json
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import soundfile
import sqlalchemy as sa

from hub.errors import HubbubError
from servers.acoustics.pcm import Samples
from servers.reading.assessment import Assessment
from servers.reading.records.tables import bookmarks, readers, readings
from servers.storage.engines import explained, name_of
from servers.storage.erasing import erase_traces, overwrite_deletions

VERSION = 1
MAX_NAME_LENGTH = 60


@dataclass(frozen=True)
class Reading:
    """One recording's assessment. `time` is seconds since 1970, and `seconds` the length of the recording."""

    id: int
    reader: str
    time: float
    title: str
    seconds: float
    words: list[str]
    assessment: Assessment


def to_flac(samples: Samples, rate: int) -> bytes:
    flac = io.BytesIO()
    soundfile.write(flac, np.clip(samples, -1, 1), rate, "PCM_16", format="FLAC")
    return flac.getvalue()


def tidy_name(name: str) -> str:
    tidy = " ".join(unicodedata.normalize("NFC", name).split())
    if not 0 < len(tidy) <= MAX_NAME_LENGTH or any(unicodedata.category(one) in ("Cc", "Cs") for one in tidy):
        raise HubbubError(f"a reader's name is 1 to {MAX_NAME_LENGTH} printable characters")
    return tidy


def _key(name: str) -> str:
    """Give the id of a reader, in which Ana and ANA are the same."""
    return tidy_name(name).casefold()


class DeletedReaderError(HubbubError):
    pass


class Readers:
    """With `enrols`, a reading or bookmark makes a new name a reader. Without, a deleted reader stays deleted."""

    def __init__(self, engine: sa.Engine, enrols: bool = True) -> None:
        self._engine = engine
        self._enrols = enrols

    def __contains__(self, name: str) -> bool:
        with self._transaction() as connection:
            return connection.scalar(sa.select(readers.c.id).where(readers.c.id == _key(name))) is not None

    def enrol(self, name: str) -> None:
        with self._transaction() as connection:
            _hold(connection, name, None, enrols=True)

    def names(self) -> list[str]:
        with self._transaction() as connection:
            return list(connection.scalars(sa.select(readers.c.name).order_by(readers.c.id)))

    def voice(self, name: str) -> bytes | None:
        with self._transaction() as connection:
            row = connection.execute(readers.select().where(readers.c.id == _key(name))).first()
        if row is None:
            return None
        _check_version(row.version, f"{row.name}'s voice")
        return bytes(row.voice) if row.voice else None

    def keep(
        self,
        name: str,
        title: str,
        words: list[str],
        assessment: Assessment,
        samples: Samples,
        rate: int,
        voice_bytes: bytes | None,
    ) -> int:
        """Store a reading and give its number. Without `voice_bytes` the reader's voice stays as it was."""
        reading = readings.insert().values(
            reader=_key(name),
            time=time.time(),
            title=title,
            seconds=len(samples) / rate,
            version=VERSION,
            content=json.dumps({"words": words, "assessment": assessment}),
            audio=to_flac(samples, rate),
        )
        with self._transaction() as connection:
            _hold(connection, name, voice_bytes, self._enrols)
            return int(connection.execute(reading.returning(readings.c.id)).scalar_one())

    def bookmarks(self, name: str) -> dict[str, int]:
        """Give the page at which a reader left each book, by the book's key."""
        query = sa.select(bookmarks.c.book, bookmarks.c.page).where(bookmarks.c.reader == _key(name))
        with self._transaction() as connection:
            return {row.book: row.page for row in connection.execute(query)}

    def place_bookmark(self, name: str, book: str, page: int) -> None:
        """Note where a reader left a book. The first page needs no bookmark."""
        with self._transaction() as connection:
            if page:
                _hold(connection, name, None, self._enrols)
            connection.execute(bookmarks.delete().where(bookmarks.c.reader == _key(name), bookmarks.c.book == book))
            if page:
                connection.execute(bookmarks.insert().values(reader=_key(name), book=book, page=page))

    def progress(self, name: str) -> list[Reading]:
        """List a reader's readings, the oldest first."""
        return self._readings(readings.c.reader == _key(name))

    def reading(self, number: int) -> Reading:
        found = self._readings(readings.c.id == number) if 0 < number < 2**31 else []
        if not found:
            raise HubbubError(f"there is no reading {number}")
        return found[0]

    def audio(self, number: int) -> tuple[Samples, int]:
        with self._transaction() as connection:
            flac = connection.scalar(sa.select(readings.c.audio).where(readings.c.id == number))
        try:
            samples, rate = soundfile.read(io.BytesIO(flac or b""), dtype="float32")
        except soundfile.LibsndfileError:
            raise HubbubError(f"reading {number} has no sound that can be played") from None
        return samples, rate

    def delete(self, name: str) -> bool:
        """Removes their voice, bookmarks, readings and sound. False if there was no such reader."""
        with self._transaction() as connection:
            overwrite_deletions(connection)
            # The reader first, which waits for a reading that is being kept.
            found = connection.execute(readers.delete().where(readers.c.id == _key(name))).rowcount
            for table in (readings, bookmarks):
                connection.execute(table.delete().where(table.c.reader == _key(name)))
        # Also when nobody was found, so that asking again finishes an erasure that was held up.
        if cause := erase_traces(self._engine):
            raise HubbubError(f"the reader is deleted, but traces remain in the database ({cause}); delete them again")
        return bool(found)

    def _readings(self, condition: sa.ColumnElement[bool]) -> list[Reading]:
        columns = [column for column in readings.c if column.name != "audio"]
        query = sa.select(readers.c.name, *columns).join_from(readings, readers, readings.c.reader == readers.c.id)
        with self._transaction() as connection:
            return [_reading(row) for row in connection.execute(query.where(condition).order_by(readings.c.id))]

    @contextmanager
    def _transaction(self) -> Iterator[sa.Connection]:
        with explained(f"cannot use the database {name_of(self._engine)}"), self._engine.begin() as connection:
            yield connection


def _hold(connection: sa.Connection, name: str, voice_bytes: bytes | None, enrols: bool) -> None:
    """Find or enrol the reader, store their voice, and lock them until the transaction ends."""
    voice = {"version": VERSION, "voice": voice_bytes} if voice_bytes else {"version": readers.c.version}
    update = readers.update().where(readers.c.id == _key(name)).values(voice)
    # Writing first takes SQLite's lock. PostgreSQL has no row to lock yet, so another node may insert it first.
    if not connection.execute(update).rowcount:
        if not enrols:
            raise DeletedReaderError("this reader was deleted")
        new = readers.insert().values(id=_key(name), name=tidy_name(name), version=VERSION, voice=voice_bytes)
        try:
            with connection.begin_nested():
                connection.execute(new)
        except sa.exc.IntegrityError:
            connection.execute(update)


def _reading(row: Any) -> Reading:
    _check_version(row.version, f"reading {row.id}")
    content = json.loads(row.content)
    return Reading(row.id, row.name, row.time, row.title, row.seconds, content["words"], content["assessment"])


def _check_version(version: int, what: str) -> None:
    if version > VERSION:
        raise HubbubError(f"{what} was saved by a newer release of Hubbub")
