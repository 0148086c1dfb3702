"""The reading server: it hands out the books' pages, and keeps each reader's cursor."""

import logging
import mimetypes
from dataclasses import dataclass

from hub.errors import HubbubError
from hub.server import Server, operation
from servers.acoustics import pcm
from servers.acoustics.spectra import WIDE
from servers.domain.files import Domain
from servers.english.lexicon.dictionary import pronounce
from servers.english.lexicon.syllables import syllables_of
from servers.english.normalise import spoken_words
from servers.english.wordings import respellings
from servers.reading.book import Shelf
from servers.reading.messages import Cover, Covers, Cursor, PageText, PicturePart, Syllables, ToPage
from servers.reading.records.readers import Readers
from servers.reading.tracking.follower import Follower
from servers.reading.voice_profile import VoiceProfile
from servers.storage.engines import open_store

PICTURE_PART_BYTES = 128 << 10
MAX_PICTURE_BYTES = 16 << 20
# A longer sentence is narrated in pieces, so that the voice starts soon.
MOST_NARRATED_WORDS = 20
MOST_SYLLABLES = 16

log = logging.getLogger("hubbub.reading")


@dataclass
class _Following:
    request: int
    follower: Follower
    cursor: int = 0


class Reading(Server):
    def __init__(self, domain: str, db: str, data: str | None = None) -> None:
        found = Domain(domain, data)
        self._shelf = Shelf(found.folder, found.data_file)
        for warning in (warning for book in self._shelf.books for warning in book.warnings):
            log.warning("%s", warning)
        printed = {word for book in self._shelf.books for own in respellings(book.words) for word in own}
        self._phones = pronounce({said for word in printed for said in spoken_words(word)}, found.task.pronunciations)
        self._store = open_store(db, may_be_away=True)
        self._readers = Readers(self._store)
        self._following: dict[str, _Following] = {}
        # The first one loads the models.
        Follower(self._shelf.words(0, 0), pcm.WIDEBAND)

    @operation()
    def greet(self, name: bytes) -> ToPage:
        """List the books with this reader's bookmarks. Names come as bytes, which the call log leaves out."""
        bookmarks = self._readers.bookmarks(name.decode())
        books: list[Cover] = [
            {
                "title": book.title,
                "pages": len(book.pages),
                "bookmark": min(bookmarks.get(book.key, 0), len(book.pages) - 1),
                "chapters": [(number, page.heading) for number, page in enumerate(book.pages) if page.heading],
                "part_ends": book.part_ends,
                "cover": next((number for number, page in enumerate(book.pages) if page.picture), None),
                "choices": [question.choices for question in book.questions],
                "credits": book.credits,
            }
            for book in self._shelf.books
        ]
        return ToPage(Covers(books=books))

    @operation()
    def open_page(self, book: int, page: int) -> ToPage:
        found = self._shelf.page(book, page)
        lengths = [
            len(sentence[start : start + MOST_NARRATED_WORDS])
            for sentence in found.sentences
            for start in range(0, len(sentence), MOST_NARRATED_WORDS)
        ]
        said = [own[0] for own in respellings(found.words)]
        return ToPage(PageText(paragraphs=found.paragraphs, sentences=lengths, picture=bool(found.picture), said=said))

    @operation()
    def picture(self, book: int, page: int, start: int = 0) -> PicturePart:
        """Give a page's picture from byte `start`, in parts, since a photograph may not fit in a frame."""
        path = self._shelf.page(book, page).picture
        if not path:
            raise HubbubError(f"page {page + 1} has no picture")
        try:
            size = path.stat().st_size
            if size > MAX_PICTURE_BYTES:
                raise HubbubError(f"the picture {path.name} is over the limit of {MAX_PICTURE_BYTES >> 20} MiB")
            with path.open("rb") as file:
                file.seek(start)
                part = file.read(PICTURE_PART_BYTES)
        except OSError as error:
            raise HubbubError(f"cannot read the picture {path.name}: {error.strerror}") from None
        media_type = mimetypes.guess_type(path.name)[0] or f"image/{path.suffix[1:].lower()}"
        return PicturePart({"type": media_type, "more": start + len(part) < size}, part)

    @operation()
    def syllables(self, text: str) -> Syllables:
        said = [self._phones[word][0] for word in spoken_words(text) if word in self._phones]
        parts = [syllable for phones in said for syllable in syllables_of(phones)][:MOST_SYLLABLES]
        if not parts:
            raise HubbubError(f"{text[:40]!r} is not a word of the book")
        return Syllables(parts)

    @operation()
    def follow(self, request: int, name: bytes, book: int, page: int, word: int | None = None) -> None:
        """Start to follow a reader. Each cursor names this `request`, so that a late one is not the next page's."""
        voice = VoiceProfile.from_bytes(self._readers.voice(name.decode()))
        follower = Follower(self._shelf.words(book, page, word), pcm.WIDEBAND, voice.transform(WIDE))
        self._following[self.call] = _Following(request, follower)

    @operation()
    def hear(self, payload: bytes) -> None:
        following = self._following.get(self.call)
        if not following:
            return
        cursor = following.follower.feed(pcm.from_bytes(payload))
        if cursor != following.cursor:
            following.cursor = cursor
            self.send("show", ToPage(Cursor(following=following.request, cursor=cursor)))

    @operation()
    def forget(self) -> None:
        self._following.pop(self.call, None)

    def close(self) -> None:
        self._store.dispose()
