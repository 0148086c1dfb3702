"""`hubbub import book` adds to a shelf."""

import json

import pytest

import hubbub
from hub.snapshots import Snapshot
from hubbub.cli.main import main
from servers.domain.files import Domain
from servers.domain.imported import Imports
from servers.reading.book import Shelf

OURS = ["The Frog Who Wanted the Moon", "The Red Kite"]
HEN = "# Hen\n\n![](art/hen.svg)\n\nThe hen sat on her nest all day long.\n\n## Questions\nWho sat?\nAnswer: the hen\n"


@pytest.fixture(autouse=True)
def own_data(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_DATA", str(tmp_path / "kept"))
    monkeypatch.setattr("signal.signal", lambda *_: None)


@pytest.fixture
def add(capsys):
    def run_import(file):
        assert main(["import", "book", str(file), "--json"]) == 0
        return json.loads(capsys.readouterr().out)["summary"]

    return run_import


@pytest.fixture
def shelf():
    return Shelf(Domain("book"))


def titles(shelf):
    return [book.title for book in shelf.books.values()]


def test_an_import_replaces_only_an_earlier_edition(add, shelf, write):
    write("art/hen.svg", "first")
    assert add(write("story.md", HEN)).endswith("It is added to the shelf.")
    add(write("story.md", "# Hen\n\nThe hen sat down, for quite another tale was about to be told."))
    picture = write("art/hen.svg", "redrawn")
    assert "replaces its earlier edition" in add(write("mended.md", HEN.replace("nest", "eggs")))
    picture.unlink()
    assert titles(shelf) == [*OURS, "Hen", "Hen"]
    assert "eggs" in shelf.book(2).words and shelf.book(2).cover.file.read_text() == "redrawn"
    assert len(list(shelf.imports.folder.rglob("*.svg"))) == 1
    add("--reset")
    assert titles(shelf) == OURS


def test_the_command_says_what_was_left_out(add, write):
    assert add(write("hen.md", HEN)).split("\n")[1].startswith("hen.md: the picture art/hen.svg is left out")


def test_a_book_that_the_first_release_imported_opens_and_stays(add, shelf, write):
    folder = Imports(Domain("book").path).folder
    write(folder / "0123456789abcdef/hen.md", HEN)
    write(folder / "0123456789abcdef/art/hen.svg", "hen")
    write(folder / "import.json", '{"format": 1, "file": "0123456789abcdef/hen.md"}\n')
    assert titles(shelf) == ["Hen"]
    add(write("fox.txt", "The Fox\nA fox ran."))
    assert titles(shelf) == ["Hen", *OURS, "The Fox"]
    assert shelf.book(0).cover.file.read_text() == "hen"


def test_books_keep_their_numbers_and_any_of_many_is_quizzed(shelf, write):
    for animal in ("Ant", "Bee", "Cat", "Dog", "Eel", "Fox"):
        story = write("story.md", HEN.replace("Hen", animal).replace("Who sat", f"Who saw the {animal}"))
        shelf.imports.change(lambda data, folder, story=story: shelf.bookcase.add(story, data, folder))
    shelf.imports.change(lambda data, folder: shelf.bookcase.remove(3, data, folder))
    assert (list(shelf.books), shelf.book(7).title) == ([0, 1, 2, 4, 5, 6, 7], "Fox")
    with hubbub.System("book") as system:
        assert system.call().say("shelf place 7").say == "Who saw the Fox?"
        assert "Who saw the Cat?" in system.call().say("number 4").say
        assert system.call().say("shelf place 3").asks == "story"


def test_a_change_to_the_shelf_replaces_no_server_that_holds_a_reading(add, write, tmp_path):
    add(write("hen.md", HEN))
    snapshot = Snapshot(tmp_path / "snapshot", "examiner")
    with snapshot.in_use():
        shelf = Shelf(Domain("book"))
        assert titles(shelf) == [*OURS, "Hen"]
    assert not [path for path, _ in snapshot.stamps() if path.startswith(str(shelf.imports.folder))]


def test_a_lost_file_costs_only_its_own_book(add, write):
    add(write("hen.md", HEN))
    next(Imports(Domain("book").path).folder.rglob("hen.md")).unlink()
    assert titles(Shelf(Domain("book"))) == OURS
