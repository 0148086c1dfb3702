import pytest

from hub.snapshots import Snapshot
from hubbub import HubbubError
from servers.domain.files import Domain
from servers.folders import TASKS
from servers.reading.book import Shelf
from tasks.book.file_format.model import Question
from tasks.book.file_format.pages import PAGE_WORDS
from tasks.book.file_format.reader import read_book

STORY = "# Zoë’s Café\n\n“Look!” said Zoë. She had 12 half-eaten buns.\n\n---\n\nThey were all for Mr. Xi.\n"


def texts(book):
    return [" ".join(page.words) for page in book.pages]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["story.md", "story.txt"])
def test_words_stay_as_printed_however_the_file_was_saved(tmp_path, encoding, name):
    (tmp_path / name).write_bytes(STORY.replace("\n", "\r\n").encode(encoding))
    book = read_book(tmp_path / name)
    assert book.title == "Zoë’s Café"
    assert texts(book) == ["“Look!” said Zoë. She had 12 half-eaten buns.", "They were all for Mr. Xi."]


@pytest.mark.parametrize(
    "text", ["WE SAW A BEAR\n\nIT WAS BIG", "the cat sat", "It was 3 - or 4 - o'clock.\n\nGo!", "cat\n\ndog\n\nhen"]
)
def test_a_bare_passage_keeps_every_word(write, text):
    book = read_book(write("passage.txt", text))
    assert (book.title, book.words) == ("passage", text.split())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "The Hen\n\nby Ann Lee\n\nA _red_ hen sat by a fir-\ntree. [Illustration: A\nhen]\n\nTHE END\n"),
        ("a.md", "---\ntitle: The Hen\n---\nA **red** [hen](x.html)<br>sat by a <!-- note --> fir-tree."),
        ("a.md", "#The Hen\n## Page 1\n    A red hen sat by a fir-tree.\n##\n* License: CC-BY\n* Text: Ann Lee"),
    ],
)
def test_marks_and_credits_are_not_read_aloud(write, name, text):
    book = read_book(write(name, text))
    assert (book.title, texts(book)) == ("The Hen", ["A red hen sat by a fir-tree."])


def test_long_text_is_cut_between_sentences_and_nothing_is_lost(write):
    text = "Then Mr. Fox ran off to the far wood. " * 20 + "\n\n" + "and on " * 100
    book = read_book(write("long.txt", text))
    assert book.words == text.split()
    assert max(len(page.words) for page in book.pages) <= PAGE_WORDS
    assert [page.words[-1] for page in book.pages[:3]] == ["wood."] * 3


def test_only_pictures_in_the_books_folder_are_used(write):
    inside, outside = write("book/art/a hen.svg", "<svg/>"), write("private.png", "")
    write("book/notes.txt", "")
    (inside.parent / "link.png").symlink_to(outside)
    refused = ["../private.png", outside, "art/link.png", "notes.txt", "https://example.org/a.png", "missing.png"]
    pages = [f"![]({address})\n\nA hen sat." for address in refused] + ["It ran.\n\n![A hen](art/a hen.svg)"]
    book = read_book(write("book/hen.md", "\n\n---\n\n".join(pages)))
    assert [page.pictures for page in book.pages] == [[]] * len(refused) + [[(inside, "A hen")]]
    assert len(book.warnings) == len(refused)


def test_a_missing_picture_is_watched_for(write, tmp_path):
    snapshot = Snapshot(tmp_path / "snapshot", "reading")
    with snapshot.in_use():
        book = read_book(write("hen.md", "![](hen.png)\n\n![](a%00.png)\n\nA hen sat."))
    assert len(book.warnings) == 2
    assert (str(tmp_path.resolve() / "hen.png"), None) in snapshot.stamps()


def test_another_code_page_gets_a_warning(tmp_path):
    (tmp_path / "a.txt").write_bytes("The hen was called Ряба.".encode("cp1251"))
    assert "save the file as UTF-8" in read_book(tmp_path / "a.txt").warnings[0]


