import pytest

from hub.errors import Place, SourceError
from hub.script.check import check_server
from hub.script.reader import read_script
from hub.script.values import parse_value

HEAD = "SERVER: parser\nOPERATIONS: parse\n\nPROGRAM: main\n"
MEMBER = "SERVER: other\nGROUP: all\nOPERATIONS: parse\n"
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
        (":count != $in(:turns session)", True),
        (":count != $in(:absent session)", True),
        ("$in(:absent session) != :count", True),
        (":count != :count", False),
        (":frame != :other", False),
        (":count = :frame", False),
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


def test_a_group_is_its_members_in_the_order_declared_each_once(write):
    write("base.pgm", HEAD + "RULE: --> all.parse some.parse\n" + MEMBER)
    own = "#include base.pgm\nSERVER: own\nGROUP: some all\nOPERATIONS: parse\n"
    script = read_script(write("own.pgm", own + "SERVER: parser\nGROUP: all\nOPERATIONS: parse\n"))
    assert [target.server for target in script.programs["main"].rules[0].targets] == ["parser", "other", "own"]


def test_a_groups_members_are_checked_against_its_rules(write):
    script = read_script(write("s.pgm", HEAD + "RULE: --> all.parse\nIN: :text\n" + MEMBER))
    with pytest.raises(SourceError, match=r"s.pgm:5: other.parse does not take :text"):
        check_server(script, "other", {"parse": {"takes": [], "needs": [], "gives": []}})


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
        ("RULE: --> parser.parse\nONLY: :a", 5, "ONLY: needs a fan-out"),
        ("RULE: --> parser.parse\nGRACE: 0", 5, "GRACE: needs a fan-out"),
        ("RULE: --> parser.parse\nONLY: :a :b", 6, "expected one key"),
        ("RULE: --> parser.parse\nONLY: parser", 6, "unexpected parser"),
        ("RULE: --> parser.parse\nGRACE: -1", 6, "seconds from 0 up"),
        ("RULE: --> all.parse\nGRACE: 1\nOUT: none!\n" + MEMBER, 5, "GRACE: has no meaning"),
        ("RULE: --> all.parse\nOUT: :a\n" + MEMBER, 5, "JOIN:"),
        ("RULE: --> al.parse\n" + MEMBER, 5, "did you mean all?"),
        ("RULE: --> all.pars\n" + MEMBER, 5, "OPERATIONS of other, which joins all at "),
        ("RULE: --> all.parse Builtin.nop\n" + MEMBER, 5, "Builtin cannot be part"),
        ("SERVER: other\nGROUP: parser", 6, "parser is the name of a server"),
        ("SERVER: other\nGROUP: a.b", 6, "no dot"),
        ("SERVER: parsr\nRUN: never", 5, "to switch off; did you mean parser?"),
        ("IN: :a", 5, "under a RULE:"),
        ("PROGRAM: main", 5, "already declared on line 4"),
        ("just words", 5, "expected DIRECTIVE"),
        ("RULE: " + "!" * 500 + ":a --> main", 5, "nested deeper"),
        pytest.param("RULE: " + "!(:a&" * 330 + ":a" + ")" * 330 + " --> main", 5, "nested deeper", id="deep and"),
        pytest.param("SERVER: s\nOPERATIONS: " + "o" * 201, 6, "limit of 200", id="a name too long to send"),
        ("RULE: :a IN (1234567890123456789) --> main", 5, "at most 18 digits"),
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


def test_a_block_with_only_init_changes_the_included_server_s_arguments(write):
    write("base.pgm", "SERVER: parser\nSTART: a.b:C\nINIT: :x 1 :y 2\nOPERATIONS: parse\n\nPROGRAM: main\n")
    block = read_script(write("mine.pgm", "#include base.pgm\nSERVER: parser\nINIT: :y 3\n")).servers["parser"]
    assert (block.start, block.operations, block.init) == ("a.b:C", ["parse"], {"x": 1, "y": 3})


def test_only_brackets_and_negations_that_enclose_count_as_nesting():
    place, side_by_side = Place("s.pgm", 1), " & ".join(["!(:count != 2)"] * 40)
    assert parse_value("pairs", f':a "{"!(" * 40}"', place) == {"a": "!(" * 40}
    assert parse_value("condition", side_by_side, place)(TOKEN, {})
    assert parse_value("condition", "!(:text & " * 16 + ":text" + ")" * 16, place)(TOKEN, {})


def test_a_comment_may_follow_any_directive(write):
    text = 'SERVER: s\nSTART: "a;b.py:S" ; ours\nPROGRAM: main\nRULE: :a --> main ; a --> b\nSET: :b ; as it is'
    script = read_script(write("s.pgm", text))
    (rule,) = script.programs["main"].rules
    assert (script.servers["s"].start, rule.when, rule.sets[0].target.name) == ("a;b.py:S", ":a", "b")
