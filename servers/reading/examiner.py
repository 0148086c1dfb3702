"""The server that records a reader and judges afterwards. It is apart from the cursors, which cannot wait for it."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from hub.errors import HubbubError
from hub.server import Server, operation
from hub.wire import Keys
from servers.acoustics import pcm
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.domain.files import Domain
from servers.english.normalise import spoken_words
from servers.reading.miscues.assessor import Assessor
from servers.reading.readers import Readers
from servers.reading.results import Assessment
from servers.reading.retelling import transcribe
from servers.reading.shelf import Shelf
from servers.reading.summary import score_summary
from servers.reading.voice import Voice
from servers.storage.engines import open_store

MAX_RECORDED_SECONDS = 600
MAX_RETOLD_SECONDS = 120
MOST_PARTS_NAMED = 8


class Examiner(Server):
    def __init__(self, domain: str, db: str, data: str | None = None) -> None:
        found = Domain(domain, data)
        self._shelf = Shelf(found.folder, found.data_file)
        self._store = open_store(db)
        self._readers, self._assessor = Readers(self._store), Assessor()
        self._recordings: dict[str, bytearray] = {}
        # Other readers' sound is taken in meanwhile. With one worker, no two readings change a voice at once.
        self._worker = ThreadPoolExecutor(1)
        self.loop = asyncio.new_event_loop()

    @operation()
    def record(self) -> None:
        self._recordings[self.call] = bytearray()

    @operation()
    def hear(self, payload: bytes) -> None:
        recording = self._recordings.get(self.call)
        if recording is not None and len(recording) < 2 * WIDEBAND * MAX_RECORDED_SECONDS:
            recording += payload

    @operation()
    def forget(self) -> None:
        self._recordings.pop(self.call, None)

    @operation(gives="content")
    def assess(self, name: bytes, book: int, page: int, word: int | None = None) -> asyncio.Task[Keys]:
        """A page is kept, with what it taught of the voice. A single `word` is only practice."""
        words, samples, found = self._shelf.words(book, page, word), self._take_recording(), self._shelf.book(book)
        title = f"{found.title}, page {page + 1}" if len(found.pages) > 1 else found.title

        def work() -> Keys:
            voice = self._voice(name)
            assessment = self._assessor.assess(samples, WIDEBAND, words, voice)
            if problem := assessment.get("problem"):
                return {"problem": problem}
            if word is None:
                self._readers.keep(name.decode(), title, words, assessment, samples, WIDEBAND, voice.to_bytes())
            return _outcome(words, assessment)

        return self._later(work)

    @operation()
    def bookmark(self, name: bytes, book: int, page: int) -> None:
        self._readers.place_bookmark(name.decode(), self._shelf.book(book).key, page)

    @operation(gives="content")
    def transcribe(self, name: bytes, book: int, page: int = 0) -> asyncio.Task[Keys]:
        story, samples = self._shelf.part(book, page), self._take_recording()[: MAX_RETOLD_SECONDS * WIDEBAND]
        return self._later(lambda: {"text": transcribe(samples, story, self._voice(name))})

    @operation(gives="content")
    def score(self, book: int, text: str, page: int = 0) -> asyncio.Task[Keys]:
        story = self._shelf.part(book, page)

        def work() -> Keys:
            summary = score_summary(story, text)
            return {"score": float(summary.score), "left_out": summary.left_out[:MOST_PARTS_NAMED]}

        return self._later(work)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        self._store.dispose()

    def _take_recording(self) -> Samples:
        if (recording := self._recordings.pop(self.call, None)) is None:
            raise HubbubError("nothing was being recorded")
        return pcm.from_bytes(bytes(recording))

    def _voice(self, name: bytes) -> Voice:
        stored = self._readers.voice(name.decode())
        return Voice.from_bytes(stored) if stored else Voice()

    def _later(self, work: Callable[[], Any]) -> asyncio.Task[Keys]:
        async def reply() -> Keys:
            return {"content": await asyncio.wrap_future(self._worker.submit(work))}

        return asyncio.create_task(reply())


def _outcome(words: list[str], assessment: Assessment) -> Keys:
    """Indices of the words that were read rightly, missed and not reached. A dash is none of these."""
    is_right, reached = [read["status"] == "correct" for read in assessment["words"]], assessment["reached"]
    sayable = [index for index, word in enumerate(words) if spoken_words(word)]
    return {
        "right": [index for index in sayable if is_right[index]],
        "missed": [index for index in sayable if index < reached and not is_right[index]],
        "unread": [index for index in sayable if index >= reached],
    }
