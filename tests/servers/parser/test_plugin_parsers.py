"""Parsers that a task file adds, beginning with the manual's example. Spoken turns are synthesized by flite."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from support import HUBBUB, files_in, run

from hub.errors import HubbubError
from hubbub import System
from hubbub.authoring.checks.domain import check_domain
from servers.parser.server import Parser

PAGE = "docs/extending/parsers.md"
NOW = "2030-05-14T10:40"
SHOP = """Frame: Order
  [cake]+
    Prompt: "Which cake?"
  [day]+
    Type: date
    Prompt: "Which day?"
  [guests]
    Type: number
    Range: 1 20
  [note]
Frame: Complaint
  Confirm: "Is that all?"
  [reason]+
    Prompt: "What went wrong?"
"""


def domain_of(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return str(folder)


@pytest.fixture(scope="module")
def bakery(tmp_path_factory):
    return domain_of(tmp_path_factory.mktemp("bakery"), files_in(PAGE))


@pytest.fixture
def shop(tmp_path):
    """Makes a domain with no grammar, and a parser P0, P1... for each expression that `read` is to return."""

    def make(*returned, task=SHOP):
        hooks = ["from hubbub import Parser, Reading"]
        hooks += [f"class P{n}(Parser):\n def read(self, words, question): return {r}" for n, r in enumerate(returned)]
        lines = "".join(f"Parser: P{number}\n" for number in range(len(returned)))
        return domain_of(tmp_path, {"hooks.py": "\n".join(hooks), "shop.task": lines + task})

    return make


def values(concepts):
    return [(concept["name"].lower(), concept["value"]) for concept in concepts]


def shown_after(command):
    page = (Path(__file__).parents[3] / PAGE).read_text()
    return re.search(rf"^\$ [^\n]*{command}[^\n]*\n(.*?)```", page, re.M | re.S)[1]


def test_the_manuals_chat_goes_as_shown(bakery):
    shown = shown_after("hubbub chat")
    typed = re.findall(r"You: +(.*)", shown)
    status, turns, _ = run("chat", bakery, "--now", NOW, stdin="\n".join(typed))
    assert status == 0
    assert [turn["say"] for turn in turns] == re.findall(r"System: (.*)", shown)
    assert turns[-1]["state"] == {"cake": "tiramisu", "day": "2030-12-25", "name": "ada lovelace"}


def test_hubbub_parse_shows_the_merged_readings(bakery):
    line = "a tiramisoo for Friday"
    printed = subprocess.run([*HUBBUB, "parse", bakery], input=line, text=True, capture_output=True, check=True)
    assert printed.stdout.strip() == shown_after("hubbub parse").strip()
    _, (fields,), _ = run("parse", bakery, stdin=line)
    assert [(one["parser"], one["name"]) for one in fields["readings"]] == [("Forgiving", "Cake"), ("grammar", "Date")]
    assert "tiramisoo" not in fields["skipped"]


def test_the_example_passes_the_check_and_a_misnamed_parser_does_not(bakery, tmp_path):
    status, _, errors = run("check", bakery)
    assert (status, errors) == (0, "")
    files = files_in(PAGE)
    files["bakery.task"] = files["bakery.task"].replace("Forgiving", "Forgivin")
    status, findings, _ = run("check", domain_of(tmp_path, files))
    assert status and "did you mean Forgiving" in str(findings)


def test_the_example_reads_a_spoken_turn(bakery, caller):
    _, (heard,), _ = run("listen", bakery, caller("gingerbread for christmas"), "--now", NOW)
    assert heard["slots"] == {"cake": "gingerbread", "day": "2030-12-25"}


def test_a_parser_reads_the_nbest_list_and_tells_end_pointing(bakery):
    parser = Parser(bakery)
    (entry,) = parser.parse("", nbest=[{"text": "for halloween", "share": 1.0}]).nbest
    assert values(entry["concepts"]) == [("day", "october thirty first")]

    def is_complete(text):
        words = [{"word": word, "start": 0, "end": 0} for word in text.split()]
        return parser.parse(text, words, dialogue_state="ask:Order.name").complete

    assert is_complete("it is ada") and not is_complete("it is") and not is_complete("it is ada um")


@pytest.mark.parametrize(
    ("reading", "said", "state"),
    [
        ('"day", [1, 2]', "zork next friday", {"day": "2030-05-24"}),
        ('"day", [0], "2030-12-25"', "zork", {"day": "2030-12-25"}),
        ('"Date", [0], "December 25"', "zork", {"day": "2030-12-25"}),
        ('"day", [0]', "zork", {}),
        ('"GUESTS", [0], 12', "dozen", {"guests": 12}),
        ('"guests", [0], 144', "gross", {}),
        ('"guests", [0], "twelve bananas"', "zork", {}),
        ('"note", range(len(words))', "No nuts, please", {"note": "no nuts please"}),
    ],
)
def test_a_reading_fills_a_slot_through_its_type_and_range(shop, reading, said, state):
    with System(shop(f"[Reading({reading})]")) as system, system.call(now=NOW) as call:
        assert call.say(said).state == state


def test_a_reading_enters_a_frame_and_is_told_what_was_asked(shop):
    domain = shop(
        '[Reading("Complaint", [0])] if words == ["ugh"] else []',
        '[Reading("reason", [0], question.frame)] if question.slot == "reason" else []',
    )
    with System(domain) as system, system.call(now=NOW) as call:
        assert call.say("ugh").asks == "reason"
        assert call.say("stale").state == {"reason": "Complaint"}


@pytest.mark.parametrize(
    ("returned", "kept"),
    [
        (['[Reading("note", [2])]'], [("date", "next friday"), ("note", "zork")]),
        (['[Reading("note", [1])]'], [("date", "next friday")]),
        (['[Reading("note", [0, 1])]'], [("note", "next friday")]),
        (['[Reading("note", [2])]', '[Reading("cake", [2])]'], [("date", "next friday"), ("note", "zork")]),
        (['[Reading("note", [2])]', '[Reading("cake", range(3))]'], [("cake", "next friday zork")]),
        (
            ['[Reading("note", [3]), Reading("cake", [2])]'],
            [("date", "next friday"), ("cake", "zork"), ("note", "please")],
        ),
    ],
)
def test_the_longer_reading_wins_and_then_the_earlier_parser(shop, returned, kept):
    assert values(Parser(shop(*returned)).parse("next friday zork please").concepts) == kept


def test_the_words_of_a_dropped_reading_are_unexplained(shop):
    meaning = Parser(shop('[Reading("note", [1, 2])]')).parse("next friday zork please")
    assert (meaning.covered, meaning.coverage) == ([1, 2, 3], 0.75)


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ('[("cake", [0])]', "read gave a tuple, not a hubbub.Reading"),
        ('Reading("cake", [0])', "'Reading' object is not iterable"),
        ('[Reading("cakes", [0])]', "the domain has no slot, frame or net cakes; did you mean cake"),
        ('[Reading("cake", [1])]', "the positions of cake must be a list or range of numbers from 0 to 0"),
        ('[Reading("cake", words)]', "the positions of cake must be"),
        ('[Reading("cake", 0)]', "the positions of cake must be"),
        ('[Reading("cake", [])]', "the positions of cake must be"),
        ('[Reading("cake", [0], 1.5)]', "the value of cake is a float"),
        ('[Reading("cake", [0], " ")]', "the value of cake is empty"),
        ("{}[words[0]]", r"hooks.py:3: KeyError: 'zork'"),
    ],
)
def test_a_faulty_parser_is_named(shop, returned, cause):
    with pytest.raises(HubbubError, match=f"^the parser P0: (?=.*hooks.py:3: ).*{cause}"):
        Parser(shop(returned)).parse("zork")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("def parse(self, words, question): ...", r"hooks.py:2: the parser P0 needs a method read"),
        ("def read(self, words): ...", r"hooks.py:3: read in the parser P0 must take \(self, words, question\)"),
        ("def __init__(self, model): ...\n def read(self, *_): ...", "hooks.py:2: the parser P0 is made with no"),
    ],
)
def test_a_class_that_breaks_the_contract_is_refused_at_its_line(shop, tmp_path, body, cause):
    domain = shop("[]")
    (tmp_path / "hooks.py").write_text(f"from hubbub import Parser\nclass P0(Parser):\n {body}\n")
    with pytest.raises(HubbubError, match=cause):
        Parser(domain)
    assert any(re.search(cause, f"{one.place}: {one.message}") for one in check_domain(domain))


@pytest.mark.parametrize(
    ("value", "heard"), [("size 9", "size nine"), ("huge", None), ("size 9 bananas", None), ("size 9 size 8", None)]
)
def test_an_outsiders_type_gets_only_words_that_its_net_matches_whole(shop, tmp_path, value, heard):
    domain = shop(f'[Reading("shoe", [0], "{value}")]', task=SHOP + "  [shoe]\n    Type: size\n")
    with (tmp_path / "hooks.py").open("a") as hooks:
        hooks.write("\nfrom hubbub import SlotType\nclass Size(SlotType):\n")
        hooks.write(r' grammar = "#include numbers.gra\n[Size]\n (size [Number])\n;"')
    assert values(Parser(domain).parse("zork").concepts) == ([("shoe", heard)] if heard else [])


def test_the_manuals_free_text_answer_leaves_commands_alone(shop, tmp_path):
    example = re.search(r'if question.slot == "message".*\n.*', (Path(__file__).parents[3] / PAGE).read_text())[0]
    domain = shop("[]", task=SHOP + "  [message]\n")
    hooks = "from hubbub import Parser, Reading\nclass P0(Parser):\n def read(self, words, question):\n  "
    (tmp_path / "hooks.py").write_text(hooks + example)
    parser = Parser(domain)
    said = ["help", "repeat that", "operator", "goodbye", "help me lift it"]
    heard = [values(parser.parse(text, dialogue_state="ask:Complaint.message").concepts)[0][0] for text in said]
    assert heard == ["help", "repeat", "operator", "goodbye", "message"]


def test_a_call_goes_on_after_its_parser_fails(shop):
    with System(shop('[Reading("cake", [0], {"a": "sponge"}[words[0]])]')) as system, system.call() as call:
        assert "the parser P0" in call.say("zork").error
        assert call.say("a").state == {"cake": "sponge"}


def test_an_error_quotes_no_word_in_a_task_with_a_secret(shop):
    with pytest.raises(HubbubError, match=r"P0: .*hooks.py:3: KeyError: the cause is withheld") as raised:
        Parser(shop("{}[words[0]]", task=SHOP + "    Secret: yes\n")).parse("swordfish")
    assert "swordfish" not in str(raised.value)


def test_an_installed_package_registers_a_parser(tmp_path, write):
    files = files_in(PAGE)
    write("bakery_tools.py", files.pop("hooks.py"))
    write("bakery_tools-1.dist-info/METADATA", "Name: bakery-tools\nVersion: 1\n")
    write("bakery_tools-1.dist-info/entry_points.txt", "[hubbub.parsers]\nForgiving = bakery_tools:Forgiving\n")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    _, turns, _ = run("chat", domain_of(tmp_path, files), stdin="cheescake", env=os.environ | {"PYTHONPATH": path})
    assert turns[-1]["state"] == {"cake": "cheesecake"}
