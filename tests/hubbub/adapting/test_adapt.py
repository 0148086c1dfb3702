"""`hubbub adapt`, and the flags that use what it makes."""

import json

import pytest
from support import run

import hubbub
from hubbub.adapting.recordings import read_recordings


@pytest.fixture(scope="module")
def speaker(corpora):
    """One woman's read sentences."""
    return read_recordings(corpora / "voice")[:30]


@pytest.fixture(scope="module")
def adapted(speaker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("adapted")
    rows = [{"audio": str(audio), "text": " ".join(words)} for audio, words, _ in speaker[:24]]
    rows[0]["text"], rows[1]["audio"] = rows[5]["text"], "gone.wav"
    (folder / "calls.jsonl").write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    return folder / "model", run("adapt", "--calls", folder / "calls.jsonl", "--out", folder / "model")


@pytest.mark.full
def test_recordings_that_cannot_be_used_are_named_and_left_out(adapted, speaker):
    _, (status, (report,), errors) = adapted
    assert (status, report["recordings"], list(report["warps"])) == (0, 22, ["wideband", "narrowband"])
    assert f"{speaker[0].audio}: it does not sound like its transcript" in errors
    assert "gone.wav: No such file" in errors


@pytest.mark.full
def test_the_adapted_decoder_wins_on_its_speakers_other_sentences(adapted, speaker, write):
    sentences = write("sentences.txt", "\n".join(" ".join(recording.words) for recording in speaker))
    _, heard, _ = run("listen", "--sentences", sentences, "--adapted", adapted[0], *(r.audio for r in speaker[24:]))
    assert [hearing["decoder"] for hearing in heard].count("adapted") >= 4
    assert sum(h["text"].split() == r.words for h, r in zip(heard, speaker[24:], strict=True)) >= 5


def test_new_words_are_heard_after_adapting_on_text(write, caller, tmp_path):
    text = write("calls.txt", "could you fix me a large mocha for the road\nfix me a small latte for the road\n")
    status, (report,), _ = run("adapt", "coffee", "--text", text, "--out", tmp_path / "model")
    assert (status, report["new_words"]) == (0, ["fix", "road"])
    with hubbub.System("coffee", hearing=True, adapted=tmp_path / "model") as system:
        hearing = system.listen(caller("could you fix me a small mocha for the road", "rms"))
    assert hearing.text == "could you fix me a small mocha for the road"
    assert (hearing.slots, hearing.rejected) == ({"size": "small", "coffeeDrink": "mocha"}, False)


@pytest.mark.parametrize(
    ("name", "content", "encoding"),
    [
        ("a.jsonl", '\n{"audio": "é.wav", "text": "Gate 12, [noise] please", "gender": "F"}\r\n', "utf-8-sig"),
        ("a.csv", "Audio;Text;Gender\r\né.wav;Gate 12, please;female\r\n", "cp1252"),
        ("a.txt", "audio\ttext\tgender\né.wav\tgate twelve <unk> please\tf\n", "utf-16"),
    ],
)
def test_manifests_read_alike(tmp_path, name, content, encoding):
    (tmp_path / name).write_bytes(content.encode(encoding))
    assert read_recordings(tmp_path / name) == [(tmp_path / "é.wav", ["gate", "twelve", "please"], "f")]


def test_numbers_in_a_csv_are_read_as_they_are_written(write):
    recordings = read_recordings(write("a.csv", 'audio,text\na,1.5\nb,$5\nc,"1,200"'))
    assert [" ".join(r.words) for r in recordings] == ["one point five", "five dollars", "one thousand two hundred"]


def test_a_recording_in_a_folder_may_lack_its_transcript(write, tmp_path):
    for name in ("A.WAV", "A.TXT", "b.wav"):
        write(name, "yes")
    assert [recording.words for recording in read_recordings(tmp_path)] == [["yes"], []]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "needs --calls, --text or both"),
        (["--text", "a.jsonl"], "--text needs the domain"),
        (["--calls", "bad.jsonl"], "bad.jsonl:2: this line is not a whole JSON object"),
        (["--calls", "untold.jsonl"], "untold.jsonl:1: each recording needs audio"),
        (["--calls", "a.jsonl", "--gender", "m"], "no recording has the gender m"),
        (["coffee", "--calls", "a.jsonl"], "only 1 s of speech could be used, and adapting needs 10 s"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(write, caller, tmp_path, arguments, complaint):
    line = json.dumps({"audio": str(caller("large mocha")), "text": "large mocha"})
    for name, text in {"a.jsonl": line, "bad.jsonl": f"{line}\n{line[:9]}", "untold.jsonl": '{"audio": "a"}'}.items():
        write(name, text)
    status, _, errors = run("adapt", *arguments, "--out", "model", cwd=tmp_path)
    assert status == 2
    assert complaint in errors
    assert not (tmp_path / "model").exists()


@pytest.mark.full
@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--adapted", "nowhere"], "there is no acoustics.json or language.json in nowhere"),
        (["--adapted", "broken"], "acoustics.json is damaged"),
        (["--whisper-only"], "needs the folder of its model"),
    ],
)
def test_a_missing_or_damaged_model_is_named_at_start_up(write, tmp_path, flags, complaint):
    write("broken/acoustics.json", "{")
    status, heard, errors = run("listen", "coffee", "a.wav", *flags, cwd=tmp_path)
    assert (status, heard) == (2, [])
    assert complaint in errors
