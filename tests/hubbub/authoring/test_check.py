import random
import re
from pathlib import Path
from unittest import mock

import pytest
from support import make_domain, run

from hub.errors import HubbubError
from hub.script.reader import read_script
from hubbub.authoring import wiring
from hubbub.authoring.checks.domain import check_domain
from hubbub.authoring.new import new_domain
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.lexicon.dictionary import read_dictionary
from servers.folders import TASKS
from servers.generator.macros import load_templates

LIBRARY = {
    "loans.task": """\
Table: books "books.csv"
Table: branches "branches.csv"
List: [Branch] "select name from branches"
Frame: Loan
  Confirm: "[book].title from [branch], is that right?"
  Save: loan
  [branch]+
    Prompt: "Which branch?"
    Lookup: "select name as value, closes from branches where name = '!'"
  [genre]+
    Prompt: "What kind?"
    Keys: 1 "poems" 2 "crime" 0 "help"
    Example: "poetry"
    Sql: "genre = '!'"
  [weeks]
    Type: number
    Range: 1 4
    When: [genre] = "poetry"
  [book]+
    Less: pages "shorter" "shortest"
    Tells: pages "how long"
    Options: "select title, title as label, pages from books
              where $[where]"
""",
    "loans.gra": """\
[request]
    (*WISH [Genre] *from *[Branch])
WISH
    (i'd like)
;
[Genre]
    (crime)
    ([_poetry])
;
[_poetry]
    (poems)
    (poetry)
;
""",
    "loans.j2": """\
{% macro greet() %} Library. {% endmacro %}
{% macro describe_one(one) %} {{ one.title }}, {{ one.pages | counted("page") }}. {% endmacro %}
{% macro present_book() %} {% for row in act.rows %} {{ describe_one(row) }} {% endfor %} {% endmacro %}
{% macro saved() %} {{ branch.upper() }}: {{ branch.closes | time }}. {{ book.note | default("") }} {% endmacro %}
""",
    "loans.pgm": """\
SERVER: parser
START: servers.parser.server:Parser
OPERATIONS: parse
PROGRAM: new_call
RULE: :text --> parser.parse
IN: :text
OUT: :parse
RULE: --> tidy
PROGRAM: tidy
""",
    "loans.chat": "You: crime\nState: genre = crime\n",
    "books.csv": "title,genre,pages\nOdes,poetry,90\n",
    "branches.csv": "name,closes\nHarbor,17:00\n",
}

