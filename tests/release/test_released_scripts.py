"""Users' hub scripts and servers, written for the first release. They are in `scripts/`. The caller is synthesized."""

import json
from pathlib import Path

import pytest
import soundfile
from release.live_calls import Page, Phone, fetch, select, serving
from support import eventually, make_domain, run

import hubbub

HERE = Path(__file__).parent
SCRIPTS, TRAIL, LOCKER = HERE / "scripts", HERE / "trail", HERE / "locker"
NOW = "2019-03-01T09:00"
ORDER = "i'd like two apples"
BASKET = {"fruit": "Apples", "count": 2}


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("domain") / "shop")


@pytest.fixture(scope="module")
def order(caller):
    return caller(ORDER, "rms")


@pytest.fixture
def database(tmp_path):
    return tmp_path / "calls.db"


@pytest.fixture(autouse=True)
def seen(tmp_path, monkeypatch):
    """Gives the keys of each time that a user's server noted an event."""
    notes = tmp_path / "notes.jsonl"
    notes.touch()
    monkeypatch.setenv("WITNESS", str(notes))

    def times(event):
        return [note for note in map(json.loads, notes.read_text().splitlines()) if note["event"] == event]

    return times


def values(notes, key):
    return [note[key] for note in notes]


def test_the_replaced_programs_all_run_in_a_typed_call(seen, database):
    url = f"sqlite:///{database}"
    with hubbub.System(TRAIL, script=SCRIPTS / "guide.pgm", db=url) as system, system.call() as call:
        assert call.greeting.say == "Dear walker, where to?"
        turn = call.say("take me to the mill")
    assert turn.say == "Dear walker, from the meadow to the mill. Mind the mud."
    assert "the mill" in seen("guide.audit")[0]["query"]["parameters"].values()
    assert values(seen("guide.locate"), "variables") == [{"here": "the gate"}]
    assert values(seen("guide.join") + seen("guide.leave"), "call") == [call.id, call.id]
    (started,) = seen("guide.started")
    assert (Path(started["domain"]), started["db"], started["is_live"]) == (TRAIL / "trail.task", url, False)
    assert values(seen("guide.connected"), "calls") == [[]]
    assert seen("guide.closed")


def test_the_released_consult_still_resolves_saves_and_finds(shop, database):
    options = {"script": SCRIPTS / "guide.pgm", "db": f"sqlite:///{database}"}
    with hubbub.System(shop, **options) as system, system.call(now=NOW) as call:
        assert call.say(f"{ORDER} tomorrow").state == {**BASKET, "day": "2019-03-02"}
        assert call.say("yes").say == "Dear walker, that is one dollar. Goodbye."
    with hubbub.System(LOCKER, **options) as system:
        booking, recall = system.call(), system.call()
        booking.say("small")
        assert booking.say("4821").done
        ((reference,),) = select(database, "select reference from hubbub_pins")
        assert [recall.say(line) for line in ("find my booking", reference, "4821")][-1].act == "found"


@pytest.mark.full
@pytest.mark.realtime
def test_a_server_hears_of_live_prompts_and_nudges_the_caller(seen, database):
    with serving(TRAIL, database, "--script", SCRIPTS / "guide.pgm") as server, Page(server) as page:
        assert page.next("turn")["say"] == "Dear walker, where to?"
        page.send("text", text="take me to the mill")
        assert page.next("turn")["say"] == "Dear walker, from the meadow to the mill. Mind the mud."
        assert page.next("turn")["say"] == "Dear walker, you are off route. From the bridge to the mill. Mind the mud."
        page.send("text", text="goodbye")
        page.next("finished")
    assert [turn["act"] for turn in values(seen("guide.began"), "turn")] == ["prompt", "present", "present", "close"]
    assert values(seen("guide.ended"), "played")[-1].lower().rstrip(".").endswith("goodbye")
    assert seen("guide.started")[0]["is_live"]
    assert values(seen("guide.wave"), "word") == ["hello"]


