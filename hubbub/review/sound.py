"""Callers' utterances: put together from the `speech` frames for the call log, and read back from it."""

import io
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from hub.errors import HubbubError
from hub.wire import MAX_NAME_LENGTH, PAYLOAD, Keys
from servers.storage.erasing import overwrite_deletions
from servers.storage.schema import sounds

if TYPE_CHECKING:
    from servers.acoustics.pcm import Samples

VERSION = 1
MAX_SECONDS = 90
# While the database is away, sound waits up to this size, which is about an hour of speech. Then the oldest is dropped.
MAX_WAITING_BYTES = 64 << 20
MAX_OPEN_UTTERANCES = 256
# As many as a hub can hold, so that none is forgotten before its last frame.
_MOST_DECLINED = 10_000


@dataclass
class _Utterance:
    name: str
    rate: int
    pcm: bytearray = field(default_factory=bytearray)


class Recorder:
    """Keeps each call's utterance until it is over, and then as FLAC until it has been written."""

    def __init__(self) -> None:
        self._open: dict[str, _Utterance] = {}
        self.waiting: dict[tuple[str, str], Keys] = {}
        self._waiting_bytes = 0
        self._declined: dict[str, None] = {}
        self.to_delete: set[str] = set()

    def discard(self, call: str) -> None:
        """Keep none of a call's sound: what is to come, what is waiting, or what has been written."""
        if call in self._declined:
            return
        self._declined[call] = None
        if len(self._declined) > _MOST_DECLINED:
            del self._declined[next(iter(self._declined))]
        self._open.pop(call, None)
        for key in [key for key in self.waiting if key[0] == call]:
            self._waiting_bytes -= len(self.waiting.pop(key)["audio"])
        self.to_delete.add(call)

    def add(self, call: str, speech: Keys) -> None:
        """Add a chunk of speech. Pauses are not sent, so they are filled with silence, and the words' times hold."""
        name, rate, time, pcm = (speech.get(key) for key in ("utterance", "rate", "time", PAYLOAD))
        if call in self._declined or not (
            isinstance(name, str) and isinstance(time, int | float) and isinstance(pcm, bytes)
        ):
            return
        if rate not in (8000, 16000) or len(name) > MAX_NAME_LENGTH or not 0 <= time < MAX_SECONDS:
            return
        if call in self._open and self._open[call].name != name:
            self.finish(call)
        elif call not in self._open and len(self._open) >= MAX_OPEN_UTTERANCES:
            self.finish(next(iter(self._open)))
        utterance = self._open.setdefault(call, _Utterance(name, int(rate)))
        kept, at, size = utterance.pcm, 2 * round(time * utterance.rate), len(pcm) // 2 * 2
        kept += bytes(max(0, at - len(kept)))
        kept[at : at + size] = pcm[:size]
        del kept[2 * MAX_SECONDS * utterance.rate :]

    def finish(self, call: str) -> None:
        if not (utterance := self._open.pop(call, None)) or not utterance.pcm:
            return
        audio = _as_flac(utterance)
        row = {"call_id": call, "utterance": utterance.name, "rate": utterance.rate, "version": VERSION, "audio": audio}
        self.waiting[call, utterance.name] = row
        self._waiting_bytes += len(audio)
        while self.waiting and self._waiting_bytes > MAX_WAITING_BYTES:
            self._waiting_bytes -= len(self.waiting.pop(next(iter(self.waiting)))["audio"])

    def finish_all(self) -> None:
        for call in list(self._open):
            self.finish(call)

    def write(self, connection: sa.Connection) -> None:
        """Write the finished utterances. Follow it with `clear`, once the transaction is committed."""
        if self.to_delete:
            overwrite_deletions(connection)
            connection.execute(sounds.delete().where(sounds.c.call_id.in_(self.to_delete)))
        for (call, name), row in self.waiting.items():
            # A name that came twice would otherwise stop the whole log.
            connection.execute(sounds.delete().where(sounds.c.call_id == call, sounds.c.utterance == name))
            connection.execute(sounds.insert(), row)

    def clear(self) -> None:
        self.waiting.clear()
        self.to_delete.clear()
        self._waiting_bytes = 0


def _as_flac(utterance: _Utterance) -> bytes:
    # Typed chat loads no speech library.
    import soundfile

    flac = io.BytesIO()
    with soundfile.SoundFile(flac, "w", utterance.rate, 1, "PCM_16", format="FLAC") as file:
        file.buffer_write(utterance.pcm, "int16")
    return flac.getvalue()


def flac_of(engine: sa.Engine, call_id: str, utterance: str) -> bytes | None:
    """Read an utterance as FLAC. There is none if it was withheld, purged or never recorded."""
    with engine.connect() as connection:
        row = connection.execute(sounds.select().filter_by(call_id=call_id, utterance=utterance)).first()
    if row and row.version > VERSION:
        raise HubbubError(f"the sound of call {call_id} was saved by a newer release of Hubbub")
    return bytes(row.audio) if row else None


def sound_of(engine: sa.Engine, call_id: str, utterance: str) -> "tuple[Samples, int] | None":
    """Read an utterance as samples and their rate. The times of the turn's words count from the first."""
    return _decoded(engine, call_id, utterance, "float32")


def pcm_of(engine: sa.Engine, call_id: str, utterance: str) -> bytes | None:
    """Read an utterance as the very bytes that the decoders were sent."""
    decoded = _decoded(engine, call_id, utterance, "int16")
    return decoded[0].astype("<i2").tobytes() if decoded else None


def _decoded(engine: sa.Engine, call_id: str, utterance: str, dtype: str) -> tuple[Any, int] | None:
    import soundfile

    if not (flac := flac_of(engine, call_id, utterance)):
        return None
    try:
        samples, rate = soundfile.read(io.BytesIO(flac), dtype=dtype)
    except soundfile.LibsndfileError:
        raise HubbubError(f"the sound of call {call_id} is damaged") from None
    return samples, rate