# The text to replace, its replacement, and the one finding that comes of it.
MISTAKES = [
    ('Prompt: "Which', 'Promt: "Which', "task:8 error unknown directive Promt; did you mean Prompt?"),
    ('Prompt: "Which', 'Prompt "Which', "task:8 error a colon is missing"),
    ("Table: books", "Tabel: books", "task:1 error unknown directive Tabel; did you mean Table?"),
    ('"books.csv"', '"book.csv"', "task:1 error cannot read"),
    ('"branches.csv"', '"branches.csv', "task:2 error no closing quote"),
    ("  [weeks]\n", "  [genre]\n", "task:15 error already declared on line 10"),
    ("    Type: number\n", "    Like: [book]\n", "task:16 error no slot [book] above this line"),
    ("PROGRAM: new_call", "PROGRAM new_call", "pgm:4 error a colon is missing"),
    ('branches "branches.csv"', "branches", "task:2 error expected Table:"),
    ("Odes,poetry,90", "Odes,poetry,90,1", "csv:2 error the value 1 is in a column that has no name"),
    ('"select name from branches"', "select name from branches", "task:3 error expected List:"),
    ("name from branches", "name from branch", "task:3 error no such table: branch; did you mean branches?"),
    ("name from branches", "name from branches where 0", "task:3 warning this List: finds no words"),
    ("Frame: Loan", "Frame: Book Loan", "task:4 error expected Frame: Name"),
    ("Frame: Loan\n", "", "task:4 error needs a Frame: above it"),
    ("from [branch],", "from [brunch],", "task:5 error no slot [brunch]; did you mean [branch]?"),
    ("[book].title", "[book].titel", "task:5 error [book] has no column titel; did you mean title?"),
    ("from [branch],", "on $[todya],", "task:5 warning $[todya] has no value; did you mean today?"),
    ("[branch]+", "[branch+", "task:7 error expected a slot"),
    ("[genre]+", "[genre]++", "task:10 error expected a slot"),
    ('    Prompt: "What kind?"\n', "", "task:10 warning [genre] is required but has no question"),
    ("  Save: loan\n", "", "task:5 warning Loan is confirmed, but nothing is stored; add Save: loan"),
    ('Which branch?"', "Which branch?", "task:8 error no closing quote"),
    ('$[where]"', "$[where]", "task:22 error no closing quote"),
    ("name = '!'", "name = '!", "task:9 error a ' in this string is never closed"),
    ("value, closes", "value, close", "task:9 error no such column: close; did you mean closes?"),
    ("genre = '!'", "kind = '!'", "task:14 error no such column: kind; the columns are title, genre"),
    ("where $[where]", "", "task:14 warning this Sql: is never used"),
    (
        '2 "crime"',
        '2 "crimes"',
        'task:10 warning "crimes" does not fill [genre]: it does not parse; did you mean crime?',
    ),
    ('Example: "poetry"', 'Example: "harbor"', "task:10 warning does not fill [genre]: it parses as [Branch]"),
    ("Type: number", "Type: integer", "task:16 error expected Type:"),
    ("    Type: number\n    Range: 1 4\n", "", "task:15 error nothing fills [weeks]"),
    ('= "poetry"', '= "poems"', 'task:18 warning [genre] is never "poems": those words give the value "poetry"'),
    ('When: [genre] = "poetry"', 'Implies: [genre] = "crim"', "task:18 warning did you mean crime?"),
    ('Example: "poetry"', 'When: [weeks] = "9"', "task:13 warning outside its Range:"),
    ("When: [genre]", "When: [genra]", "task:18 error did you mean [genre]?"),
    ("Less: pages", "Less: length", "task:20 error [book] has no column length; it has title, label, pages"),
    ("Tells: pages", "Tells: page", "task:21 error did you mean pages?"),
    ("Frame: Loan", 'Templates: "gone.j2"\nFrame: Loan', "task:4 error there is no file"),
    ("*WISH [Genre]", "*WISH [Genra]", "gra:2 error there is no net [Genra]; did you mean [Genre]?"),
    ("*from", "*[Date]", "gra:2 error there is no net [Date]; add #include dates.gra"),
    ("([_poetry])", "([_poetri])", "gra:8 error did you mean [_poetry]?"),
    ("([_poetry])", "([_poetry]", "gra:8 error no closing parenthesis"),
    ("[Genre]\n", "[Genre\n", "gra:6 error one word in brackets"),
    ("[Genre]\n", "[Genres]\n", "gra:2 error there is no net [Genre]; did you mean [Genres]?"),
    ("[Genre]\n", " [Genre]\n", "gra:6 error a net's name is not indented"),
    ("(crime)", "(crime | murder)", "gra:7 error no groups"),
    ("[_poetry]\n", "[chat]\n (nice day)\n;\n[_poetry]\n", "gra:10 warning [chat] is unused: no net calls it"),
    ("*[Branch])", "*[Branch] [Week])\n (WISH)\nWISH\n (a)\n;\n[Week]\n (b)", "gra:7 warning did you mean [weeks]?"),
    ("(crime)", "(crime)\n (zorblat)\n (blorfix) #%%0%%", "gra:8 warning zorblat is not in the dictionary"),
    ("greet()", "gret()", "j2:1 error gret is not a dialogue act, and nothing calls it; did you mean greet?"),
    ("greet()", "prompt_genra()", "j2:1 error no slot or frame genra; did you mean genre?"),
    ("Library. {% endmacro %}", "Library.", "j2:1 error 'endmacro'"),
    ("one.title }}", "one.title }", "j2:2 error unexpected '}'"),
    ("one.pages", "one.page", "j2:2 error [book] has no column page; did you mean pages?"),
    ("describe_one(row)", "describe_on(row)", "j2:3 error there is no macro describe_on; did you mean describe_one?"),
    ("branch.closes", "branch['opens']", "j2:4 error [branch] has no column opens"),
    ("branch.closes", "genre.closes", "j2:4 error it has no Lookup: or Options:"),
    ("branch.closes", "brunch.closes", "j2:4 error brunch is not a slot of the task; did you mean branch?"),
    ("| time", "| tyme", "j2:4 error there is no filter tyme; did you mean time?"),
    ("server:Parser", "server:Parse", "pgm:1 error has no subclass of Server named Parse"),
    ("START: servers.parser.server:Parser\n", "", "pgm:1 error has no START: line"),
    ("SERVER: parser", "SERVER: the parser", "pgm:1 error expected one name"),
    ("OPERATIONS: parse", "OPERATIONS: parse rescor", "pgm:1 error no operation rescor; did you mean rescore?"),
    ("OPERATIONS: parse", "OPERATION: parse", "pgm:3 error did you mean OPERATIONS?"),
    ("OPERATIONS: parse", "OPERATIONS: parse,", "pgm:3 error unexpected ,"),
    ("PROGRAM: new_call", "PROGRAM: begin", "pgm:1 error there is no program new_call"),
    (":text -->", ":text ->", "pgm:5 error expected CONDITION"),
    ("parser.parse\n", "parsr.parse\n", "pgm:5 error did you mean parser?"),
    ("IN: :text", "IN: :txt", "pgm:5 error parser.parse does not take :txt; did you mean :text?"),
    ("IN: :text", "IN: text", "pgm:6 error unexpected text"),
    ("State: genre", "State: genra", "chat:2 error did you mean genre?"),
]


