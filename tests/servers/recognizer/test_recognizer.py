"""Recognition through the hub. Callers are synthesized, unless they come from the corpora."""

import json
import os
import signal

import numpy as np
import pytest
import soundfile
from support import eventually, make_domain

import hubbub
from hubbub.adapting.recordings import read_recordings
from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.recognizer.lattice import Lattice
from servers.recognizer.server import Decoder
from servers.recognizer.workload import Workload
from training.listening import listening
from training.sound import mix, noise

OPERATIONS = "OPERATIONS: feed estimate_fit advance partial_result finish forget\n"


@pytest.fixture(scope="module")
def coffee():
    with hubbub.System("coffee", hearing=True) as system:
        yield system


@pytest.mark.full
def test_real_orders_are_understood(coffee, corpora):
    orders = [json.loads(line) for line in (corpora / "coffee/orders.jsonl").read_text().splitlines()[:12]]
    hearings = [coffee.listen(corpora / "coffee" / order["audio"]) for order in orders]
    assert sum(o["slots"].items() <= h.slots.items() for o, h in zip(orders, hearings, strict=True)) >= 11
    assert {"female", "male"} <= {hearing.decoder for hearing in hearings}
    assert sum(hearing.rejected for hearing in hearings) <= 1


def test_word_times_are_those_of_the_file_across_a_long_pause(coffee, caller, tmp_path):
    (first, rate), (second, _) = (soundfile.read(caller(text)) for text in ("a large mocha", "with soy milk"))
    soundfile.write(tmp_path / "a.wav", np.concatenate([np.zeros(2 * rate), first, np.zeros(3 * rate), second]), rate)
    hearing = coffee.listen(tmp_path / "a.wav")
    assert hearing.slots == {"size": "large", "coffeeDrink": "mocha", "milkAmount": "soy milk"}
    starts = {word["word"]: word["start"] for word in hearing.words}
    assert 2 < starts["large"] < 2.7
    assert 5 < starts["with"] - len(first) / rate < 5.5
    assert hearing.slot_confidence.keys() == hearing.slots.keys()


def test_telephone_audio_is_understood(coffee, caller, tmp_path):
    samples, rate = soundfile.read(caller("can I get a small dark roast cappuccino", "rms"), dtype="float32")
    soundfile.write(tmp_path / "a.wav", pcm.resample(samples, rate, 8000), 8000, "ULAW")
    assert coffee.listen(tmp_path / "a.wav").slots == {
        "size": "small",
        "roast": "dark roast",
        "coffeeDrink": "cappuccino",
    }


def test_one_caller_leaves_no_trace_on_the_next(coffee, caller):
    order = caller("give me a medium mocha")
    alone = coffee.listen(order)
    coffee.listen(caller("a triple shot americano with cream", "awb"))
    assert coffee.listen(order) == alone


@pytest.mark.full
def test_real_speech_from_outside_the_domain_is_not_believed(coffee, corpora):
    files = [recording.audio for recording in read_recordings(corpora / "an4/eval.jsonl")[::7]]
    with hubbub.System("coffee", hearing=True, whisper="none") as decoders:
        forced = [decoders.listen(file) for file in files]
    assert sum(bool(hearing.slots) for hearing in forced) > 3
    for hearings in (forced, map(coffee.listen, files)):
        assert sum(bool(hearing.slots) and not hearing.rejected for hearing in hearings) <= 1


@pytest.mark.full
def test_real_orders_are_understood_in_a_kitchen(coffee, corpora, tmp_path):
    random, kitchen, right = np.random.default_rng(0), noise(corpora, "kitchen", 16000, held_out=True), 0
    for order in map(json.loads, (corpora / "coffee/orders.jsonl").read_text().splitlines()[:10]):
        speech, rate = read_audio(corpora / "coffee" / order["audio"])
        soundfile.write(tmp_path / "a.wav", mix(speech, kitchen, rate, 9, random), rate)
        hearing = coffee.listen(tmp_path / "a.wav")
        right += hearing.background == "kitchen" and order["slots"].items() <= hearing.slots.items()
    assert right >= 8


@pytest.mark.parametrize("peak", [0.005, 2])
def test_faint_and_clipped_callers_are_understood(coffee, caller, tmp_path, peak):
    samples, rate = soundfile.read(caller("a small iced mocha with almond milk"))
    soundfile.write(tmp_path / "a.wav", (samples * peak / np.abs(samples).max()).clip(-1, 1), rate)
    hearing = coffee.listen(tmp_path / "a.wav")
    assert (list(hearing.slots.values()), hearing.rejected) == (["iced mocha", "small", "almond milk"], False)


