"""`hubbub parse` on Phoenix grammars, and each deliberate difference from the original."""

import subprocess

import pytest
from support import HUBBUB, run


@pytest.fixture
def files(write):
    def write_files(grammar, **frames):
        text = "".join(f"FRAME: {frame}\nNETS:\n" + "\n".join(nets.split()) + "\n;\n" for frame, nets in frames.items())
        return "--grammar", write("g.gra", grammar), "--frames", write("frames", text)

    return write_files


def parses(files, *lines):
    status, rows, errors = run("parse", *files, stdin="\n".join(lines))
    assert (status, errors) == (0, "")
    return [" | ".join(row["parse"]) for row in rows]


def test_people_get_the_tree_and_both_kinds_of_skipped_word(files):
    arguments = files("[go]\n (go to [Town] *now)\n;\n[Town]\n (saint ives)\n;", F="[go]")
    line = "now er go to saint um ives now to"
    shown = subprocess.run([*HUBBUB, "parse", *arguments], input=f"{line}\nto", text=True, capture_output=True).stdout
    assert shown.splitlines() == [
        f"> {line}",
        "F:[go]",
        "  go to",
        "  [Town] saint ives",
        "  now",
        "Extracted: F:[Town].SAINT IVES",
        "Skipped, in no slot: now to",
        "Skipped, not in the grammar: er um",
        "",
        "> to",
        "No parse",
        "Skipped, in no slot: to",
        "",
    ]
    assert run("parse", *arguments, stdin=line)[1][0]["skipped"] == ["now", "er", "um", "to"]


def test_a_slot_follows_the_best_earlier_path_not_the_nearest(files):
    arguments = files("[A]\n (big red bus)\n (bus stop)\n (here)\n;", F="[A]")
    assert parses(arguments, "big red bus stop here") == ["F:[A] ( BIG RED BUS ) | F:[A] ( HERE )"]


def test_the_later_net_wins_a_tie_however_many_slots_follow(files):
    arguments = files("[A]\n (x)\n;\n[B]\n (x)\n;", F="[A] [B]")
    assert parses(arguments, "x x x") == ["F:[B] ( X ) | F:[B] ( X ) | F:[B] ( X )"]


def test_tied_slots_and_trees_follow_fixed_rules(files):
    grammar = """\
[slot]
 (first [A])
 (first [B])
 (word *x [A])
 (macro *X [A])
 (left *middle)
 (*middle right)
X
 (x)
[A]
 (*x y)
[B]
 (y)
"""
    assert parses(files(grammar, F="[slot]"), "first y", "word x y", "macro x y", "left middle right") == [
        "F:[slot] ( FIRST [A] ( Y ) )",
        "F:[slot] ( WORD X [A] ( Y ) )",
        "F:[slot] ( MACRO [A] ( X Y ) )",
        "F:[slot] ( LEFT ) | F:[slot] ( MIDDLE RIGHT )",
    ]


def test_only_neighbouring_slots_choose_a_frame(files):
    arguments = files("[A]\n (a)\n[B]\n (b)\n[C]\n (c)\n", E="[C]", F="[A] [C]", G="[B]")
    assert parses(arguments, "a c", "c", "a b c") == [
        "F:[A] ( A ) | F:[C] ( C )",
        "E:[C] ( C )",
        "F:[A] ( A ) | G:[B] ( B ) | E:[C] ( C )",
    ]


def test_every_line_is_parsed_and_accents_are_folded(files):
    arguments = files("[A]\n (café *</s>)\n;", F="[A]")
    assert parses(arguments, "quite a cafe", "; CAFÉ", "# café", "<s> café </s>") == ["F:[A] ( CAFE )"] * 4


def test_a_net_needs_no_semicolon_and_can_be_opened_again(files):
    arguments = files("[A]\n (a)\n[B]\n (b)\n[A]\n (c)", F="[A] [B]")
    assert parses(arguments, "a b c") == ["F:[A] ( A ) | F:[B] ( B ) | F:[A] ( C )"]


def test_bad_lines_are_all_reported_and_the_rest_is_used(files):
    arguments = files("[A]\n a\n(b)\n 1) (c *AGAIN)\nAGAIN\n (d *AGAIN)\n;", F="[A]")
    status, rows, errors = run("parse", *arguments, stdin="c d d")
    assert (status, rows[0]["parse"]) == (2, ["F:[A] ( C D )"])
    assert [line.partition("g.gra:")[2][:10] for line in errors.splitlines()] == [
        "2: a patte",
        "3: a patte",
        "6: warning",
    ]


def test_frames_that_list_no_net_are_refused(files):
    status, rows, errors = run("parse", *files("[A]\n (a)\n;", F="[Other]"), stdin="a")
    assert (status, rows) == (2, [])
    assert "lists no net of" in errors


def test_an_include_in_a_subfolder_finds_files_beside_the_grammar(files, write):
    write("parts/outer", "#include parts/inner\n")
    write("parts/inner", " (a)\n")
    assert parses(files("[A]\n#include parts/outer\n;", F="[A]"), "a") == ["F:[A] ( A )"]


def test_a_real_grammar_in_the_cmu_dialect_loads_unchanged(corpora):
    folder = corpora / "phoenix/meetingline"
    arguments = "--grammar", folder / "MeetingLine.gra", "--frames", folder / "forms"
    (found,) = parses(arguments, "who was at the meeting")
    assert found == "Queries:[QueryWho] ( WHO [_was] ( WAS ) AT [MeetingReferent] ( [_meeting] ( THE MEETING ) ) )"
