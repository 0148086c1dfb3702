"""The reading server: it hands out the books' pages, and keeps each reader's cursor."""

import logging
import mimetypes
from dataclasses import dataclass

from hub.errors import HubbubError
from hub.server import Server, operation
from servers.acoustics import pcm
from servers.acoustics.spectra import WIDE
from servers.domain.files import Domain
from servers.english.lexicon.dictionary import Phones, pronounce
from servers.english.lexicon.syllables import syllables_of
from servers.english.normalise import spoken_words
from servers.english.wordings import respellings
from servers.reading.book import Shelf
from servers.reading.messages import Cover, Covers, Cursor, PageText, PicturePart, Problem, Syllables, ToPage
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
        self._shelf = Shelf(found, data)
        for warning in (warning for book in self._shelf.books.values() for warning in book.warnings):
            log.warning("%s", warning)
        self._pronunciations = found.task.pronunciations
        self._phones: dict[str, list[Phones]] = {}
        self._pronounced: object = None
        self._pronounce_new_books()
        self._store = open_store(db, may_be_away=True)
        self._readers = Readers(self._store)
        self._following: dict[str, _Following] = {}
        # The first one loads the models.
        Follower(self._shelf.words(min(self._shelf.books), 0), pcm.WIDEBAND)

    @operation()
    def greet(self, name: bytes) -> ToPage:
        """Enrol a reader, which nothing else on the page does. Names come as bytes, which the call log leaves out."""
        self._readers.enrol(name.decode())
        return self.covers(name)

    @operation()
    def covers(self, name: bytes) -> ToPage:
        """List the books with this reader's bookmarks."""
        if name.decode() not in self._readers:
            return ToPage(Problem(problem="deleted"))
        bookmarks = self._readers.bookmarks(name.decode())
        books: list[Cover] = [
            {
                "number": book_number,
                "title": book.title,
                "pages": len(book.pages),
                "bookmark": min(bookmarks.get(book.key, 0), len(book.pages) - 1),
                "chapters": [(number, page.heading) for number, page in enumerate(book.pages) if page.heading],
                "part_ends": book.part_ends,
                "cover": next((number for number, page in enumerate(book.pages) if page.pictures), None),
                "choices": [question.choices for question in book.questions],
                "credits": book.credits,
            }
            for book_number, book in self._shelf.books.items()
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
        pictures = [picture.description for picture in found.pictures]
        return ToPage(
            PageText(
                paragraphs=found.paragraphs, sentences=lengths, picture=bool(pictures), pictures=pictures, said=said
            )
        )

    @operation()
    def picture(self, book: int, page: int | None = None, index: int = 0, start: int = 0) -> PicturePart:
        """Give one of a page's pictures, or else the cover. It comes in parts, as a photograph may not fit a frame."""
        pictures = [self._shelf.book(book).cover] if page is None else [*self._shelf.page(book, page).pictures]
        picture = pictures[index] if index < len(pictures) else None
        if not picture:
            raise HubbubError("there is no such picture")
        path = picture.file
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
        self._pronounce_new_books()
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

    def _pronounce_new_books(self) -> None:
        books = self._shelf.books
        if books is not self._pronounced:
            printed = {word for book in books.values() for own in respellings(book.words) for word in own}
            said = {said for word in printed for said in spoken_words(word)}
            self._phones |= pronounce(said - self._phones.keys(), self._pronunciations)
            self._pronounced = books

    def close(self) -> None:
        self._store.dispose()