@pytest.mark.full
def test_the_other_genders_decoder_is_dropped(corpora):
    asked = {"f": [], "m": []}
    with listening(None, corpora / "an4/sentences.txt") as hear:
        for audio, _, gender in read_recordings(corpora / "an4/eval.jsonl")[::8]:
            asked[gender] += hear(pcm.resample(*read_audio(audio), 8000), 8000)["heard_by"]
    assert asked["f"].count("female") > 3 * asked["f"].count("male")
    assert asked["m"].count("male") > asked["m"].count("female")


@pytest.mark.full
@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
def test_decoders_that_die_or_hang_cost_only_their_votes(caller, write, fault):
    hasty = "PROGRAM: recorded_turn\nRULE: --> audio.read_file\nIN: :file\nOUT: :utterance :chunks\n"
    hasty += "SET: ($in(:grace session) 0.3)\nRULE: --> recognize\nRULE: --> take_turn\n"
    script = write("hasty.pgm", f"#include main.pgm\n{hasty}")
    with hubbub.System("coffee", hearing=True, script=script) as system:
        for name in ("female", "male", "independent"):
            os.kill(system.process_ids()[name][0], fault)
        hearing = system.listen(caller("a large mocha"))
    assert (hearing.decoder, hearing.slots) == ("telephone", {"size": "large", "coffeeDrink": "mocha"})


def test_a_dropped_decoder_stands_in_when_the_selected_one_dies(caller, write):
    write("doomed.py", DOOMED)
    blocks = "SERVER: male\nRUN: never\nSERVER: independent\nRUN: never\nSERVER: telephone\nRUN: never\n"
    blocks += "SERVER: doomed\nSTART: doomed.py:Doomed\nGROUP: decoders\n"
    script = write("doomed.pgm", f"#include main.pgm\n{blocks}{OPERATIONS}")
    with hubbub.System("coffee", hearing=True, script=script) as system:
        (doomed,) = system.process_ids()["doomed"]
        hearing = system.listen(caller("a large mocha"))
        eventually(lambda: system.process_ids().get("doomed") != [doomed])
    assert (hearing.decoder, hearing.slots) == ("female", {"size": "large", "coffeeDrink": "mocha"})


def test_words_that_nothing_could_align_are_confirmed(caller, write, tmp_path):
    blocks = "".join(f"SERVER: {name}\nRUN: never\n" for name in ("male", "independent", "telephone"))
    blocks += "SERVER: female\nSTART: servers.recognizer.server:Decoder\nGROUP: decoders\n"
    script = write("a.pgm", f"#include main.pgm\n{blocks}{OPERATIONS}")
    with hubbub.System("coffee", hearing=True, script=script, whisper="none") as system, system.call() as call:
        turn = call.play(caller("a mocha"))
    assert (turn.act, turn.asks) == ("confirm", "coffeeDrink")


def test_a_decoder_can_align_what_it_did_not_search(caller):
    decoder = Decoder("coffee")
    decoder.feed("u", pcm.to_bytes(read_audio(caller("large mocha"))[0]), 16000, 0.0)
    sentences = [["large", "mocha"], ["large", "latte"], ["zorblat"], ["?"]]
    right, wrong, guessed, unsayable = decoder.align("u", sentences).scores
    assert (right > wrong, right > guessed, unsayable) == (True, True, None)


DOOMED = """
import os
from hubbub import Recognizer, operation

class Doomed(Recognizer):
    @operation(gives="fit family")
    def estimate_fit(self, utterance):
        return {"fit": 1000.0, "family": "voice"}

    def transcribe(self, samples, rate):
        os._exit(1)
"""


def test_names_from_the_database_are_heard_even_if_no_dictionary_has_them(tmp_path, caller):
    names = "".join(
        f"{name},1\n" for name in "figs limes pears plums dates grapes melons mangoes lemons zorblat".split()
    )
    with hubbub.System(make_domain(tmp_path, csv=("Apples", names + "Apples")), hearing=True) as system:
        assert system.listen(caller("I'd like five zorblat")).slots == {"fruit": "zorblat", "count": 5}
        hearing = system.listen(caller("I'd like seven star fruit"))
    assert [word["word"] for word in hearing.words][-2:] == ["star", "fruit"]


def test_a_decoder_that_missed_some_audio_gives_no_opinion():
    recognizer = Decoder("coffee")
    recognizer.feed("u", bytes(3200), 16000, 0.0)
    with pytest.raises(hubbub.HubbubError, match="did not get all"):
        recognizer.finish("u", chunks=2)


