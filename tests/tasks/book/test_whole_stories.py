"""A teacher's file reaches the book whole, or they are told what did not."""

import pytest

from tasks.book.file_format.model import Question
from tasks.book.file_format.reader import read_book

TOLD = "The hen walked to the barn and sat down."


@pytest.fixture
def read(write):
    for name in "abcd":
        write(f"{name}.svg", "<svg/>")
    return lambda text, name="story.md": read_book(write(name, text))


def paragraphs(book):
    return [[" ".join(words) for words in page.paragraphs] for page in book.pages]


def pictures(book):
    return ["".join(picture.file.stem for picture in page.pictures) for page in book.pages]


@pytest.mark.parametrize(
    ("text", "cover", "shown"),
    [
        ("![](a.svg)\n# Hen\n![](b.svg)\n\nOne.", "a", ["b"]),
        ("# Hen\n![](a.svg)\n\n---\n![](b.svg)\n\nOne.", "a", ["b"]),
        ("---\ntitle: Hen\ncover: a.svg\n---\n![](b.svg)\n\nOne.", "a", ["b"]),
        ("# Hen\n![](a.svg) ![](b.svg)\n\nOne.\n\n![](c.svg)\n\n---\nTwo.", "a", ["abc", ""]),
        ("# Hen\nOne.\n\n---\n![](a.svg)\n\n---\n![](b.svg)\n\nTwo.\n\n---\n![](c.svg)", "a", ["", "abc"]),
        ("# Hen\n## Monday\n![](a.svg)\n\nOne.\n## Tuesday\n![](art/B.SVG)\n\nTwo.", "a", ["a", "b"]),
    ],
)
def test_every_picture_has_a_place(read, text, cover, shown):
    book = read(text)
    assert (book.cover.file.stem, pictures(book), book.warnings, book.omissions) == (cover, shown, [], [])


def test_two_missing_pictures_of_one_name_are_not_guessed(read):
    book = read("![](one/a.svg)\n\nOne.\n\n![](two/a.svg)\n\nTwo.")
    assert (pictures(book), len(book.warnings)) == ([""], 2)


@pytest.mark.parametrize("heading", ["Good night, Hen", "The End"])
def test_a_last_page_may_be_only_a_heading(read, heading):
    book = read(f"# Hen\nOne.\n\n---\n## {heading}\n![](a.svg)")
    assert (paragraphs(book), pictures(book)) == ([["One."], [heading]], ["", "a"])


@pytest.mark.parametrize("name", ["story.md", "story.txt"])
@pytest.mark.parametrize("items", [["1. Mix it", "2. Bake it"], ["3) Ready.", "2) Steady.", "1) Go!"]])
def test_a_list_keeps_its_numbers_and_lines(read, name, items):
    book = read("She said this.\n\n" + "\n".join(items), name)
    assert paragraphs(book) == [["She said this.", *items]]
    assert [" ".join(words) for words in book.sentences] == ["She said this.", *items]


def test_markdown_counts_a_list_of_ones_and_keeps_a_year(read):
    assert paragraphs(read("1. Mix.\n1. Bake.\n\nWhen?\n\n1999. That was it.")) == [
        ["1. Mix.", "2. Bake.", "When?", "1999. That was it."]
    ]


@pytest.mark.parametrize("name", ["story.md", "story.txt"])
@pytest.mark.parametrize(
    ("opening", "title"),
    [
        ("The Red Hen\n", "The Red Hen"),
        ("My red hen\n", "My red hen"),
        ("THE HEN\n", "THE HEN"),
        ("Where Is the Hen?\n\n", "Where Is the Hen?"),
        ("The hen\nby Ann Lee\n", "The hen"),
        ("The Hen\n=======\n", "The Hen"),
        ("Title: A hen\n", "A hen"),
    ],
)
def test_a_title_is_set_apart(read, name, opening, title):
    book = read(opening + TOLD, name)
    assert (book.title, paragraphs(book), book.omissions) == (title, [[TOLD]], [])


@pytest.mark.parametrize(
    "text",
    [
        "Mary had a little lamb\nIts fleece was white as snow.",
        "One fine day a girl by the name of\nMia went out to fly her kite.",
        "Stop!\nThe hen ran off down the long road.",
        "Ann and Tom\nwent up the hill to fetch some water.",
    ],
)
def test_a_first_line_of_the_story_is_no_title(read, text):
    assert read(text, "story.txt").words == text.split()


def test_plain_text_needs_no_empty_lines_around_its_breaks(read):
    book = read("One.\n---\nTwo.\nPage 3\nThree.\nChapter 2\nFour.", "story.txt")
    assert paragraphs(book) == [["One."], ["Two."], ["Three."], ["Chapter 2", "Four."]]


@pytest.mark.parametrize(
    ("first", "chapter", "second"),
    [
        ("## Questions", "## Chapter 2", "## Questions"),
        ("### Quiz", "### Chapter 2", "### More questions"),
        ("Questions:", "Chapter 2", "QUESTIONS"),
    ],
)
def test_every_section_of_questions_is_asked(read, first, chapter, second):
    text = f"One.\n\n{first}\n1. Who?\n   Answer: hen\n\n{chapter}\n\nTwo.\n\n"
    book = read(text + f"{second}\n1. Where?\n   a) the pond\n   b) the barn\n   Answer: b\n", "story.txt")
    assert paragraphs(book) == [["One."], ["Chapter 2", "Two."]]
    assert book.questions == [Question("Who?", ["hen"], []), Question("Where?", ["the barn"], ["the pond"])]
    assert book.warnings == book.omissions == []


def test_a_chapter_about_questions_is_still_a_chapter(read):
    assert paragraphs(read("# Hen\n## Three Questions\nThe king had three.")) == [
        ["Three Questions", "The king had three."]
    ]


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("It won in the end.\n\nThe End", 'Line 3 is left out: "The End"'),
        ("[Mia]: Hello\n[Sam]: Woof\n\nOne.", 'Lines 1 to 2 are left out: "[Mia]: Hello" and on'),
        ("One.[1] Two.", "Notes in brackets are left out (1), such as [1]"),
        ("---\ntitle: Hen\nlevel: 2\n---\nOne.", "These fields of the front matter are left out: level"),
        ("One.\n## Questions\nWho?\nA: hen\n## Questions\nWhy?", "story.md:6: this question has no answer"),
        ("One.\n## Questions\nWho?\n![](a.svg)\nA: hen", "story.md:4: a picture among the questions is left out"),
        ("| a | b |\n|---|---|\n| c | d |", "story.md: a table is read as running text"),
    ],
)
def test_what_is_left_out_is_said(read, tmp_path, text, remark):
    (said,) = read(text).remarks(tmp_path)
    assert said.startswith(remark)


def test_a_chapter_that_only_looks_like_a_quiz_is_kept(read):
    book = read("# Hen\n## Two Questions\nA: Hello.\n\nB: Hello.")
    assert book.words[-2:] == ["B:", "Hello."] and "read as part of the story" in book.warnings[0]


def test_marks_are_no_omission(read):
    text = '# Hen\n> A **red** [hen](x.html) &amp; <i>her</i><br>egg.\n\n![A hen][1]\n\n- One.\n\n[1]: a.svg "Hen"'
    book = read(text.replace("[1]", "[hen]"))
    assert (pictures(book), book.omissions) == (["", "a"], [])
