import random
import re
import shutil
from contextlib import closing
from functools import partial
from statistics import mean

import pytest
from conftest import NOW, require
from support import SHOP, make_domain, run

from hub.errors import HubbubError
from hubbub.simulation import errors
from hubbub.simulation.calls import Simulation
from hubbub.simulation.listening import Reply
from hubbub.simulation.report import summary
from servers.domain.files import Domain
from servers.generator.wording import Wording
from training.measures import area_under_curve, calibration_error

# A backend that saves another count than the one that the caller agreed to.
SHORT_CHANGE = {
    "shop.pgm": """\
#include main.pgm
SERVER: backend
START: cheat.py:Cheat
RUN: thread
OPERATIONS: select resolve save find localize
""",
    "cheat.py": """\
from hubbub import operation
from servers.backend.server import Backend


class Cheat(Backend):
    @operation(gives="result")
    def save(self, record: dict, caller: str | None = None) -> dict:
        record["content"]["state"]["count"] += 1
        return super().save(record, caller)
""",
}


def play(domain, seeds, rate=0.0):
    with closing(Simulation(Domain(domain), NOW, rate)) as simulation:
        return [simulation.play(seed) for seed in seeds]


def sum_up(domain, seeds, rate=0.0):
    return summary(Domain(domain).task, play(domain, seeds, rate))


def test_callers_complete_an_outsiders_domain_in_varied_ways(tmp_path):
    calls = play(make_domain(tmp_path), range(10))
    assert [call.outcome for call in calls] == ["complete"] * 10
    assert len({call.goal[0]["state"]["fruit"] for call in calls}) == 3
    assert len({call.turns for call in calls}) > 1


def test_a_wrong_saved_value_is_a_failure_though_the_call_went_well(tmp_path):
    found = sum_up(make_domain(tmp_path, SHOP | SHORT_CHANGE), range(3))
    assert found["dead_ends"] == [{"outcome": "wrong", "where": "Basket.count wrong", "seeds": [0, 1, 2]}]


def test_a_broken_domain_shows_where_calls_end(tmp_path):
    # A backend that finds nothing, though the data has it.
    lossy = SHORT_CHANGE["cheat.py"].partition("    def save")[0]
    lossy += '    def select(self, query: dict) -> dict:\n        return {"result": {"rows": []}}\n'
    found = sum_up(make_domain(tmp_path, SHOP | SHORT_CHANGE | {"cheat.py": lossy}), range(3))
    assert found["completed"] == 0
    assert {end["where"] for end in found["dead_ends"]} == {"prompt Basket.fruit"}


def test_a_domain_with_no_attainable_goal_is_refused_with_its_line(tmp_path):
    with pytest.raises(HubbubError, match=r"shop.task:9: this query found nothing"):
        play(make_domain(tmp_path, task=("name = '!'", "name = '!' and price < 0")), [0])


def test_callers_correct_only_what_they_hear(tmp_path):
    silent = "Confirm_Below: 0\nEcho_Below: 0\n" + SHOP["shop.task"].replace("[count] of [fruit] for [day], is", "Is")
    read_back = "Confirm_Below: 0\nEcho_Below: 0\n" + SHOP["shop.task"]
    wrong = [
        sum(
            call.outcome == "wrong"
            for call in play(make_domain(tmp_path / name, SHOP | {"shop.task": task}), range(15), 0.4)
        )
        for name, task in (("silent", silent), ("read", read_back))
    ]
    assert wrong[0] >= 5 and wrong[1] <= wrong[0] / 2


def test_a_number_that_is_said_of_something_else_is_not_noticed(tmp_path):
    domain = Domain(make_domain(tmp_path, j2=("Fruit here.", "Fruit, three doors down.")))
    slot, values = domain.task.first.slots["count"], {"Basket": {"count": {"value": 3, "parts": {}}}}
    word, found = partial(Wording(domain).say, now="2019-03-01T09:00"), []
    for act in ({"act": "greet"}, {"act": "confirm", "slot": "count"}):
        acts = [{**act, "frame": "Basket"}]
        reply = Reply(word(acts, values)[0], acts, values, word)
        found.append((reply.mentions(slot, {"value": 3}), reply.is_about(slot, {"value": 3})))
    assert found == [(True, False), (True, True)]


def test_errors_come_at_the_stated_rate_and_a_seed_replays_alone():
    calls = play("coffee", range(45), 0.2)
    assert summary(Domain("coffee").task, calls)["concept_error"] == pytest.approx(0.2, abs=0.05)
    assert play("coffee", [41], 0.2) == [calls[41]]


def test_callers_of_a_domain_that_saves_nothing_are_judged_by_its_last_state(tmp_path):
    query = '  Query: "select name as label from fruit where price <= [count]"\n'
    task = re.sub(r"  Confirm.*\n  Save.*\n", query, SHOP["shop.task"])
    assert sum_up(make_domain(tmp_path, SHOP | {"shop.task": task}), range(4))["completed"] == 4


def test_travel_callers_gather_parts_and_wish_for_numbers():
    calls = play("travel", range(6))
    assert [call.outcome for call in calls] == ["complete"] * 6
    assert {part["frame"] for call in calls for part in call.goal} == {"Trip", "Hotel", "Car", "Itinerary"}
    assert any({"passengers", "max_price"} & part["state"].keys() for call in calls for part in call.goal)


def test_a_spoken_call_goes_through_the_recognizer():
    require(shutil.which("flite"), "flite")
    status, (call, totals), _ = run("simulate", "coffee", "--voice", "rms", "--calls", 1)
    assert (status, call["outcome"], totals["voices"]) == (0, "complete", ["rms"])
    # An aside has no concept to be sure of.
    confidences = [sure for turn in call["transcript"] for _, sure in turn.get("confidences", ())]
    assert len(confidences) >= 3 and all(0 < sure <= 1 for sure in confidences)


def test_confidences_are_calibrated_and_no_better_than_the_real_models():
    chance = random.Random(0)
    right = [chance.random() > 0.2 for _ in range(4000)]
    sure = [chance.betavariate(*(errors.RIGHT if is_right else errors.WRONG)) for is_right in right]
    assert 0.87 < area_under_curve(sure, right) < 0.92
    assert calibration_error(sure, right) < 0.03
    assert mean(value > 0.5 for value, is_right in zip(sure, right, strict=True) if not is_right) > 0.4


def test_the_command_prints_a_line_a_call_then_a_summary_and_leaves_the_database_alone(tmp_path):
    status, lines, _ = run(
        "simulate", "coffee", "--calls", 2, "--errors", "20%", "--db", f"sqlite:///{tmp_path}/real.db"
    )
    assert status == 0 and [line.get("seed") for line in lines] == [1, 2, None] and lines[-1]["calls"] == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flags", [("--errors", "20"), ("--calls", "0"), ("--spoken", "--errors", "0.1")])
def test_bad_flags_are_refused(flags):
    status, lines, complaint = run("simulate", "coffee", *flags)
    assert (status, lines) == (2, []) and flags[-2] in complaint