def test_a_parser_of_ones_own_gets_the_text_and_the_rivals(shop, order, seen):
    with hubbub.System(shop, script=SCRIPTS / "own_parser.pgm", hearing=True) as system, system.call(now=NOW) as call:
        assert call.play(order).state == BASKET
        assert call.say("gibberish tomorrow").state == {**BASKET, "day": "2019-03-02"}
    spoken, typed = seen("parser.parse")
    assert (spoken["text"], values(spoken["words"], "word"), spoken["expect"]) == (ORDER, ORDER.split(), ["fruit"])
    assert (typed["text"], typed["words"]) == ("gibberish tomorrow", None)
    (rescored,) = seen("parser.rescore")
    assert ORDER in rescored["texts"]
    assert rescored["dialogue_state"] == "ask:Basket.fruit"
    (request,) = seen("parser.parse_rivals")
    assert (request["rivals"][0]["text"], request["expect"]) == (ORDER, ["fruit"])
    assert 0 < request["rivals"][0]["share"] <= 1


def test_a_dialogue_of_ones_own_gets_the_concepts_and_the_rivals(shop, order, seen, database):
    options = {"script": SCRIPTS / "own_dialogue.pgm", "hearing": True, "db": f"sqlite:///{database}"}
    with hubbub.System(shop, **options) as system, system.call(now=NOW) as call:
        assert call.greeting.say == "Which fruit, señor?"
        failed = call.say("tomorrow")
        turn = call.play(order)
    assert (failed.act, values(seen("dialogue.recover"), "context")) == ("trouble", [{"turns": 0}])
    assert "we are closed tomorrow" in failed.error
    assert (turn.say, turn.state, turn.done) == ("Goodbye.", {"turns": 1}, True)
    typed, spoken = seen("dialogue.hear")
    assert (typed["now"], typed["tokens"], typed["interrupted"], typed["rivals"]) == (NOW, ["tomorrow"], None, None)
    assert typed["concepts"][0].items() >= {"name": "Date", "value": "tomorrow", "words": [0], "children": []}.items()
    assert (spoken["tokens"], spoken["coverage"], spoken["interrupted"]) == (ORDER.split(), 1, None)
    assert 0.5 < spoken["confidence"] < 1
    assert spoken["rivals"][0]["text"] == ORDER
    assert values(spoken["rivals"][0]["concepts"], "value") == ["two", "Apples"]
    assert select(database, "select content ->> '$.state.price' from hubbub_records") == [(0.5,)]


def test_a_backend_of_ones_own_selects_resolves_and_saves(shop, seen):
    with hubbub.System(shop, script=SCRIPTS / "own_backend.pgm") as system, system.call(now=NOW) as call:
        basket = call.say(f"{ORDER} tomorrow").state
        assert basket == {"fruit": "Apples", "count": 3, "day": "2019-03-09"}
        assert call.say("yes").say == "That is twenty one dollars. Goodbye."
    assert values(seen("backend.localize"), "now") == [NOW]
    (query,) = values(seen("backend.select"), "query")
    assert (list(query["parameters"].values()), query["about"]) == (["Apples"], "fruit")
    assert query["sql"].startswith("select name as value, price from fruit")
    expressions = values(seen("backend.resolve"), "expression")
    assert {one["type"]: one["words"] for one in expressions} == {"number": "two", "date": "tomorrow"}
    (record,) = values(seen("backend.save"), "record")
    assert (record["kind"], record["serial"], record["content"]["state"]) == ("basket", 0, basket)


def test_a_generator_of_ones_own_gets_the_acts_and_values(shop, seen):
    with hubbub.System(shop, script=SCRIPTS / "own_generator.pgm") as system, system.call(now=NOW) as call:
        assert call.greeting.say == "greet all. prompt fruit."
        assert call.say(ORDER).say == "prompt day."
        assert call.say("tomorrow").say == "confirm all."
        assert call.say("yes").say == "saved all. close all."
    last = seen("generator.generate")[-1]
    assert (last["now"], last["acts"][0]["frame"], len(last["acts"][0]["details"]["reference"])) == (NOW, "Basket", 6)
    slots = last["values"]["Basket"]
    assert (slots["count"]["value"], slots["fruit"]["row"]["price"]) == (2, 0.5)


