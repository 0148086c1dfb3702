"""The server that records a reader and judges afterwards. It is apart from the cursors, which cannot wait for it."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from hub.errors import HubbubError
from hub.server import operation
from servers.acoustics import pcm
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.domain.files import Domain
from servers.english.normalise import spoken_words
from servers.messages.hypotheses import NamedHypothesis, text_of
from servers.reading.assessment import Assessment
from servers.reading.librarian import Librarian
from servers.reading.messages import Content, Marks, Problem, Retelling, Score, ToPage
from servers.reading.miscues.assessor import Assessor
from servers.reading.records.readers import DeletedReaderError, Readers
from servers.reading.retelling.summary import score_summary
from servers.reading.voice_profile import VoiceProfile
from servers.storage.engines import open_store

MAX_RECORDED_SECONDS = 600


class Examiner(Librarian):
    def __init__(self, domain: str, db: str, data: str | None = None) -> None:
        found = Domain(domain, data)
        super().__init__(found, data)
        self._store = open_store(db, may_be_away=True)
        self._readers, self._assessor = Readers(self._store, enrols=False), Assessor()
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
        self._drop_upload()

    @operation()
    def assess(self, name: bytes, book: int, page: int, word: int | None = None) -> asyncio.Task[ToPage]:
        """Assess the recording of a page and keep it, with what it taught of the voice. One `word` is not kept."""
        words = self._shelf.words(book, page, word)
        samples = self._take_recording()
        found = self._shelf.book(book)
        title = f"{found.title}, page {page + 1}" if len(found.pages) > 1 else found.title

        def work() -> Content:
            voice = self._voice(name)
            assessment = self._assessor.assess(samples, WIDEBAND, words, voice)
            if "problem" in assessment:
                return Problem(problem=assessment["problem"])
            if word is None:
                try:
                    self._readers.keep(name.decode(), title, words, assessment, samples, WIDEBAND, voice.to_bytes())
                except DeletedReaderError:
                    return Problem(problem="deleted")
            return _marks(words, assessment)

        return self._later(work)

    @operation()
    def bookmark(self, name: bytes, book: int, page: int) -> ToPage | None:
        try:
            self._readers.place_bookmark(name.decode(), self._shelf.book(book).key, page)
        except DeletedReaderError:
            return ToPage(Problem(problem="deleted"))
        return None

    @operation()
    def transcribe(self, opinions: list[NamedHypothesis] | None = None) -> ToPage:
        """Give a retelling as the open recognizer wrote it. Its text is None if no such recognizer answered."""
        if not opinions:
            return ToPage(Retelling(text=None))
        best = next(iter(opinions[-1].alternatives or []), None)
        return ToPage(Retelling(text=best.get("written", best["text"]) if best else text_of(opinions[-1].words)))

    @operation()
    def score(self, book: int, text: str, page: int = 0) -> asyncio.Task[ToPage]:
        story = self._shelf.part(book, page)

        def work() -> Content:
            summary = score_summary(story, text)
            left_out = [sentence for sentence, is_told in summary.ideas if not is_told]
            return Score(score=summary.score, ideas=summary.ideas, left_out=left_out, fault=summary.fault)

        return self._later(work)

    def close(self) -> None:
        super().close()
        self._worker.shutdown(cancel_futures=True)
        self._store.dispose()

    def _take_recording(self) -> Samples:
        recording = self._recordings.pop(self.call, None)
        if recording is None:
            raise HubbubError("nothing was being recorded")
        return pcm.from_bytes(bytes(recording))

    def _voice(self, name: bytes) -> VoiceProfile:
        return VoiceProfile.from_bytes(self._readers.voice(name.decode()))

    def _later(self, work: Callable[[], Content]) -> asyncio.Task[ToPage]:
        async def reply() -> ToPage:
            return ToPage(await asyncio.wrap_future(self._worker.submit(work)))

        return asyncio.create_task(reply())


def _marks(words: list[str], assessment: Assessment) -> Marks:
    is_right = [read["status"] == "correct" for read in assessment["words"]]
    reached = assessment["reached"]
    sayable = [index for index, word in enumerate(words) if spoken_words(word)]
    return {
        "right": [index for index in sayable if is_right[index]],
        "missed": [index for index in sayable if index < reached and not is_right[index]],
        "unread": [index for index in sayable if index >= reached],
    }
