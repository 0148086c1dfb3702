"""The book's questions, typed."""

from support import run

STORY = """\
# The Cat

The cat hid in the box.

## Questions

1. Where did the cat hide?
   - Answer: in the box
   - Wrong: on the box
2. Was it a dog?
   - Answer: no
   - Wrong: yes
"""


def test_the_shipped_transcripts():
    status, results, errors = run("test", "book")
    assert (status, len(results)) == (0, 2), errors


def test_a_teachers_own_questions(tmp_path):
    (tmp_path / "cat.md").write_text(STORY)
    _, turns, _ = run("chat", "book", "--data", tmp_path / "cat.md", stdin="on the box\nno\n")
    assert turns[0]["say"].endswith("Where did the cat hide?")
    assert turns[1]["say"] == "Not quite. The answer is in the box. Was it a dog?"
    assert "Yes, that's right! That was the last question. You got one out of two." in turns[2]["say"]
    assert turns[2]["done"]