def test_a_confidence_server_of_ones_own_chooses_among_the_shipped_decoders(shop, order, seen):
    with hubbub.System(shop, script=SCRIPTS / "own_confidence.pgm", hearing=True) as system:
        hearing = system.listen(order)
    assert (hearing.text, hearing.slots, hearing.decoder) == (ORDER, BASKET, "female")
    assert (hearing.confidence, hearing.background) == (0.9375, "kitchen")
    (auditions,) = values(seen("confidence.select"), "auditions")
    assert values(auditions, "server") == ["female", "male", "independent", "telephone"]
    assert auditions[0].keys() >= {"fit", "family", "load", "cost"}
    (choice,) = seen("confidence.choose")
    assert ORDER in values(choice["hypotheses"][0]["alternatives"], "text")
    assert choice["alignments"][0].keys() >= {"scores", "details", "server"}
    assert choice["measures"][0].keys() >= {"log_probability", "coverage", "pieces"}
    (scored,) = seen("confidence.score")
    assert (scored["covered"], scored["evidence"]) == ([0, 1, 2, 3], {"mine": 1.0})
    assert values(scored["rivals"][1]["concepts"], "name") == ["Yes"]


@pytest.mark.full
def test_all_six_replacements_hold_a_call_of_files_together(shop, order, seen, tmp_path):
    flags = ["--script", SCRIPTS / "own_everything.pgm", "--out", tmp_path / "call.wav"]
    status, turns, errors = run("call", shop, order, *flags)
    assert (status, values(turns, "say")) == (0, ["prompt fruit.", "close all."]), errors
    (heard,) = seen("dialogue.hear")
    assert (heard["confidence"], values(heard["rivals"], "mine")) == (0.9375, [1, 1])
    assert values(seen("confidence.score")[0]["rivals"], "mine") == [1, 1]
    assert seen("backend.save")[0]["record"]["content"]["state"] == {"price": 7}
    spoken = seen("synthesizer.speak")
    assert [(one["text"], one["turn"]["act"]) for one in spoken] == [
        ("prompt fruit.", "prompt"),
        ("close all.", "close"),
    ]
    assert soundfile.info(tmp_path / "call.wav").duration >= soundfile.info(order).duration + 1


@pytest.mark.full
@pytest.mark.realtime
def test_all_six_replacements_and_a_streaming_recognizer_hold_a_live_call(shop, order, seen, database):
    with (
        serving(shop, database, "--script", SCRIPTS / "own_everything.pgm") as server,
        Phone(server, database) as phone,
    ):
        phone.until_prompt_ends(1)
        phone.press("5#")
        phone.until_prompt_ends(2)
        phone.say(order)
        phone.until_goodbye()
    assert phone.loud_seconds > 1
    assert seen("synthesizer.prepare")
    assert "close all." in values(seen("synthesizer.render"), "text")
    assert seen("dialogue.begin")[-1]["transport"] == "audiosocket"
    keyed, spoken = seen("dialogue.hear")[0], seen("dialogue.hear")[-1]
    assert (keyed["keys"], keyed["interrupted"]) == ("5", False)
    assert (spoken["tokens"], spoken["interrupted"], spoken["context"]) == (ORDER.split(), False, {"turns": 1})
    assert values(spoken["rivals"], "mine") == [1, 1]
    assert len(seen("backend.save")) == 1
    # The recognizer was asked for the words so far, and those of a pause were parsed.
    assert set(values(seen("streaming.glance"), "dialogue_state")) == {"ask:Basket.fruit"}
    assert True in values(seen("streaming.glance"), "in_pause")
    assert "i'd like apples" in values(seen("parser.parse"), "text")


def test_a_recognizer_needs_only_transcribe_and_may_respell(shop, order, seen):
    with hubbub.System(shop, script=SCRIPTS / "whole.pgm", hearing=True) as system:
        hearing = system.listen(order)
    assert (hearing.text, hearing.decoder) == ("i'd like twelve apples", "whole")
    assert (hearing.slots, hearing.background) == ({"fruit": "Apples", "count": 12}, None)
    (given,) = seen("whole.transcribe")
    assert (given["rate"], given["type"]) == (16000, "float32")
    assert given["seconds"] > 1


