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


def test_an_answer_cannot_be_taken_back():
    objections = ["no", "not Mia", "not red", "go back", "cancel", "change my answer"]
    lines = [line for objection in objections for line in ("number two", "red", objection, "a tree", "/new")]
    _, turns, _ = run("chat", "book", stdin="\n".join(lines[:-1]) + "\n")
    assert len(turns) == 5 * len(objections)
    for objected, answered in zip(turns[3::5], turns[4::5], strict=True):
        assert "Where did the kite get stuck?" in objected["say"] and "right" not in objected["say"]
        assert (objected["state"]["answer"], objected["constraints"]) == ("1 answered", {})
        assert answered["say"] == "Yes, that's right! Who got the kite down?"


def test_a_command_is_an_answer_only_to_the_question_that_lists_it(tmp_path):
    more = "".join(f"1. Then what?\n   - Answer: {answer}\n" for answer in ("help", "help", "stop", "go back"))
    (tmp_path / "cat.md").write_text(STORY + more)
    said = "help\nin the box\nno\nhelp\nhelp\nstop\ngo back\n"
    _, turns, _ = run("chat", "book", "--data", tmp_path / "cat.md", stdin=said)
    assert turns[1]["say"] == "Let's try that one again. Where did the cat hide?"
    assert all(turn["say"].startswith("Yes, that's right!") for turn in turns[2:])
    assert "You got six out of six." in turns[-1]["say"]
