"""The shelf, the teacher's screens and a story's page, in Chromium. All speech is synthesized."""

import base64
import struct
import zlib

import numpy as np
import pytest
import soundfile
from support import eventually
from web_browser import chromium
from web_support import START, dial, hubbub_serve, next_event, send

from servers.acoustics import pcm
from servers.reading.records.readers import Readers
from servers.storage.engines import open_store

pytestmark = [pytest.mark.realtime, pytest.mark.full]

PHONE, SIDEWAYS, DESKTOP = (360, 640), (640, 360), (1100, 700)
WITHOUT_STORED_PROMPTS = "#include book/book.pgm\n\nPROGRAM: open_lines\n\nRULE: --> reopen_lines\n"
DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="30"><rect width="99" height="30"/></svg>'
HEN = """\
![The cover](art/cover.svg)

# The <Hen> & Co

![A hen](art/hen.svg) ![A barn](art/barn.png) ![A fox](art/fox.svg)

The hen walked to the barn.

## Questions

1. Who walked?
   - Answer: the hen
   - Wrong: the fox
"""
VERSES = "# Verses\n\n![A hen](hen.svg)\n\n" + "\n\n".join(["Round and round the garden."] * 11 + ["All fall down."])
ASK_QUESTIONS = """
window.book = { number: arguments[0], title: "The Owl", choices: [] };
const modules = ["./questions.js", "./tutor.js"].map((file) => import(file));
return Promise.all(modules).then(([{ askQuestions }, { Tutor }]) => {
  askQuestions({ tutor: new Tutor(console.error), book }, () => {});
});
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("school")


@pytest.fixture(scope="module")
def address(private_folders, folder):
    (folder / "quick.pgm").write_text(WITHOUT_STORED_PROMPTS)
    places = {"HUBBUB_DATA": str(folder / "data"), "HUBBUB_DB": f"sqlite:///{folder}/class.db"}
    with hubbub_serve("book", "--script", str(folder / "quick.pgm"), HUBBUB_TEACHER_PASSWORD="chalk", **places) as web:
        yield web


@pytest.fixture(scope="module")
def page(folder):
    with chromium(folder) as page:
        yield page


@pytest.fixture
def readers(address, folder):
    engine = open_store(f"sqlite:///{folder}/class.db")
    yield Readers(engine)
    engine.dispose()


@pytest.fixture
def run(address):
    with dial(f"{address}call") as socket:
        send(socket, START | {"stream": True})

        def run_program(program, **keys):
            send(socket, {"type": "run", "request": 1, "program": program, "keys": keys})
            return next_event(socket, "answer")

        yield run_program


def shelve(run, files):
    run("begin_upload", password="chalk")
    for name, text in files.items():
        run("upload", file=name, piece=base64.b64encode(text.encode()).decode())
    assert "error" not in run("shelve", password="chalk")


def shows(page, selector):
    eventually(lambda: page.run("return document.querySelector(arguments[0])?.checkVisibility()", selector))


def open_as_teacher(page, address, size):
    page.open(address, size=size)
    page.find("#for-teachers").send_keys("\n")
    shows(page, "#password")
    page.driver.switch_to.active_element.send_keys("chalk\n")
    shows(page, "#files")


def open_as_reader(page, address, name, **options):
    page.open(address, **options)
    page.find("#name").send_keys(f"{name}\n")
    shows(page, ".cover")


def open_book(page, title):
    page.driver.find_element("xpath", f"//button[span = '{title}']").send_keys("\n")
    page.wait_for("#page-number", "Page")


def choose(page, *files):
    page.find("#files").send_keys("\n".join(map(str, files)))


def widths(page, selector):
    return page.run("return [...document.querySelectorAll(arguments[0])].map((one) => one.naturalWidth)", selector)


def fits_and_is_accessible(page):
    assert page.run("return document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    page.assert_accessible()


def large_png(width, height):
    """Not compressed, so that it is large as a file and small once it is saved again."""
    header = struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress((b"\0" + b"\x99" * width) * height, 0), b"IEND"
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def test_a_deleted_reader_does_not_come_back(address, page, readers, caller):
    samples, rate = soundfile.read(caller("Mia had a new red kite. One windy day she took it up"), dtype="float32")
    open_as_reader(
        page, address, "Ana", microphone=np.append(pcm.silence(0.3, 16000), pcm.resample(samples, rate, 16000))
    )
    open_book(page, "The Red Kite")
    page.click("#read")
    eventually(lambda: len(page.texts(".passed")) >= 9)
    assert readers.delete("Ana")
    page.click("#read")
    page.wait_for("#notice", "taken off the list of readers")
    assert "Ana" not in readers

    for way_on in ("#forward", "#home"):
        page.find("#name").send_keys("Ana\n")
        shows(page, ".cover")
        open_book(page, "The Red Kite")
        eventually(lambda: not page.find("#story").get_property("inert"))
        assert readers.delete("Ana")
        page.click(way_on)
        shows(page, "#name")
        assert "Ana" not in readers and readers.bookmarks("Ana") == {}
    fits_and_is_accessible(page)


@pytest.mark.parametrize("size", [PHONE, SIDEWAYS, DESKTOP])
def test_no_paragraph_is_hidden_inside_the_page(address, page, run, size):
    shelve(run, {"verses.md": VERSES, "hen.svg": DRAWING.format(40)})
    open_as_reader(page, address, "Bo", size=size)
    fits_and_is_accessible(page)
    open_book(page, "Verses")
    last, card, controls = (page.find(part).rect for part in ("#words p:last-child", "#spread", "#story .controls"))
    assert last["y"] + last["height"] <= card["y"] + card["height"] <= controls["y"]
    assert page.texts("#words p:last-child") == ["All fall down. "]
    fits_and_is_accessible(page)


def test_a_teacher_previews_a_story_and_a_child_reads_it(address, page, write, tmp_path):
    open_as_teacher(page, address, PHONE)
    before = page.texts("#catalogue li")
    fits_and_is_accessible(page)
    choose(page, write("hen.md", HEN.replace("Answer", "Reply")))
    page.wait_for("#notice", "hen.md:11: this question has no answer")

    (tmp_path / "barn.png").write_bytes(large_png(2560, 200))
    drawings = [write(f"{name}.svg", DRAWING.format(width)) for name, width in (("cover", 50), ("hen", 40), ("pig", 9))]
    choose(page, write("hen.md", HEN), tmp_path / "barn.png", *drawings)
    shows(page, "#preview")
    assert page.driver.switch_to.active_element.text == "The <Hen> & Co"
    missing, unused, shrunk = page.texts("#remarks li")
    assert "art/fox.svg is left out" in missing and "pig.svg is left out" in unused and "barn.png" in shrunk
    assert page.texts("#proof h2") == ["Cover", "Page 1", "Questions"]
    eventually(lambda: widths(page, "#proof img") == [50, 40, 1280])
    fits_and_is_accessible(page)
    page.click("#cancel-preview")
    shows(page, "#files")
    assert page.texts("#catalogue li") == before

    open_as_teacher(page, address, DESKTOP)
    choose(page, tmp_path / "hen.md", tmp_path / "barn.png", *drawings)
    shows(page, "#preview")
    fits_and_is_accessible(page)
    page.find("#shelve").send_keys("\n")
    page.wait_for("#shelf-news", "is on the shelf")
    assert page.texts("#catalogue li")[:-1] == before
    page.click("#catalogue button")
    page.driver.switch_to.alert.accept()
    page.wait_for("#shelf-news", "Moon” is off the shelf")

    open_as_reader(page, address, "Cy")
    page.run("document.querySelector('.book:last-child').scrollIntoView()")
    eventually(lambda: widths(page, ".cover img")[-1] == 50)
    open_book(page, "The <Hen> & Co")
    eventually(lambda: widths(page, "#pictures img") == [40, 1280])
    assert page.find("#pictures img").get_attribute("alt") == "A hen"
    assert page.errors() == []


def test_a_child_finds_a_new_book_on_coming_back_to_the_shelf(address, page, run):
    open_as_reader(page, address, "Di")
    open_book(page, "The Red Kite")
    shelve(run, {"owl.txt": "The Owl\nAn owl flew to the zoo."})
    page.click("#home")
    page.wait_for(".cover", "The Owl")
    assert "error" not in run("sound_out", text="zoo")


@pytest.mark.parametrize("number", [99, 1], ids=["no such book", "another book"])
def test_a_child_waits_for_questions_that_the_dialogue_has_not_loaded(address, page, number):
    page.open(address)
    page.run(ASK_QUESTIONS, number)
    page.wait_for("#asked", "not ready")
    page.run("Object.assign(book, { number: 1, title: 'The Red Kite' })")
    page.wait_for("#asked", "What color was Mia's kite?")


def test_more_pictures_than_a_line_may_ask_for_at_once(address, page, run):
    shelve(run, {"hens.md": "# Hens\n" + "![A hen](hen.svg)" * 20 + "\n\nCount them.", "hen.svg": DRAWING.format(40)})
    open_as_reader(page, address, "Ed")
    open_book(page, "Hens")
    eventually(lambda: widths(page, "#pictures img") == [40] * 20)


def test_only_the_password_changes_the_shelf(address, page, run):
    for program, keys in (("begin_upload", {}), ("shelve", {}), ("unshelve", {"book": 1})):
        assert run(program, password="cheese", **keys)["error"] == "the password is wrong"
    page.open(address)
    page.click("#for-teachers")
    shows(page, "#password")
    page.find("#password").send_keys("cheese\n")
    page.wait_for("#notice", "not the password")
    assert page.texts("#catalogue li") == []
    fits_and_is_accessible(page)


def test_files_that_make_no_book_are_refused(run):
    assert "choose them again" in run("upload", file="a.md", piece="")["error"]
    run("begin_upload", password="chalk")
    assert "not a file's name" in run("upload", file="art/a.md", piece="")["error"]
    run("upload", file="story.docx", piece="UEs=")
    assert "plain text (.txt) or Markdown" in run("preview")["error"]
    run("upload", file="empty.txt", piece="")
    assert run("preview")["error"] == "empty.txt: there are no words to read in it"