def test_a_second_opinion_overrules_a_doubtful_recognizer(shop, order):
    with hubbub.System(shop, script=SCRIPTS / "second_opinion.pgm", hearing=True) as system:
        hearing = system.listen(order)
    assert (hearing.text, hearing.decoder) == ("i'd like twelve apples", "slow")


def test_a_streaming_recognizer_gets_each_released_operation(shop, order, seen):
    with hubbub.System(shop, script=SCRIPTS / "streaming.pgm", hearing=True) as system:
        with system.call() as call:
            assert call.play(order).state == BASKET
        eventually(lambda: seen("streaming.release"))
    fed = seen("streaming.feed")
    (finished,), (kept,), (released,) = (seen(f"streaming.{name}") for name in ("finish", "kept", "release"))
    assert (finished["chunks"], finished["dialogue_state"]) == (len(fed), "ask:Basket.fruit")
    assert values(seen("streaming.audition"), "utterance") == [finished["utterance"]]
    assert set(values(seen("streaming.advance"), "utterance")) == {finished["utterance"]}
    assert (kept["bytes"], kept["chunks"], kept["rate"]) == (sum(values(fed, "payload")), len(fed), 16000)
    assert kept["samples"] == kept["bytes"] / 2 == round(kept["seconds"] * 16000)
    assert (released["call"], released["seconds"]) == (call.id, kept["seconds"])
    assert values(seen("streaming.forget"), "call") == [call.id]


@pytest.mark.parametrize("script", ["redeclared.pgm", "tuned.pgm", "guide.pgm", "page.pgm", "own_everything.pgm"])
def test_check_finds_no_error_in_a_released_script(script):
    status, findings, errors = run("check", TRAIL, "--script", SCRIPTS / script)
    assert status == 0, (findings, errors)


@pytest.mark.full
def test_the_released_server_blocks_hold_a_spoken_call(shop, order, tmp_path):
    status, turns, errors = run(
        "call", shop, order, "--script", SCRIPTS / "redeclared.pgm", "--out", tmp_path / "o.wav"
    )
    assert (status, turns[-1]["heard"], turns[-1]["state"]) == (0, ORDER, BASKET), errors


@pytest.mark.full
@pytest.mark.realtime
def test_the_released_server_blocks_and_settings_serve_the_phone_and_the_map(caller, database):
    wish = caller("take me to the tower", "rms")
    with serving(TRAIL, database, "--script", SCRIPTS / "tuned.pgm") as server:
        streets = json.loads(fetch(server.addresses["web"] + "streets?south=39.28&west=-76.62&north=39.3&east=-76.6"))
        with Phone(server, database) as phone:
            phone.until_prompt_ends(1)
            # The script's :silence is 2 s, where the default is 7.
            phone.wait(4)
            phone.until_prompt_ends(2)
            phone.say(wish)
            phone.until_prompt_begins(3)
    assert values(streets["streets"], "name") == ["High Road"]
    prompts = select(database, "select content from hubbub_frames where name = 'prompt_began' and receiver = 'hub'")
    _, reprompt, answer = (json.loads(content)["turn"] for (content,) in prompts)
    assert reprompt["say"].startswith("Are you still there?")
    assert (answer["heard"], answer["state"]) == ("take me to the tower", {"place": "the tower"})


@pytest.mark.full
@pytest.mark.realtime
def test_a_page_has_the_voice_speak_and_hushes_it(database):
    with serving(TRAIL, database, "--script", SCRIPTS / "page.pgm") as server, Page(server, stream=True) as page:
        assert b"The trail's own page" in fetch(server.addresses["web"])
        page.send(
            "run", request=1, program="say", keys={"text": "This sentence is long enough to be cut off early on."}
        )
        page.next("mark", request=1, index=0, of=11)
        page.send("run", request=2, program="hush", keys={})
        page.next("answer", request=2)
        page.send("run", request=3, program="sound_out", keys={})
        page.next("mark", request=3, index=1, of=2)
        page.next("played", request=3)
        page.send("run", request=4, program="listen", keys={})
        page.next("answer", request=4)
        page.send_silence(0.5)
        assert page.next("event")["content"] == {"seconds": 0.08}
    assert not any(message.get("error") for message in page.messages)
    assert {"type": "mark", "request": 1, "index": 10, "of": 11} not in page.messages