@pytest.mark.parametrize("search", ["grammar", "trigram"])
def test_speech_may_go_on_after_a_finish(caller, search):
    decoder = Decoder("coffee", search=search)
    for text in ("give me a large mocha", "with soy milk"):
        decoder.feed("u", pcm.to_bytes(read_audio(caller(text, "rms"))[0]), 16000, 0.0)
        alternatives = [alternative["text"] for alternative in decoder.finish("u")["alternatives"]]
    assert alternatives[0] == decoder.partial_result("u")["text"] == "give me a large mocha with soy milk"
    assert len(set(alternatives)) == len(alternatives) > 1


@pytest.mark.parametrize("search", ["grammar", "trigram"])
@pytest.mark.parametrize("samples", [0, 1, 500, 1000, 1300, 2000, 32000])
def test_silence_of_any_length_has_no_words(search, samples):
    decoder = Decoder("coffee", search=search, family="voice")
    decoder.feed("u", bytes(2 * samples), 16000, 0.0)
    assert np.isfinite(decoder.estimate_fit("u").get("fit", 0))
    assert decoder.finish("u")["words"] == []
    assert all(not best.words for best in decoder.align("u", [[], ["unheard"]]).details[:1])


def test_words_are_kept_when_the_decoder_has_no_lattice(caller, monkeypatch):
    monkeypatch.setattr(Lattice, "of", lambda decoder: None)
    decoder = Decoder("coffee", search="trigram")
    decoder.feed("u", pcm.to_bytes(read_audio(caller("give me a large mocha", "rms"))[0]), 16000, 0.0)
    assert [alternative["text"] for alternative in decoder.finish("u")["alternatives"]] == ["give me a large mocha"]


def test_a_lattice_gives_a_competitor_for_each_doubt_before_any_combination():
    nodes = ["!SENT_START", "two", "to", "!NULL", "austin", "boston", "!SENT_END"]
    links = [(0, 1, 0.4), (0, 2, 0.6), (1, 3, 0.4), (2, 3, 0.6), (3, 4, 0.1), (3, 5, 0.9), (4, 6, 0.1), (5, 6, 0.9)]
    lines = ["", "start=0", "end=6", *(f"I={at}\tt={at}\tW={word}" for at, word in enumerate(nodes))]
    lines += [f"J={at}\tS={start}\tE={end}\ta=0\tp={chance}" for at, (start, end, chance) in enumerate(links)]
    lattice = Lattice("\n".join(lines))
    assert lattice.sentences(9) == [("to", "boston"), ("two", "boston"), ("to", "austin")]
    assert sorted(lattice.arcs(50)) == [
        (0.1, ("austin", 450, 650)),
        (0.4, ("two", 150, 350)),
        (0.6, ("to", 250, 350)),
        (0.9, ("boston", 550, 650)),
    ]


@pytest.mark.parametrize("search", ["grammar", "trigram"])
def test_the_lattices_words_have_the_recordings_times_and_share_the_probability(caller, search):
    decoder = Decoder("coffee", search=search)
    decoder.feed("u", pcm.to_bytes(read_audio(caller("give me a large mocha", "rms"))[0]), 16000, 7.0)
    heard = decoder.finish("u")
    assert len(heard["words"]) < len(heard["lattice"]) <= 30
    for word in heard["words"]:
        middle = (word["start"] + word["end"]) / 2
        active = [(posterior, text) for text, start, end, posterior in heard["lattice"] if start <= middle < end]
        assert max(active)[1] == word["word"]
        # The rest is for pauses, and for words whose arcs were summed elsewhere.
        assert 0.7 < sum(posterior for posterior, _ in active) < 1.1


def test_a_decoders_load_is_the_other_calls_that_are_speaking():
    workload = Workload()
    for call in "abcd":
        workload.busy(call)
    workload.idle("d")
    assert workload.load(besides="a") == 2 * workload.cost


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ({"transform": "child"}, "a transform is children, female, male, telephone, or a folder"),
        ({"band": "wide"}, ":band is matched or narrowband"),
        ({"search": "deep"}, ":search is grammar or trigram"),
        ({"warps": [2]}, ":warps is a list of numbers from 0.8 to 1.4"),
        ({"transform": "adapted"}, "needs --adapted FOLDER"),
        ({"weights": {"language": "10"}}, ":weights takes numbers for :language :concepts :piece :word"),
        ({"weights": {"lang": 10}}, ":weights takes numbers"),
        ({"pocketsphinx": {"bogus": 1}}, "PocketSphinx refuses.*bogus"),
        ({"enhance": "pub"}, "among kitchen, car, street, restaurant, not pub"),
    ],
)
def test_a_wrong_setting_is_named(setting, complaint):
    with pytest.raises(hubbub.HubbubError, match=complaint):
        Decoder("coffee", **setting)
