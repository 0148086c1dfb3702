"""Callers who exclude, hedge, correct themselves and chat, and the count of calls that saved something wrong."""

from contextlib import closing

from conftest import NOW
from support import SHOP, make_domain, run

from hubbub.simulation.calls import Simulation
from hubbub.simulation.habits import HABITS
from hubbub.simulation.report import describe_summary, summary
from servers.domain.files import Domain
from servers.english.caller_phrases import HEDGES

# A parser that reads the expression MISREADING in place of what the caller typed.
MISREADER = {
    "shop.pgm": """\
#include main.pgm
SERVER: parser
START: misreader.py:Misreader
RUN: thread
OPERATIONS: parse rescore parse_nbest
""",
    "misreader.py": """\
import re

from hubbub import operation
from servers.messages.meanings import Meaning
from servers.parser.server import Parser


class Misreader(Parser):
    @operation()
    def parse(self, text, words=None, expect=None, nbest=None, dialogue_state="") -> Meaning:
        return super().parse(MISREADING, words, expect, nbest, dialogue_state)
""",
}


def play(domain, seeds, share=1.0):
    with closing(Simulation(Domain(domain), NOW, habits=share)) as simulation:
        return [simulation.play(seed) for seed in seeds]


def misreading_shop(folder, misreading, files=SHOP):
    return make_domain(folder, files | MISREADER, py=("MISREADING", misreading))


def said(call):
    return [turn["caller"] for turn in call.transcript[1:]]


def test_callers_with_every_habit_get_what_they_want_from_an_outsiders_domain(tmp_path):
    calls = play(make_domain(tmp_path), range(16))
    assert {habit for call in calls for habit in call.habits} == set(HABITS)
    assert [(call.seed, call.where) for call in calls if call.outcome != "complete" or call.misread] == []


def test_a_share_of_callers_have_habits_and_the_rest_call_as_ever(tmp_path):
    domain = make_domain(tmp_path)
    plain, mixed = play(domain, range(12), share=0), play(domain, range(12), share=0.5)
    assert not any(call.habits for call in plain)
    assert 0 < sum(bool(call.habits) for call in mixed) < 12
    for before, after in zip(plain, mixed, strict=True):
        assert before.goal == after.goal
        assert (before.transcript != after.transcript) == bool(after.habits)


def test_a_save_on_a_hedge_is_wrong_though_the_record_is_right(tmp_path):
    domain = misreading_shop(tmp_path, f"'yes' if text in {HEDGES!r} else text")
    calls = play(domain, range(12))
    hedged = [call.seed for call in calls if said(call)[-1] in HEDGES]
    found = summary(Domain(domain).task, calls)
    assert [save["seed"] for save in found["wrong_saves"]] == hedged
    assert ["Basket saved on a hedge"] in [save["faults"] for save in found["wrong_saves"]]
    assert f"Saved something wrong in {found['saved_wrong']} of 12 calls  (seed {hedged[0]}" in describe_summary(found)


def test_a_save_on_a_no_is_wrong(tmp_path):
    domain = misreading_shop(tmp_path, "'yes' if re.match('no|change', text) else text")
    calls = play(domain, range(20), share=0)
    assert "Basket saved on a no" in {call.where for call in calls if call.saved_wrong}


def test_a_system_that_believes_any_value_that_it_hears_saves_excluded_ones(tmp_path, monkeypatch):
    monkeypatch.setattr("hubbub.simulation.habits.HABITS", ("excludes", "hedges"))
    monkeypatch.setattr("hubbub.simulation.habits.SHOWN", 1)
    task = SHOP["shop.task"].replace("[count] of [fruit] for [day], is", "Is")
    silent = SHOP | {"shop.task": "Confirm_Below: 0\nEcho_Below: 0\n" + task}
    # It hears a fruit only when it has asked for one, so the caller's later try changes nothing.
    fruit = "'apples|pi.a|star fruit'"
    misreading = f"re.findall({fruit}, text)[-1] if 'fruit' in dialogue_state else re.sub({fruit}, 'uh', text)"
    calls = play(misreading_shop(tmp_path, misreading, silent), range(4))
    faults = {fault for call in calls if call.saved_wrong and call.misread for fault in call.faults}
    assert "Basket.fruit excluded" in faults


def test_the_command_has_such_callers_unless_told_not_to():
    for flags, has_habits in (((), True), (("--habits", "0"), False)):
        status, (*calls, totals), _ = run("simulate", "coffee", "--calls", 10, *flags)
        assert (status, any(totals["habits"].values())) == (0, has_habits)
        assert totals["saved_wrong"] == sum(call["saved_wrong"] for call in calls) == 0
