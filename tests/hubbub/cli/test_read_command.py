"""`hubbub read`, on a synthesized reader."""

import json
import subprocess

import numpy as np
import pytest
import soundfile
from support import HUBBUB, run

from hubbub.adapting.recordings import manifest_rows
from servers.reading.records.readers import Readers
from servers.storage.engines import open_store

TEXT = "The little hen walked to the barn."


@pytest.fixture(scope="module")
def recording(caller):
    return caller(TEXT)


def test_a_manifest_has_a_line_for_each_recording_whatever_goes_wrong(tmp_path, write, recording):
    soundfile.write(tmp_path / "silence.wav", np.zeros(16000), 16000)
    soundfile.write(tmp_path / "long.wav", np.zeros(3601 * 100), 100)
    good = {"audio": str(recording), "text": TEXT, "speaker": 7}
    changes = [{"audio": "missing.wav"}, {"audio": "long.wav"}, {"text": " "}, {"audio": "silence.wav"}, {}]
    manifest = write("class.jsonl", "\n".join(['{"audio": ', *(json.dumps(good | change) for change in changes)]))
    status, lines, _ = run("read", "--manifest", manifest, "--db", f"sqlite:///{tmp_path}/class.db")
    *refused, silent, read = lines
    for line, cause in zip(refused, ["jsonl:1: ", "No such file", "limit of an hour", "no words"], strict=True):
        assert cause in line["error"]
    assert (status, silent["problem"], read["speaker"]) == (2, "silence", "7")
    assert [word["word"] for word in read["words"]] == TEXT.split()
    assert read["accuracy"] > 0.8 and "problem" not in read
    assert not (tmp_path / "class.db").exists()


@pytest.mark.parametrize("text", ['[\n{"a": 1},\n{"a":\n2}\n]', '```\n// Monday\n{"a": 1},\n\n{"a": 2}\n```'])
def test_a_manifest_may_be_an_array_or_have_comments(write, text):
    assert [row for _, row in manifest_rows(write("class.jsonl", text))] == [{"a": 1}, {"a": 2}]


def test_a_reader_is_kept_and_gets_a_record(tmp_path, write, recording):
    story, url = write("hen.md", f"# The Hen\n\n{TEXT} Suddenly six foxes appeared."), f"sqlite:///{tmp_path}/class.db"
    status, (line,), _ = run("read", story, "--reader", "Ana", recording, "--record", tmp_path / "a.html", "--db", url)
    assert (status, line["reached"], line["words"][-1]["status"]) == (0, 7, "omitted")
    readers = Readers(open_store(url))
    assert [(reading.id, reading.title) for reading in readers.progress("Ana")] == [(line["reading"], "The Hen")]
    assert readers.voice("Ana")
    assert 'class="unread">Suddenly six' in (tmp_path / "a.html").read_text()


def test_a_mistyped_story_is_told_the_names():
    status, _, errors = run("read", "red-kite", "a.wav")
    assert status == 2 and "the-red-kite" in errors


def test_silence_is_no_score_in_plain_words(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(16000), 16000)
    done = subprocess.run([*HUBBUB, "read", "the-red-kite", "a.wav"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "a.wav: no score: no reading was heard in the recording\n"