def test_questions(write):
    text = "A hen sat.\n\n## Questions\n1. Who sat\n   down?\n   - [x] a hen\n   - [ ] a fox\n"
    text += "Why?\n**Answer:** eggs; tired\n"
    book = read_book(write("hen.md", text))
    assert book.words == ["A", "hen", "sat."]
    assert book.questions == [Question("Who sat down?", ["a hen"], ["a fox"]), Question("Why?", ["eggs", "tired"], [])]


def test_a_book_without_questions_gets_sentences_to_finish(write):
    book = read_book(write("hen.txt", "The hen walked to the barn. Pride goes before a fall. She laid a brown egg."))
    assert [(question.text.partition(": ")[2], question.answers, question.wrong) for question in book.questions] == [
        ("The hen walked to the ...", ["barn"], ["egg"]),
        ("She laid a brown ...", ["egg"], ["barn"]),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no words to read"),
        ("# A title alone\n\n...", "no words to read"),
        ("{\\rtf1 A hen sat.}", "plain text or Markdown"),
        ("A hen sat.\n\n## Questions\n\nWho sat?\n", r"bad.md:5: this question has no answer"),
    ],
)
def test_what_is_no_book_is_refused(write, text, cause):
    with pytest.raises(HubbubError, match=cause):
        read_book(write("bad.md", text))


@pytest.mark.parametrize("name", ["the-red-kite", "the-frog-who-wanted-the-moon"])
def test_our_stories_have_pictures_and_questions(name):
    book = read_book(TASKS / "book" / "stories" / f"{name}.md")
    assert [page.pictures[0].file.suffix for page in book.pages] == [".svg"] * 4
    assert [bool(question.answers and question.wrong) for question in book.questions] == [True] * 3


def test_published_books_lose_their_front_and_back_matter(corpora):
    books = {path.name[:4]: read_book(path) for path in (corpora / "stories").iterdir()}
    for book in books.values():
        assert not {"gutenberg", "[illustration]", "license:", "##"} & {word.lower() for word in book.words}
        assert book.questions and book.credits
    peter, aesop = books["pete"], books["aeso"]
    assert (peter.title, peter.words[:2], peter.words[-1]) == ("The Tale of Peter Rabbit", ["Once", "upon"], "supper.")
    assert (aesop.words[:2], aesop.words[-1]) == (["THE", "WOLF"], "fall.")


def test_chapters_of_one_name_are_told_apart(write):
    path = write("tales.txt", "TALES\n\nTHE HEN\n\nA hen sat.\n\nTHE HEN\n\nA hen ran.")
    assert [texts(read_book(path, name)) for name in ("the hen", "hen (2)")] == [["A hen sat."], ["A hen ran."]]
    with pytest.raises(HubbubError, match=r"THE HEN; THE HEN \(2\)"):
        read_book(path, "hen")


def test_a_long_book_is_retold_a_chapter_at_a_time(write):
    def shelf(sentences):
        chapters = [f"## Tale {number}\n\n" + "The hen sat on her nest. " * sentences for number in range(3)]
        return Shelf(Domain("book"), write("tales.md", "\n\n".join(["# Tales", "## Part One", *chapters])))

    assert len(shelf(20).part(0, 0).words) == 368
    long = shelf(200)
    end = long.book(0).part_ends[0]
    assert [len(part.words) for part in long.book(0).parts] == [1204, 1202, 1202]
    assert [long.part(0, page).title for page in (0, end - 1, end)] == ["Tales", "Tales", "Tale 1"]


def test_a_chapter(write):
    path = write("tales.txt", "TALES\n\nTHE RED HEN\n\nA hen sat.\n\nTHE RED FOX\n\nA fox ran.\n\nTHE OWL\n\nIt flew.")
    book = read_book(path, "fox")
    assert (book.title, texts(book)) == ("THE RED FOX", ["A fox ran."])
    for name, cause in (("red", "2 chapters match"), ("the oul", "did you mean THE OWL")):
        with pytest.raises(HubbubError, match=cause):
            read_book(path, name)
