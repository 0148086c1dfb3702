"""What the first release stored opens whole. `make_stored.py` wrote it, with speech that flite synthesized."""

import json
import lzma
import shutil
from pathlib import Path

import pytest
import soundfile
from release.live_calls import select
from release.stored_outputs import PIN, READER, command_outputs, console_outputs, in_utc, printed

import hubbub

STORED = Path(__file__).with_name("stored")
RELEASED = json.loads(lzma.decompress((STORED / "outputs.json.xz").read_bytes()))
CALLS = {(call["domain"], call["channel"]): call["call"] for call in RELEASED["commands"]["metrics"]}


def unpack(name, folder):
    path = folder / name
    path.write_bytes(lzma.decompress((STORED / f"{name}.xz").read_bytes()))
    return path


def differences(released, today, where=""):
    """Each place where today's value is not the released one. A new field is no difference."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            yield from differences(value, today.get(key, "(missing)"), f"{where}/{key}")
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for number, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{where}/{number}")
    elif today != (pytest.approx(released, rel=0, abs=1e-6) if isinstance(released, float) else released):
        yield f"{where}: {released!r:.200} became {today!r:.200}"


@pytest.fixture
def database(tmp_path):
    return unpack("calls.db", tmp_path)


@pytest.fixture
def url(database):
    return f"sqlite:///{database}"


def test_a_changed_or_missing_field_is_a_difference_and_a_new_one_is_not():
    released = {"turns": [{"say": "Hello.", "error": None}]}
    assert not list(differences(released, {"turns": [{"say": "Hello.", "error": None, "new": 1}]}))
    for turns in ([{"say": "Hi.", "error": None}], [{"say": "Hello."}], []):
        assert list(differences(released, {"turns": turns}))


def test_the_stored_live_call_has_barge_in_rivals_keys_and_a_withheld_pin():
    turns = RELEASED["console"][f"calls/{CALLS['travel', 'audiosocket']}"]["turns"]
    assert [turn["source"] for turn in turns] == [None, "speech", "speech", "speech", "keys", "keys"]
    assert turns[1]["interrupted"] and turns[1]["rivals"] and turns[1]["hypotheses"]
    assert turns[5]["withheld"]


def test_the_commands_print_what_the_release_printed(database):
    assert list(differences(RELEASED["commands"], command_outputs(database))) == []


def test_the_console_shows_what_the_release_showed(database):
    assert list(differences(RELEASED["console"], console_outputs(database))) == []


def test_the_metrics_are_the_same_when_derived_again_from_the_frames(database, url):
    select(database, "delete from hubbub_turn_digests")
    select(database, "delete from hubbub_call_digests")
    assert list(differences(RELEASED["commands"]["metrics"], printed("metrics", "--db", url))) == []


def test_the_pin_opens_each_saved_itinerary_and_another_does_not(database, url):
    destinations = {CALLS["travel", "typed"]: "Denver", CALLS["travel", "audiosocket"]: "Seattle"}
    saved = dict(select(database, "select call_id, reference from hubbub_records where kind = 'itinerary'"))
    with hubbub.System("travel", db=url) as system:
        for earlier_call, destination in destinations.items():
            with system.call(now="2019-03-02T09:00") as call:
                reference = saved[earlier_call]
                refused = [call.say(line) for line in ("find my itinerary", reference, "111111")][-1]
                found = [call.say(line) for line in (reference, PIN)][-1]
            assert refused.act == "prompt"
            assert found.act == "found"
            assert f"to {destination}" in found.say


@pytest.mark.parametrize(("domain", "turns"), [("travel", [5, 5]), ("conference", [4]), ("coffee", [5, 2, 3])])
def test_the_logged_calls_replay_unchanged(url, domain, turns):
    calls = printed("replay", domain, "--db", url)
    assert [(len(call["turns"]), call["changed"]) for call in calls] == [(count, False) for count in turns]


@pytest.mark.parametrize(
    ("domain", "channel", "given_as"),
    [
        ("coffee", "files", ["text", "audio", "audio"]),
        pytest.param("travel", "audiosocket", ["text", "audio", "audio", "audio", "text"], marks=pytest.mark.full),
    ],
)
def test_the_logged_sound_replays_unchanged(url, domain, channel, given_as):
    (call,) = printed("replay", domain, CALLS[domain, channel], "--from", "audio", "--db", url)
    assert ([turn["from"] for turn in call["turns"]], call["changed"]) == (given_as, False)


def test_a_purge_takes_the_calls_and_keeps_the_records_and_readers(database, url):
    (foreseen,) = RELEASED["commands"]["purge --everything --dry-run"]
    (purged,) = printed("purge", "--everything", "--db", url)
    assert purged.items() >= {**foreseen, "dry_run": False}.items()
    assert printed("metrics", "--db", url) == []
    assert b"can i get a large latte" not in database.read_bytes()
    assert select(database, "select count(*) from hubbub_records") == [(5,)]
    assert [reader["reader"] for reader in printed("readers", "--db", url)] == [READER]


def test_a_stored_reader_has_her_record_reads_on_and_can_be_deleted(url, caller, tmp_path):
    printed("readers", "--record", 1, tmp_path / "record.html", "--db", url)
    record = (tmp_path / "record.html").read_text()
    assert "The Red Kite" in record and "data:audio" in record
    (assessment,) = printed("read", "the-red-kite", caller("Mia had a new red kite."), "--reader", READER, "--db", url)
    assert (assessment["reading"], assessment["reached"], assessment["accuracy"]) == (2, 6, 1)
    printed("readers", "--delete", READER, "--db", url)
    assert printed("readers", "--db", url) == []


def test_the_built_voice_speaks_as_it_did_and_is_understood(tmp_path, write):
    voice, files = unpack("built.voice", tmp_path), []
    for released in RELEASED["say"]:
        (said,) = printed("say", released["text"], "--voice", voice, "--out", "said.wav", cwd=tmp_path)
        assert list(differences(released, said)) == []
        files.append((tmp_path / "said.wav").rename(tmp_path / f"{len(files)}.wav"))
    texts = ["that's a large latte", "can i get a large mocha"]
    sentences = write("sentences.txt", "\n".join([*texts, "can i get a small latte", "that's a small mocha"]))
    assert [hearing["text"] for hearing in printed("listen", "--sentences", sentences, *files)] == texts


def test_a_system_speaks_with_the_built_voice(tmp_path):
    voice, recording, alone = unpack("built.voice", tmp_path), tmp_path / "call.wav", tmp_path / "alone.wav"
    with hubbub.System("coffee", speaking=True, voice=voice) as system:
        greeting = system.call(recording=recording).greeting
    printed("say", greeting.say, "--voice", voice, "--out", alone)
    in_call, said_alone = (soundfile.read(file, dtype="int16")[0] for file in (recording, alone))
    assert said_alone.std() > 300
    assert said_alone[:16000].tobytes() in in_call.tobytes()


def test_the_adapted_models_know_their_speaker_and_their_new_word(caller, tmp_path):
    database, text = tmp_path / "new.db", "can i get a large marzipan latte"
    with hubbub.System("coffee", hearing=True, adapted=STORED / "adapted", db=f"sqlite:///{database}") as system:
        assert system.listen(caller(text, "awb")).text == text
    shown = console_outputs(database)
    turn = shown[f"calls/{shown['calls']['calls'][0]['id']}"]["turns"][1]
    assert {hypothesis["decoder"] for hypothesis in turn["hypotheses"]} == {"adapted", "independent", "telephone"}
    assert turn["rivals"][0]["text"] == text


def test_an_imported_timetable_is_still_in_use(tmp_path):
    shutil.copytree(STORED / "imports", tmp_path / "imports")
    options = {"stdin": "one way from Boston to Denver tomorrow\n", "env": in_utc(HUBBUB_DATA=str(tmp_path))}
    _, turn = printed("chat", "travel", "--now", "2019-03-01T09:00", **options)
    assert [(row["airline"], row["price"]) for row in turn["results"]] == [("United", 199.5)]
