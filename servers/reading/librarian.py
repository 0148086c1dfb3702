"""The teacher's screen: takes a story's files, shows the book that they make, and shelves it."""

import hmac
import os
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from hub.errors import HubbubError
from hub.messages import Message
from hub.server import Server, operation
from servers.domain.files import Domain
from servers.domain.imported import Imports
from servers.reading.book import Shelf, read_book, unwatched

if TYPE_CHECKING:
    from tasks.book.file_format.model import Picture

STORY_SUFFIXES = (".md", ".markdown", ".txt")
# The preview of the longest story must fit in a frame.
MAX_STORY_BYTES = 400_000
MAX_UPLOAD_BYTES = 32 << 20
MOST_FILES = 200

# A picture's file name and description.
Shown = tuple[str, str]


class PreviewPage(TypedDict):
    paragraphs: list[str]
    pictures: list[Shown]


class PreviewQuestion(TypedDict):
    text: str
    answers: list[str]
    wrong: list[str]


class Preview(TypedDict):
    title: str
    cover: Shown | None
    pages: list[PreviewPage]
    questions: list[PreviewQuestion]
    credits: list[str]
    remarks: list[str]
    replaces: bool


class Listed(TypedDict):
    number: int
    title: str
    pages: int


class Catalogue(TypedDict):
    """The shelf, which has no books if it is `locked` to this password, and cannot be changed if it is `fixed`."""

    books: list[Listed]
    locked: bool
    fixed: bool


class ToTeacher(Message):
    content: Preview | Catalogue


class Librarian(Server):
    """The part of the examiner that keeps the shelf. It has too little to do for a process of its own."""

    def __init__(self, domain: Domain, data: str | None) -> None:
        self._shelf = Shelf(domain, data)
        # A copy of the domain from an earlier release cannot read a shelf.
        self._changeable = self._shelf.imports if "add_import" in domain.hooks else None
        self._password = os.environ.get("HUBBUB_TEACHER_PASSWORD", "").encode()
        self._uploads: dict[str, Path] = {}

    @operation()
    def catalogue(self, password: bytes = b"") -> ToTeacher:
        locked = not self._admits(password)
        books = {} if locked else self._shelf.books
        listed = [Listed(number=number, title=book.title, pages=len(book.pages)) for number, book in books.items()]
        return ToTeacher(Catalogue(books=listed, locked=locked, fixed=not self._changeable))

    @operation()
    def begin_upload(self, password: bytes = b"") -> None:
        self._imports(password)
        self._drop_upload()
        self._uploads[self.call] = Path(tempfile.mkdtemp(prefix="hubbub-story-"))

    @operation()
    def upload(self, file: str, piece: bytes) -> None:
        """Add a piece to the end of a file."""
        folder = self._upload()
        if Path(file).name != file or not file.strip(".") or "\0" in file:
            raise HubbubError(f"{file[:60]!r} is not a file's name")
        sizes = {other.name: other.stat().st_size for other in folder.iterdir()}
        if sum(sizes.values()) + len(piece) > MAX_UPLOAD_BYTES or len({*sizes, file}) > MOST_FILES:
            raise HubbubError(f"a book is at most {MOST_FILES} files and {MAX_UPLOAD_BYTES >> 20} MiB")
        if _is_a_story(Path(file)) and sizes.get(file, 0) + len(piece) > MAX_STORY_BYTES:
            raise HubbubError(f"{file} is over {MAX_STORY_BYTES // 1000} kB; add it with hubbub import")
        try:
            with (folder / file).open("ab") as written:
                written.write(piece)
        except OSError as error:
            raise HubbubError(f"cannot take {file[:60]}: {error.strerror}") from None

    @operation()
    def preview(self) -> ToTeacher:
        return ToTeacher(unwatched(self._preview))

    @operation()
    def shelve(self, password: bytes = b"") -> ToTeacher:
        imports = self._imports(password)
        unwatched(partial(imports.change, partial(self._shelf.bookcase.add, self._story())))
        self._drop_upload()
        return self.catalogue(password)

    @operation()
    def unshelve(self, book: int, password: bytes = b"") -> ToTeacher:
        imports = self._imports(password)
        unwatched(partial(imports.change, partial(self._shelf.bookcase.remove, book)))
        return self.catalogue(password)

    def close(self) -> None:
        for folder in self._uploads.values():
            shutil.rmtree(folder, ignore_errors=True)

    def _drop_upload(self) -> None:
        if folder := self._uploads.pop(self.call, None):
            shutil.rmtree(folder, ignore_errors=True)

    def _admits(self, password: bytes) -> bool:
        return not self._password or hmac.compare_digest(password, self._password)

    def _imports(self, password: bytes) -> Imports:
        if not self._admits(password):
            raise HubbubError("the password is wrong")
        if not self._changeable:
            raise HubbubError("the shelf cannot be changed in this run")
        return self._changeable

    def _upload(self) -> Path:
        if self.call not in self._uploads:
            raise HubbubError("the story's files are no longer here; choose them again")
        return self._uploads[self.call]

    def _story(self) -> Path:
        stories = [file for file in self._upload().iterdir() if _is_a_story(file)]
        if len(stories) != 1:
            raise HubbubError("choose one story, saved as plain text (.txt) or Markdown (.md), and its pictures")
        return stories[0]

    def _preview(self) -> Preview:
        story = self._story()
        try:
            book = read_book(story)
        except HubbubError as error:
            raise HubbubError(str(error).replace(f"{story.parent}/", "")) from None
        unused = {file.name for file in story.parent.iterdir()} - {file.name for file in (story, *book.picture_files)}
        remarks = book.remarks(story.parent)
        remarks += [f"{name} is left out, as the story does not use it as a picture" for name in sorted(unused)]
        data = self._shelf.imports.current() if self._shelf.imports else None
        return {
            "title": book.title,
            "cover": _shown(book.cover) if book.cover else None,
            "pages": [
                {"paragraphs": list(map(" ".join, page.paragraphs)), "pictures": list(map(_shown, page.pictures))}
                for page in book.pages
            ],
            "questions": [{"text": one.text, "answers": one.answers, "wrong": one.wrong} for one in book.questions],
            "credits": book.credits,
            "remarks": remarks,
            "replaces": self._shelf.bookcase.earlier_edition(book, data) is not None,
        }


def _is_a_story(file: Path) -> bool:
    return file.suffix.lower() in STORY_SUFFIXES


def _shown(picture: "Picture") -> Shown:
    return picture.file.name, picture.description