@pytest.fixture(scope="module", autouse=True)
def dictionary_read_once():
    entries = read_dictionary()
    with mock.patch("hubbub.authoring.checks.pronunciations.read_dictionary", lambda words: entries.keys() & words):
        yield


def changed(*changes):
    files = dict(LIBRARY)
    for old, new in changes:
        name = next(name for name, text in files.items() if old in text)
        files[name] = files[name].replace(old, new, 1)
    return files


def findings(folder, files):
    found = check_domain(str(make_domain(folder, files)))
    return [f"{Path(one.place.file).suffix[1:]}:{one.place.line} {one.severity} {one.message}" for one in found]


def test_a_sound_domain_has_no_findings(tmp_path):
    assert findings(tmp_path, LIBRARY) == []


@pytest.mark.parametrize(("old", "new", "expected"), MISTAKES)
def test_one_mistake_is_one_finding(tmp_path, old, new, expected):
    (found,) = findings(tmp_path, changed((old, new)))
    place, severity, words = expected.split(" ", 2)
    assert found.startswith(f"{place} {severity} ")
    assert words in found


def test_mistakes_in_every_file_are_found_in_one_run(tmp_path):
    wanted = [
        "Promt",
        "kind = ",
        "Type: integer",
        "Less: length",
        "[Genra]",
        "(crime | ",
        "gret",
        "one.title }",
        "tyme",
    ]
    wanted += ["IN: :txt", "parse rescor", "State: genra"]
    changes = [next((old, new) for old, new, _ in MISTAKES if text in new) for text in wanted]
    status, found, _ = run("check", make_domain(tmp_path, changed(*changes)))
    assert status == 1
    assert [f"{Path(one['file']).suffix[1:]}:{one['line']}" for one in found] == [
        *"task:8 task:14 task:16 task:20 chat:2 gra:2 gra:7 j2:1 j2:2 j2:4 pgm:1 pgm:5".split()
    ]


def test_a_complete_hook_may_add_the_columns_that_it_names(tmp_path):
    files = changed(("one.pages", "one.fine ~ one.fien")) | {"hooks.py": "def complete(_, row):\n    row['fine'] = 1\n"}
    (found,) = findings(tmp_path, files)
    assert found.startswith("j2:2 warning [book] has no column fien")


