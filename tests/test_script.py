import pytest

from hub.errors import Place, SourceError
from hub.script.check import check_server
from hub.script.reader import read_script
from hub.script.values import parse_value

HEAD = "SERVER: parser\nOPERATIONS: parse\n\nPROGRAM: main\n"
TOKEN = {"text": "to boston", "score": 0.8, "count": 2, "limit": 3, "empty": ""}


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        (":text", True),
        (":empty", True),
        ("!:text", False),
        (":text & !:frame", True),
        (":frame && :text", False),
        (":frame | :text", True),
        (":text | :frame & :other", True),
        ("(:text | :frame) & :other", False),
        (":score > 0.5", True),
        (":score <= 0.5", False),
        (":count < :limit", True),
        (":count = 2", True),
        (":count != 2", False),
        (':text "to boston"', True),
        (":text ^ boston", True),
        (":count IN (1 2)", True),
        (":text > 3", False),
        (":frame != 1", False),
        ("$in(:turns session) == 4", True),
        ("$in(:text session)", False),
    ],
)
def test_conditions(condition, holds):
    assert parse_value("condition", condition, Place("", 0))(TOKEN, {"turns": 4}) is holds


def test_values_comments_and_continued_lines(write):
    text = ';; note\nSERVER: s\nINIT: :a 1 :b "x; y" \\\n  :c (1 two) :d {c name :e -2.5} ; note\nPROGRAM: p\n'
    assert read_script(write("s.pgm", text)).servers["s"].init == {
        "a": 1,
        "b": "x; y",
        "c": [1, "two"],
        "d": {"e": -2.5},
    }


def test_a_script_replaces_a_program_that_it_included(write):
    write("base.pgm", HEAD + "RULE: --> parser.parse\n")
    script = read_script(write("own.pgm", "#include base.pgm\nPROGRAM: main\nRULE: --> Builtin.nop\n"))
    assert [str(rule.targets[0]) for rule in script.programs["main"].rules] == ["Builtin.nop"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("RULE: :a parser.parse", 5, "expected CONDITION --> server.operation"),
        ("RULE: --> parsr.parse", 5, "no server parsr; did you mean parser?"),
        ("RULE: --> parser.pars", 5, "did you mean parse?"),
        ("RULE: --> mian", 5, "no program mian"),
        ("RULE: --> parser.parse\nOUTT: :a", 6, "did you mean OUT?"),
        ("RULE: --> parser.parse\nIN: text", 6, "unexpected text"),
        ('RULE: --> parser.parse\nIN: (:a "b)', 6, "quote is not closed"),
        ("RULE: --> parser.parse\nIN: $in(:a global)", 6, "namespace session"),
        ("RULE: --> parser.parse\nTIMEOUT: 0", 6, "seconds above 0"),
        ("RULE: --> parser.parse\nOUT: :a none!", 5, "does not wait"),
        ("RULE: --> parser.parse parser.parse\nOUT: :a", 5, "JOIN:"),
        ("RULE: --> main\nIN: :a", 6, "same token"),
        ("IN: :a", 5, "under a RULE:"),
        ("PROGRAM: main", 5, "already declared on line 4"),
        ("just words", 5, "expected DIRECTIVE"),
        ("RULE: " + "!" * 500 + ":a --> main", 5, "nested deeper"),
    ],
)
def test_mistakes_give_file_line_and_cause(write, text, line, cause):
    path = write("s.pgm", HEAD + text)
    with pytest.raises(SourceError) as caught:
        read_script(path)
    assert caught.value.place == Place(str(path), line)
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("keys", "cause"),
    [("IN: :txt", "does not take :txt; did you mean :text"), ("IN: :text\nOUT: :x", "does not give :x"), ("", "needs")],
)
def test_rules_are_checked_against_what_the_server_declares(write, keys, cause):
    script = read_script(write("s.pgm", HEAD + f"RULE: --> parser.parse\n{keys}"))
    with pytest.raises(SourceError, match=f"s.pgm:5: parser.parse {cause}"):
        check_server(script, "parser", {"parse": {"takes": ["text"], "needs": ["text"], "gives": ["parse"]}})
