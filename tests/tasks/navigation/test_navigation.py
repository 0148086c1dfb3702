"""The navigation domain in conversation: on its sample, with a position, by voice, and on real maps."""

import shutil

import pytest
from conftest import ROOT
from support import run, talk

import hubbub
from tasks.navigation.sample import point_at


def test_the_transcripts_pass():
    status, results, errors = run("test", "navigation")
    assert status == 0 and results, (results, errors)


def test_it_has_no_mistakes_or_warnings():
    status, findings, _ = run("check", "navigation")
    assert status == 0 and not [finding for finding in findings if "message" in finding]


def test_a_known_position_is_the_origin(tmp_path):
    task = shutil.copytree(ROOT / "tasks" / "navigation", tmp_path / "navigation") / "navigation.task"
    position = "{} {} 90".format(*point_at(100, 303))
    task.write_text(task.read_text().replace('Set: position ""', f'Set: position "{position}"'))
    with hubbub.System(task) as system, system.call() as call:
        turn = call.say("take me to Cafe Zoe")
        assert turn.say.startswith("From here to Café Zoë is") and turn.state["origin"] == "your position"
        assert [(row["instruction"], row["distance_m"]) for row in turn.results] == [
            ("Head east on Main Street", 300),
            ("Turn left onto Saint Paul Street", 150),
            ("Arrive at Café Zoë, on the left", 0),
        ]
        assert [row["path"][-1] for row in turn.results[:-1]] == [row["path"][0] for row in turn.results[1:]]
        assert len(turn.results[-1]["path"]) == 1
        assert call.say("from the library").say.startswith("From Quillhaven Library to")
        assert talk(call, "from here", "where am I").say.startswith("You are on Main Street")


@pytest.mark.full
def test_a_spoken_call(caller):
    lines = "take me to the Maritime Museum", "I'm at Union Station", "how far is it", "I've driven half a mile"
    with hubbub.System("navigation", hearing=True) as system, system.call() as call:
        turns = []
        for line in lines:
            turn = call.play(caller(line))
            turns.append(call.say("yes") if turn.act == "confirm" else turn)
    assert turns[1].state["place"] == "Maritime Museum" and turns[1].state["origin"] == "Union Station"
    assert "to Maritime Museum" in turns[2].say
    before, after = (sum(row["distance_m"] for row in turn.results) for turn in (turns[1], turns[3]))
    assert before - after == pytest.approx(805, abs=5)


@pytest.mark.full
@pytest.mark.parametrize(
    ("name", "ask"),
    [
        ("town.osm.pbf", "from Broadway and Eastern Ave to Johns Hopkins Hospital"),
        ("beatty.osm", "from Beatty Elementary School to Revert's Tire Shop"),
    ],
)
def test_real_maps(corpora, name, ask):
    with hubbub.System("navigation", data=corpora / "navigation" / name) as system, system.call() as call:
        turn = call.say(ask)
        assert "fictional" not in call.greeting.say and "mile" in turn.say
        assert 300 < sum(row["distance_m"] for row in turn.results) < 3000
