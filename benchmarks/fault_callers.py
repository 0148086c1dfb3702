"""The AudioSocket callers of faults.py and outages.py. They time what they hear, and read its words in the log."""

import asyncio
import json
import sqlite3
import struct
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from benchmarks.system import HUBBUB
from hub.wire import Keys
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.files import read_audio

BLOCK = 160
PROMPT_OVER_SECONDS = 1.5
YES, TROUBLE = "Yes.", "Sorry, something went wrong"
# Nobody waits for their replies.
STREAMED = "feed", "advance", "forget"
# Speech to say, a key to press, or None to hang up.
Answer = Samples | str | None


def synthesize(texts: list[str], folder: Path) -> list[Samples]:
    sounds = []
    for text in texts:
        subprocess.run([*HUBBUB, "say", text, "--out", folder / "a.wav"], check=True, stdout=subprocess.DEVNULL)
        samples = pcm.resample(*read_audio(folder / "a.wav"), 8000)
        sounds.append(samples[: np.flatnonzero(np.abs(samples) > 0.02)[-1]])
    return sounds


@dataclass(frozen=True)
class Errand:
    """What a caller may say, by the slot that is asked for, and the words that acknowledge a record.

    The lines start over `spread` seconds, so that their saves do not all come together.
    """

    answers: dict[str | None, list[str]]
    acknowledged: str
    spread: float


ERRANDS = {
    "coffee": Errand(
        {"coffeeDrink": ["Can I get a mocha with soy milk.", "I'd like a latte."], "size": ["A large one, please."]},
        "is on its way",
        spread=8,
    ),
    "conference": Errand(
        {None: ["Vote for the paper about hearing aids."], "paper": ["The paper about twins."]},
        "recorded your vote",
        spread=20,
    ),
}


@dataclass
class Prompt:
    turn: Keys
    began: float
    ended: bool = False


class Log:
    """The prompts that each call was played, as far as `read` has got."""

    def __init__(self, database: Path) -> None:
        self.connection = sqlite3.connect(database)
        self.prompts: dict[str, dict[int, Prompt]] = defaultdict(dict)
        self.calls: list[str] = []
        self.dialling = asyncio.Lock()
        self._offered: dict[tuple[str, int], Keys] = {}
        self._last = 0

    def read(self) -> None:
        wanted = "kind = 'request' and name in ('new_call', 'offer', 'prompt_began', 'prompt_ended')"
        query = f"select id, call_id, time, name, content from hubbub_frames where id > ? and {wanted} order by id"
        for self._last, call, when, name, content in self.connection.execute(query, [self._last]).fetchall():  # noqa: B020
            keys = json.loads(content)
            if name == "new_call":
                self.calls += [call] * (call not in self.calls)
            elif name == "offer":
                self._offered[call, keys["attempt"]] = keys.get("turn", {}) | {"say": keys.get("say", "")}
            else:
                # A hub that dies may take one of a prompt's two frames with it.
                turn = keys.get("turn") or self._offered[call, keys["attempt"]]
                self.prompts[call].setdefault(keys["attempt"], Prompt(turn, when)).ended |= name == "prompt_ended"

    def records(self) -> int:
        return int(self.connection.execute("select count(*) from hubbub_records").fetchone()[0])

    def asked_of(self, server: str, since: float, until: float) -> str | None:
        """The first operation that a call is still waiting for."""
        query = """select name from hubbub_frames as asked
                   where id > ?1 and receiver = ?2 and kind = 'request' and time between ?3 and ?4 and not exists
                   (select 1 from hubbub_frames where id > asked.id and call_id = asked.call_id and sender = ?2)"""
        names = (
            name for (name,) in self.connection.execute(query, [self._last - 5000, server, since, until]).fetchall()
        )
        return next((name for name in names if name not in STREAMED), None)

    def longest_wait(self, server: str, since: float, until: float) -> float:
        """The most seconds, after `since`, that a request made before `until` waited for a server's next frame."""
        query = """select max((select min(time) from hubbub_frames where id > asked.id and call_id = asked.call_id
                               and sender = ?1 and name = asked.name) - max(time, ?2))
                   from hubbub_frames as asked where receiver = ?1 and kind = 'request' and time < ?3"""
        return max(0.0, self.connection.execute(query, [server, since, until]).fetchone()[0] or 0.0)

    async def follow(self) -> None:
        while True:
            self.read()
            await asyncio.sleep(0.1)


@dataclass
class Call:
    """`silences` are from and until when the caller was owed sound and had none."""

    id: str = ""
    silences: list[tuple[float, float]] = field(default_factory=list)
    last_heard: float = 0.0
    dropped: bool = False

    async def run(self, port: int, log: Log, answer: Callable[[Keys], Answer]) -> None:
        try:
            await self._dial(port, log)
            try:
                await self._converse(log.prompts[self.id], answer)
            finally:
                self._writer.close()
        except (OSError, asyncio.IncompleteReadError):
            self.dropped = True

    async def say_in_turn(self, port: int, answers: Iterator[Samples]) -> None:
        """One after each prompt, until the system hangs up. It needs no log."""
        await self._connect(port)
        while not self._hung_up:
            await self._listen()
            if self._last_sound > self._asked and time.time() - self._last_sound > PROMPT_OVER_SECONDS:
                await self._give(next(answers))
        self._writer.close()

    async def _connect(self, port: int) -> None:
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", port)
        self._writer.write(struct.pack(">BH16x", 1, 16))
        self._clock, self._hung_up = time.monotonic(), False
        self._asked = self._last_sound = time.time()

    async def _dial(self, port: int, log: Log) -> None:
        # One at a time, since only their order tells which call in the log is whose.
        async with log.dialling:
            known = len(log.calls)
            await self._connect(port)
            while len(log.calls) == known:
                await self._listen()
            self.id = log.calls[known]

    async def _converse(self, prompts: dict[int, Prompt], answer: Callable[[Keys], Answer]) -> None:
        heard = 0
        while not self._hung_up:
            await self._listen()
            if len(prompts) > heard and (prompt := list(prompts.values())[-1]).ended:
                heard = len(prompts)
                if prompt.turn["done"] or (reply := answer(prompt.turn)) is None:
                    return
                await self._give(reply)
        self.dropped = True

    async def _give(self, reply: Samples | str) -> None:
        if isinstance(reply, str):
            self._writer.write(struct.pack(">BH", 3, 1) + reply.encode())
        else:
            for at in range(0, len(reply), BLOCK):
                await self._exchange(reply[at : at + BLOCK])
        self._asked = self._last_sound = time.time()

    async def _listen(self) -> None:
        if await self._exchange(pcm.silence(0, pcm.NARROWBAND)):
            if (now := time.time()) - self._last_sound > 0.1:
                self.silences.append((self._last_sound, now))
            self.last_heard = self._last_sound = now

    async def _exchange(self, sound: Samples) -> bool:
        """Whether the block that comes back is loud."""
        self._clock += 0.02
        await asyncio.sleep(self._clock - time.monotonic())
        if self._hung_up:
            return False
        self._writer.write(struct.pack(">BH", 0x10, 2 * BLOCK) + pcm.to_bytes(np.pad(sound, (0, BLOCK - len(sound)))))
        kind, length = struct.unpack(">BH", await self._reader.readexactly(3))
        self._hung_up = kind == 0
        return not self._hung_up and bool(pcm.from_bytes(await self._reader.readexactly(length)).std() > 0.005)
