"""Scripts and servers that were written for an earlier release. tests/release has whole ones."""

import re

import pytest
from conftest import ROOT

import hubbub
from hub import released
from hub.script.reader import read_script
from servers.folders import TASKS

SHIPPED = read_script(TASKS / "main.pgm")
ECHO = """\
from hubbub import Server, operation

class Echo(Server):
    @operation(gives="say rivals")
    def judge(self, say, rivals):
        return {"say": f"{say} {rivals}", "rivals": "again"}
"""


def script(write, rules):
    write("echo.py", ECHO)
    return write("mine.pgm", f"#include main.pgm\nSERVER: echo\nSTART: echo.py:Echo\nRUN: thread\n{rules}")


@pytest.mark.parametrize(("operation", "key"), [("judge", "rivals"), ("add_partial_result", "nbest")])
def test_a_server_gets_its_own_names_and_no_optional_key_that_it_lacks(write, operation, key):
    rule = f"RULE: --> echo.{operation}\nOPTIONAL: :new :newer\nOUT: :say :newer :{key}\n"
    rules = f"PROGRAM: polish\n{rule}IN: :say (:new 1) (:{key} first)\n{rule}IN: :say :nbest\n"
    with hubbub.System("coffee", script=script(write, "OPERATIONS: judge\n" + rules)) as system, system.call() as call:
        assert call.greeting.say.endswith("? first again")


def test_a_key_that_is_not_optional_is_still_refused(write):
    rules = "OPERATIONS: judge\nPROGRAM: polish\nRULE: --> echo.judge\nIN: :say :nbest :new\n"
    with pytest.raises(hubbub.HubbubError, match=r"mine.pgm:7: echo.judge does not take :new"):
        hubbub.System("coffee", script=script(write, rules))


@pytest.mark.parametrize("program", released.MERGED_PROGRAMS)
@pytest.mark.parametrize("rules", ["PROGRAM: {}\n", "PROGRAM: polish\nRULE: --> {}\n"])
def test_a_script_that_replaces_or_runs_a_program_that_has_gone_is_told(write, program, rules):
    assert program not in SHIPPED.programs
    successor = released.MERGED_PROGRAMS[program]
    with pytest.raises(hubbub.HubbubError, match=rf"mine.pgm:\d: {program} was an inner program .* {successor} does"):
        read_script(script(write, rules.format(program)), [TASKS])


@pytest.mark.parametrize(("old", "new"), released.PROGRAMS.items())
def test_a_program_is_replaced_under_its_old_name(write, old, new):
    assert SHIPPED.programs[new].rules
    assert not read_script(script(write, f"PROGRAM: {old}\n"), [TASKS]).programs[new].rules


def test_the_manual_lists_every_old_name_and_only_stable_programs_that_exist():
    page = (ROOT / "docs/reference/hub.md").read_text()
    for name in (*released.OPERATIONS, *released.PROGRAMS, *released.KEYS, *released.MERGED_PROGRAMS):
        assert re.search(f"`:?{name}`", page), name
    stable = re.findall(r"^\| `(\w+)` \|", page.partition("## Stable programs")[2].partition("\n## ")[0], re.M)
    assert "consult" in stable
    assert set(stable) <= {*SHIPPED.programs, "new_stream", "show"}
