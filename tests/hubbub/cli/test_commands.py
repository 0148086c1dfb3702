import signal
import subprocess

import numpy as np
import psutil
import pytest
import soundfile
from support import HUBBUB, eventually, make_domain, run


def test_chat_gives_exactly_one_turn_for_each_line():
    lines = ["from Boston tomorrow", "", "word " * 1001, "x" * 50_000, "to Denver", "bye", "bye", "more", "/new"]
    status, turns, errors = run("chat", "travel", "--now", "2019-03-01T09:00", stdin="\n".join(lines))
    acts = ["prompt", "prompt", "prompt", "trouble", "trouble", "present", "present", "close", "close", "prompt"]
    assert [turn["act"] for turn in turns] == acts
    assert list(turns[0]) == ["say", "act", "asks", "state", "results", "done", "frame", "constraints"]
    assert turns[4]["state"] == {"origin": "Boston", "depart_date": "2019-03-02"}
    assert turns[-1] == turns[0]
    assert status == 2
    assert "1001 words is over the limit of 1000" in errors


def test_typed_chat_loads_no_speech_library():
    command = [HUBBUB[0], "-X", "importtime", *HUBBUB[1:]]
    imports = run("chat", "travel", stdin="to Denver", command=command)[2]
    assert "sqlalchemy" in imports
    assert not any(library in imports for library in ("pocketsphinx", "onnxruntime", "numpy"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_parse_reads_standard_input_in_any_encoding(encoding):
    status, rows, _ = run("parse", "travel", stdin="to São Paulo\r\nxyzzy\r\n".encode(encoding))
    assert status == 0
    assert rows == [
        {
            "text": "to São Paulo",
            "parse": ["Trip:[Destination] ( TO [place] ( [City] ( SAO PAULO ) ) )"],
            "extract": ["Trip:[Destination].[City].Sao Paulo"],
            "skipped": [],
        },
        {"text": "xyzzy", "parse": [], "extract": [], "skipped": ["xyzzy"]},
    ]


def test_parse_takes_a_phoenix_grammar(write):
    grammar, frames = write("g.gra", "[Hi]\n\t(hello *[gone])\n;"), write("frames", "FRAME: F\nNETS:\n[Hi]\n;")
    status, rows, errors = run("parse", "--grammar", grammar, "--frames", frames, stdin="Hello!")
    assert (status, rows[0]["parse"]) == (0, ["F:[Hi] ( HELLO )"])
    assert "g.gra:2: warning: there is no net [gone]" in errors


def test_listen_goes_on_past_bad_files(caller, tmp_path, write):
    soundfile.write(tmp_path / "silent.wav", np.zeros(16000), 16000)
    files = [write("empty.wav", ""), write("text.wav", "words"), tmp_path / "silent.wav", caller("a large mocha")]
    status, hearings, errors = run("listen", "coffee", *files)
    assert [hearing["file"] for hearing in hearings] == list(map(str, files))
    assert [("error" in h, h["rejected"]) for h in hearings] == [
        (True, True),
        (True, True),
        (False, True),
        (False, False),
    ]
    assert hearings[3]["slots"] == {"coffeeDrink": "mocha", "size": "large"}
    assert list(hearings[3]["words"][0]) == ["word", "start", "end", "confidence"]
    assert (status, errors.count("\n")) == (2, 2)


def test_listen_by_sentences(caller, write):
    sentences = write("s.txt", "Open door 21.\nClose the window!\n")
    status, (hearing,), _ = run("listen", "--sentences", sentences, caller("open door twenty one"))
    assert (status, hearing["text"], hearing["slots"]) == (0, "open door twenty one", {})


def test_call_answers_bad_and_silent_files_and_goes_on(caller, tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 8000)
    files = [caller("I want a large mocha"), tmp_path / "gone.wav", tmp_path / "silent.wav", caller("yes please")]
    status, turns, errors = run("call", "coffee", *files, "--out", tmp_path / "call.wav")
    assert [turn.get("heard") for turn in turns] == [None, "i want a large mocha", "", "", "yes please"]
    assert turns[3]["say"].startswith("Sorry, I didn't hear anything.")
    assert (status, turns[-1]["done"]) == (2, True)
    assert "gone.wav: No such file" in errors


def test_call_will_not_overwrite_its_input(write):
    status, _, errors = run("call", "coffee", path := write("a.wav", "precious"), "--out", path)
    assert (status, path.read_text()) == (2, "precious")
    assert "would overwrite" in errors


def test_say_writes_what_it_reports(tmp_path):
    status, (line,), _ = run("say", "Welcome to the Hubbub coffee bar.", "--out", tmp_path / "a.wav")
    assert status == 0
    assert 1 < soundfile.info(tmp_path / "a.wav").duration == pytest.approx(line["seconds"], abs=0.01)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["chat", "trvel"], "did you mean travel?"),
        (["chat", "coffee", "--now", "soon"], "not a date and time"),
        (["chat", "coffee", "--db", "x"], "not a database URL"),
        (["chat", "coffee", "--script", "gone.pgm"], "gone.pgm: cannot read it"),
        (["parse"], "either a domain"),
        (["listen", "coffee"], "at least one audio file"),
        (["say", "?", "--out", "a.wav"], "no words to say"),
        (["say", "hi", "--out", "no/folder/a.wav"], "cannot write no/folder/a.wav"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(args, cause, tmp_path):
    status, lines, errors = run(*args, cwd=tmp_path)
    assert (status, lines) == (2, [])
    assert cause in errors


def test_a_mistake_found_in_another_process_still_has_its_line(tmp_path):
    status, _, errors = run("chat", make_domain(tmp_path, j2=("| price", "| prize")), "--processes")
    assert (status, errors) == (2, f"hubbub: {tmp_path}/shop.j2:2: there is no filter prize; did you mean price?\n")


@pytest.mark.full
@pytest.mark.parametrize("when", ["starting", "running"])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_or_temporary_file_is_left_behind(ending, when, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with psutil.Popen([*HUBBUB, "chat", "coffee", "--processes"], **pipes) as chat:
        if when == "running":
            chat.stdout.readline()
        children = eventually(lambda: len(found := chat.children()) == 5 and found)
        chat.send_signal(ending)
        assert chat.wait(20) in (128 + ending, -signal.SIGKILL)
        assert b"Traceback" not in chat.stderr.read()

    def gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(lambda: all(map(gone, children)), seconds=5)
    assert not list(tmp_path.iterdir())


def test_the_next_start_removes_what_a_killed_one_left_but_nothing_that_is_in_use(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    (tmp_path / "hubbub-notes").mkdir()
    command, pipes = [*HUBBUB, "chat", "coffee"], dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as running:
        running.stdout.readline()
        in_use = set(tmp_path.iterdir())
        with subprocess.Popen(command, **pipes) as killed:
            killed.stdout.readline()
            killed.kill()
        assert (len(in_use), set(tmp_path.iterdir()) > in_use) == (2, True)
        run("chat", "coffee")
        assert set(tmp_path.iterdir()) == in_use
