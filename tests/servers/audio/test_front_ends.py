"""The front end contract, and the manual's example of it. The callers are synthesized."""

import subprocess
import sys

import numpy as np
import pytest
import soundfile
from clocked import RATE, Phone, clocked_system, speech_of
from support import files_in, run

from hub.errors import HubbubError
from hub.snapshots import Snapshot
from hubbub import FrontEnd
from servers.acoustics import pcm
from servers.audio.chain import FrontEndChain, named_front_ends, read_cleaned
from servers.audio.files import read_audio
from servers.audio.live.line import LiveLines
from servers.audio.live.timing import Timing

EXAMPLE = files_in("docs/extending/front-ends.md")
BOTH = ("CustomerMicrophone", "HumFilter")
SILENCE = np.zeros(160, np.float32)


def kiosk(folder, *front_ends):
    """The example's task file, with only these front ends."""
    for name, text in EXAMPLE.items():
        for unwanted in set(BOTH) - set(front_ends):
            text = text.replace(f"Front_End: {unwanted}\n", "")
        (folder / name).write_text(text)
    return folder / "kiosk.task"


def hum(length):
    """A 50 Hz buzz, well above the voice."""
    return np.resize(np.random.default_rng(0).normal(0, 0.15, RATE // 50), length)


def engine(process, **attributes):
    return type("Mine", (FrontEnd,), {"process": process, **attributes})


def lines_with(*engines):
    return LiveLines(lambda *_, **__: None, "shop", Timing(), 2, front_ends=engines)


@pytest.fixture(scope="module")
def order(caller, tmp_path_factory):
    """The customer on one channel, the louder clerk on the other, and the hum on both."""
    customer = speech_of(caller("a ticket to the airport please", "rms"), 0.02)
    clerk = speech_of(caller("a ticket to the museum please"), 0.1)
    sound = np.column_stack([hum(4 * RATE)] * 2)
    sound[RATE : RATE + len(customer), 0] += customer
    sound[RATE : RATE + len(clerk), 1] += clerk
    path = tmp_path_factory.mktemp("kiosk") / "order.wav"
    soundfile.write(path, sound, RATE)
    return path


@pytest.mark.full
@pytest.mark.parametrize("front_ends", [BOTH, BOTH[:1], BOTH[1:]], ids="+".join)
def test_a_stereo_file_is_understood_only_with_both_of_the_examples_front_ends(tmp_path, order, front_ends):
    status, (hearing,), errors = run("listen", kiosk(tmp_path, *front_ends), order)
    assert status == 0, errors
    assert (hearing["slots"] == {"place": "airport"}) == (front_ends == BOTH)


def test_the_example_applies_to_a_call_made_of_files(tmp_path, order):
    status, turns, errors = run("call", kiosk(tmp_path, *BOTH), order, "--out", tmp_path / "call.wav")
    assert status == 0, errors
    assert "airport" in turns[1]["heard"]


@pytest.mark.full
@pytest.mark.parametrize("front_ends", [BOTH, ()], ids=["with", "without"])
def test_a_humming_line_is_understood_only_with_the_example(tmp_path, caller, front_ends):
    speech = speech_of(caller("a ticket to the airport please", "rms"), 0.02)
    sound = np.pad(speech, (3 * RATE, 3 * RATE))
    with clocked_system(str(kiosk(tmp_path, *front_ends)), tmp_path) as runtime:
        phone = Phone(runtime)
        phone.hear_out()
        phone.say(sound + hum(len(sound)))
        phone.hang_up()
    assert any("airport" in turn.get("heard", "") for turn in phone.turns) == bool(front_ends)


def test_a_misspelt_name_stops_the_start(tmp_path, order):
    task = kiosk(tmp_path, *BOTH)
    task.write_text(task.read_text().replace("HumFilter", "HumFiltre"))
    status, hearings, errors = run("listen", task, order)
    assert status and not hearings
    assert "kiosk.task:2" in errors and "HumFiltre; did you mean HumFilter?" in errors


def test_a_task_that_names_none_costs_the_audio_server_neither_its_hooks_nor_the_task_reader(tmp_path):
    task = kiosk(tmp_path)
    (tmp_path / "hooks.py").write_text("raise SystemExit('hooks.py was run')")
    code = "import sys, servers.audio.server as s; s.Audio(sys.argv[1]); assert 'servers.domain' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, task], check=True)


def test_the_contract_loads_no_numpy():
    code = "import sys; from hubbub import FrontEnd; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_edit_of_the_task_never_replaces_the_server_that_holds_the_calls(tmp_path):
    task, snapshot = kiosk(tmp_path, *BOTH), Snapshot(tmp_path / "files", "audio")
    with snapshot.in_use():
        assert tuple(found.__name__ for found in named_front_ends(str(task))) == BOTH
    assert not snapshot.stamps()


def test_a_reload_warns_that_it_leaves_the_front_ends_as_they_were(tmp_path, caplog):
    task = kiosk(tmp_path, *BOTH)
    with clocked_system(str(task), tmp_path) as runtime:
        task.write_text(task.read_text().replace("Front_End: HumFilter\n", ""))
        assert runtime.reloader.reload() == ["kiosk.task"]
    assert "front ends are loaded only at the start" in caplog.text


def test_the_server_can_restart_while_the_task_is_being_edited(tmp_path, caplog):
    (tmp_path / "shop.task").write_text("#include unwritten.task\n")
    assert named_front_ends(str(tmp_path / "shop.task")) == ()
    assert "unwritten.task" in caplog.text


def test_array_engines_come_before_the_canceller_and_the_others_after_it():
    seen = []

    def note(self, block):
        seen.append((block.shape, float(block.mean()), float(self.played[0])))
        return block

    chain = FrontEndChain(RATE, [engine(note), engine(note, all_channels=True)])
    for level in (1, 2):
        chain.process(np.outer([0.125, 0.25, 0.375], SILENCE + level), SILENCE + 2**-15)
    # The canceller holds a block back.
    assert seen[2:] == [((3, 160), 0.5, 2**-15), ((1, 160), 0.25, 2**-15)]


def test_a_line_keeps_its_channels_through_a_gap_and_shares_no_engine():
    seen = []

    def note(self, block):
        seen.append((self, block.shape))
        block += 1
        return block

    lines, heard = lines_with(engine(note, all_channels=True)), np.zeros((4, 160), np.float32)
    for _ in range(2):
        line = lines.open("test", RATE)
        line.exchange(heard)
        line.exchange(None)
        line.hang_up("done")
    assert [shape for _, shape in seen] == [(4, 160)] * 4
    assert len({stage for stage, _ in seen}) == 2
    assert not heard.any()


@pytest.mark.parametrize("all_channels", [False, True])
def test_a_file_comes_out_whole_and_lined_up_despite_latency(tmp_path, all_channels):
    def delay(self, block):
        sound = np.concatenate([self.held, block[0]])
        self.held = sound[-self.latency :]
        return sound[: -self.latency]

    path, sound = tmp_path / "a.wav", np.random.default_rng(0).uniform(-0.5, 0.5, (9001, 3)).astype(np.float32)
    soundfile.write(path, sound, 44100, "FLOAT")
    cleaned, rate = read_cleaned(path, [engine(delay, latency=500, held=np.zeros(500), all_channels=all_channels)])
    expected = pcm.resample(sound[:, 0].copy(), 44100, 16000) if all_channels else read_audio(path)[0]
    assert rate == 16000
    np.testing.assert_allclose(cleaned, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("process", "cause"),
    [
        (lambda _, block: 1 / 0, "failed: .*ZeroDivisionError"),
        (lambda _, block: None, "returned NoneType, not a NumPy array of floats"),
        (lambda _, block: block.astype(np.int16), "returned int16, not"),
        (lambda _, block: block.T, r"returned the shape \(160, 1\) for a block of \(1, 160\)"),
        (lambda _, block: block[0, :80], r"returned the shape \(80,\)"),
        (lambda _, block: block[:0], r"returned the shape \(0, 160\)"),
        (lambda _, block: np.tile(block, (2, 1)), r"returned the shape \(2, 160\)"),
        (lambda _, block: block + np.nan, "returned samples that are NaN"),
    ],
)
def test_a_faulty_engine_is_named_and_ends_its_call(order, process, cause):
    with pytest.raises(HubbubError, match=f"the front end Mine {cause}") as failure:
        read_cleaned(order, [engine(process)])
    lines = lines_with(engine(process))
    line = lines.open("test", RATE)
    line.exchange(SILENCE)
    assert line.fault == str(failure.value) and not lines.by_call


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [({"__init__": lambda self: None}, "cannot start: .*TypeError"), ({"latency": 0.02}, "has the latency 0.02")],
)
def test_an_engine_that_cannot_start_is_named_and_holds_no_line(attributes, cause):
    lines = lines_with(engine(lambda _, block: block, **attributes))
    with pytest.raises(HubbubError, match=f"the front end Mine {cause}"):
        lines.open("test", RATE)
    assert not lines.by_call