def test_rows_with_no_label_and_a_misnamed_template_file(tmp_path):
    files = changed((" title as label,", ""))
    files["loan.j2"] = files.pop("loans.j2")
    unworded, unused = findings(tmp_path, files)
    assert unworded.startswith("task:19 warning there is no template for these rows")
    assert unused.startswith("j2:1 warning this file is not used: name it loans.j2")


def test_a_pasted_pronunciation_settles_its_warning(tmp_path):
    files = changed(("Harbor", "Zorblat"))
    (guess,) = check_domain(str(make_domain(tmp_path, files)))
    assert re.fullmatch(r'Pronounce: zorblat "Z [A-Z01 ]+ T"', guess.paste)
    assert findings(tmp_path, files | {"loans.task": files["loans.task"] + guess.paste}) == []
    assert findings(tmp_path, changed(("Harbor", "Zorblat"), ("List:", "Typed_List:"))) == []


@pytest.mark.parametrize("seed", range(12))
def test_whatever_stops_start_up_is_an_error(tmp_path, seed):
    chance, files = random.Random(seed), dict(LIBRARY)
    for name in chance.choices(["loans.task", "loans.task", "loans.gra", "loans.j2", "loans.pgm"], k=3):
        at = chance.randrange(len(files[name]))
        files[name] = files[name][:at] + chance.choice(["", '"', "\n", "[", "x"]) + files[name][at + 2 :]
    errors = [
        f"{one.place}: {one.message}"
        for one in check_domain(str(make_domain(tmp_path, files)))
        if one.severity == "error"
    ]
    try:
        domain = Domain(tmp_path)
        load_grammar(domain), load_templates(domain), read_script(domain.script_file)
    except HubbubError as error:
        assert str(error) in errors


@pytest.mark.parametrize("task", sorted(TASKS.glob("*/*.task")), ids=lambda task: task.stem)
def test_the_built_in_domains_have_no_errors(task):
    assert [one for one in check_domain(task.stem) if one.severity == "error"] == []


def test_the_wiring_is_drawn(write):
    script = read_script(write("loans.pgm", LIBRARY["loans.pgm"]))
    assert "\n".join(wiring.as_text(script)).split("\n")[1:6] == [
        "new_call  (loans.pgm:4)",
        "├─> parser.parse  if :text",
        "│     sends text",
        "│     takes parse",
        "└─> tidy",
    ]
    assert list(wiring.as_mermaid(script))[1:] == [
        '  n0("new_call") -.-> n1("tidy")',
        '  n0 -- "parse" --> n2["parser"]',
    ]


@pytest.mark.parametrize(("flags", "own_files"), [([], {"nlu.yml", "faq.csv"}), (["--grammar"], {"cafe_2.gra"})])
def test_a_new_domain_works_under_its_folders_name_and_never_overwrites(tmp_path, flags, own_files):
    folder = tmp_path / "Café 2"
    written = [Path(line["file"]) for line in run("new", folder, *flags)[1]]
    assert {path.name for path in written} == {"cafe_2.task", "cafe_2.j2", "cafe_2.chat", "items.csv", *own_files}
    assert Domain(folder).name == "cafe_2"
    status, findings, _ = run("check", folder)
    assert (status, [finding for finding in findings if "accuracy" not in finding]) == (0, [])
    status, calls, _ = run("test", folder)
    assert (status, calls[0]) == (
        0,
        {"file": str(folder / "cafe_2.chat"), "line": 4, "name": "an order", "passed": True},
    )
    for path in written:
        path.unlink() if path.name != "items.csv" else path.write_text("mine")
    with pytest.raises(HubbubError, match=r"items\.csv is already there"):
        new_domain(folder)
    assert [path.read_text() for path in folder.iterdir()] == ["mine"]


@pytest.mark.parametrize("model", ["clinic", "coffee", "travel"])
def test_a_copy_of_a_built_in_domain_works_under_its_new_name(tmp_path, model):
    assert run("new", tmp_path / "mine", "--from", model)[0] == 0
    assert run("chat", tmp_path / "mine")[1][0]["say"] == run("chat", model)[1][0]["say"]
