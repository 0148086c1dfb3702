"""A voice built from recordings. The speaker is flite's `rms`, a synthesized man."""

import os
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
import soxr
from conftest import require
from pocketsphinx import Decoder
from support import run

from hub.errors import HubbubError
from hubbub.voices.building import Builder
from hubbub.voices.pitch import pitch_marks, track_pitch
from hubbub.voices.textgrid import Interval, as_textgrid, read_textgrid
from servers.english.lexicon.dictionary import unstressed
from servers.english.lexicon.phone_features import NAMES
from servers.english.lexicon.stressed import Lexicon
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.units.contexts import describe
from servers.synthesizer.units.corpus import RATE, Corpus
from servers.synthesizer.units.file import MAGIC, is_built_voice
from servers.synthesizer.units.joins import Pulses
from servers.synthesizer.units.passages import Passages
from servers.synthesizer.units.search import Search
from servers.synthesizer.units.sentence import Tune, Word, words_of
from servers.synthesizer.units.targets import LEVEL
from servers.synthesizer.units.voice import BuiltVoice

SCRIPT = """Thank you for calling, and have a good day.
The next train leaves from the main station at nine.
We found seven rooms near the river.
Please tell me the name of your city.
She sells warm bread and yellow cheese on Monday.
My brother will drive home in the morning.
Nobody knew how long the journey would take.
A small green bird was singing in the garden.
You can pay when you arrive at the hotel.
They wanted two large cups of black coffee.
It is going to rain on Friday evening.
John put five books under the table.
The children played outside all afternoon.
Your ticket will be ready in ten minutes.
I think that we should leave very early.
He never learned to swim in the sea.""".splitlines()
# The sound's words, the text beside it, and why it is left out.
UNUSABLE = {
    "other": (SCRIPT[1], SCRIPT[4], "does not sound like its text"),
    "misread": (SCRIPT[9], "They wanted two large cups of sweet lemonade.", "does not sound like its text"),
    "more": (f"{SCRIPT[2]} {SCRIPT[5]}", SCRIPT[2], "that is not in its text"),
    "short": ("Yes.", " ".join(SCRIPT[:3]), "too short for its text"),
    "untold": ("Yes.", None, "there is no untold.txt"),
    "blank": ("Yes.", " \n", "blank.txt has no words"),
}


def record(path, text):
    subprocess.run(["flite", "-voice", "rms", "-t", text, "-o", path], check=True)


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    require(shutil.which("flite"), "flite")
    folder = tmp_path_factory.mktemp("studio")
    for number, text in enumerate(SCRIPT):
        record(folder / f"{number}.wav", text)
        (folder / f"{number}.txt").write_text(text, encoding=("utf-8", "utf-16", "utf-8-sig")[number % 3])
    faint = soxr.resample(soundfile.read(folder / "3.wav")[0], RATE, 44100) / 50
    (folder / "3.wav").unlink()
    soundfile.write(folder / "3.FLAC", np.column_stack([faint, faint]) + 0.01, 44100, "PCM_24", format="FLAC")
    soundfile.write(folder / "15.wav", soxr.resample(soundfile.read(folder / "15.wav")[0], RATE, 8000), 8000, "ULAW")
    for name, (said, text, _) in UNUSABLE.items():
        record(folder / f"{name}.wav", said)
        if text:
            (folder / f"{name}.txt").write_text(text)
    soundfile.write(folder / "hiss.wav", np.random.default_rng(0).normal(0, 0.01, RATE), RATE)
    (folder / "broken.m4a").write_bytes(b"not sound")
    for name in ("hiss", "broken"):
        (folder / f"{name}.txt").write_text("Hello.")
    return folder


@pytest.fixture(scope="module")
def built(studio):
    return run("voice", "build", studio, "--out", studio / "out" / "man.voice", "--textgrids", studio / "grids")


@pytest.fixture(scope="module")
def path(studio, built):
    return studio / "out" / "man.voice"


@pytest.fixture(scope="module")
def voice(path):
    return BuiltVoice(path, {})


@pytest.fixture(scope="module")
def corpus(path):
    return Corpus.load(path)


def recorded_share(samples, corpus):
    """The share of the sound's 20 ms blocks that are in the recordings, sample for sample."""
    blocks = np.rint(samples[: len(samples) // 320 * 320] * 32768).astype("<i2").reshape(-1, 320)
    recordings = corpus.samples.tobytes()
    return np.mean([block.tobytes() in recordings for block in blocks])


def final_movement(samples, start):
    """In semitones, from the first third of the voiced sound after `start` to its last."""
    pitch = track_pitch(samples)[round(start * 100) :]
    first, _, last = np.array_split(pitch[pitch > 0], 3)
    return 12 * np.log2(np.median(last) / np.median(first))


def test_recordings_of_any_format_are_used_and_progress_is_shown(built):
    status, [report], errors = built
    assert (status, report["recordings"]) == (0, len(SCRIPT))
    assert "ZH" in report["missing_phones"]
    assert errors.count("Aligned") == 10


def test_each_unusable_recording_is_named_with_its_cause(built):
    _, [report], errors = built
    causes = {f"{name}.wav": cause for name, (_, _, cause) in UNUSABLE.items()}
    causes |= {"hiss.wav": "nobody speaks", "broken.m4a": "not audio that can be read"}
    assert report["left_out"] == sorted(causes)
    for name, cause in causes.items():
        assert any(f"/{name}: " in line and cause in line for line in errors.splitlines()), errors


def test_boundaries_are_close_to_where_flite_put_them(studio, built):
    misses = []
    for number in (1, 2, 5, 7):
        command = ["flite", "-voice", "rms", "-psdur", "-t", SCRIPT[number], "-o", "none"]
        ends = np.array([float(part.split(b":")[1]) for part in subprocess.check_output(command).split()])
        misses += [abs(ends - end).min() for _, end, _ in read_textgrid(studio / f"grids/{number}.TextGrid")["phones"]]
    assert np.median(misses) < 0.015


def test_a_recorded_sentence_is_played_as_it_was_recorded(voice, corpus, studio):
    samples, _, starts = voice.render(SCRIPT[0])
    assert recorded_share(samples, corpus) > 0.97
    recorded = np.array([start for start, _, word in read_textgrid(studio / "grids/0.TextGrid")["words"] if word])
    assert starts[1:] == pytest.approx(recorded[1:] - recorded[0], abs=0.025)


def test_say_gives_a_built_voice_whole_sentences_and_leaves_the_neural_runtime_out(path, tmp_path):
    assert Inventory(path, {}).sentences(SCRIPT[0]) == [[SCRIPT[0]]]
    listing = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    _, (line,), imports = run("say", SCRIPT[0], "--voice", path, "--out", tmp_path / "a.wav", env=listing)
    assert len(line["words"]) == len(SCRIPT[0].split())
    assert "numpy" in imports and "onnxruntime" not in imports


def test_recorded_phrases_are_kept_whole_in_a_new_sentence(corpus):
    plan = Passages(corpus, Lexicon({})).plan(words_of("The next train leaves on Friday evening.".split()))
    passages = np.split(plan.fixed, np.flatnonzero(np.diff(plan.fixed) != 1) + 1)
    halves = [2 * sum(len(word.phones) for word in words) for words in (plan.words[:4], plan.words[4:])]
    assert [len(passage) for passage in passages if len(passage) > 1] == [halves[0] - 1, halves[1] - 1]


def test_new_sentences_are_understood(voice):
    lines = ["the winter was cold", "bring me some water", "my sister likes music", "seven green tables", "wait for me"]
    words = " | ".join({word for line in [*lines, *SCRIPT[:8]] for word in line.lower().split() if word.isalpha()})
    decoder = Decoder(lm=None, loglevel="FATAL")
    decoder.add_jsgf_string("any", f"#JSGF V1.0; grammar any; public <any> = ({words})+;")
    decoder.activate_search("any")
    heard = 0
    for line in lines:
        samples = np.pad(voice.render(f"{line}.")[0], 3200)
        samples += np.random.default_rng(0).normal(0, 1e-4, len(samples))
        decoder.start_utt()
        decoder.process_raw((samples * 32767).astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()
        heard += len(set(line.split()) & set(decoder.hyp().hypstr.split()))
    assert heard >= 14


def test_word_times_are_in_order_and_a_comma_is_a_pause(voice):
    samples, _, starts = voice.render("Well, Zorblat's measure is A B C!")
    assert samples.dtype == np.float32
    assert np.diff([*starts, len(samples) / RATE]).min() > 0.03
    assert not samples[round((starts[1] - 0.12) * RATE) : round((starts[1] - 0.02) * RATE)].any()
    assert voice.render("")[2] == []


@pytest.mark.parametrize("ending", ["leave on Monday", "go home", "pay in the morning", "take the train"])
def test_a_yes_or_no_question_rises_and_a_wh_question_falls(voice, ending):
    movements = []
    for opening in ("Do you want to", "When do you want to"):
        samples, _, starts = voice.render(f"{opening} {ending}?")
        movements.append(final_movement(samples, starts[-1]))
    assert movements[0] > 2
    assert movements[1] < -1


@pytest.mark.parametrize(
    ("question", "tune"),
    [
        ("Boston?", Tune.RISE),
        ("Do you know where it is?", Tune.RISE),
        ("When you arrive, won't you need a car?", Tune.RISE),
        ("Sorry, what's the name?", Tune.FALL),
        ("And to which city?", Tune.FALL),
        ("Is that small, or large?", Tune.FALL),
    ],
)
def test_the_kind_of_question(question, tune):
    assert words_of(question.split())[-1].tune == tune


def test_a_phone_never_recorded_is_said_as_a_near_one(voice, corpus):
    wanted = Search(corpus).with_recorded_phones(describe([Word("", Tune.FALL, ("ZH", "OY1"))]))
    assert [NAMES[phone] for phone in wanted["phone"][1:]] == ["JH", "AO", "EY"]
    assert 0.1 < len(voice.render_phones(("ZH", "OY"), 1.0)[0]) / RATE < 0.8


def test_a_domain_s_pronunciation_replaces_a_recorded_one(corpus):
    plan = Passages(corpus, Lexicon({"river": [("R", "AY", "V", "ER")]})).plan(words_of(SCRIPT[2].split()))
    assert plan.words[-1].phones == ("R", "AY1", "V", "ER0")


def test_the_lexicon_is_searched_from_end_to_end():
    said = [" ".join(Lexicon({}).ways(word)[0]) for word in ("a", "a.", "hotel", "zulu", "aardvark's")]
    assert said == ["AH0", "EY1", "HH OW0 T EH1 L", "Z UW1 L UW2", "AA1 R D V AA2 R K S"]


def buzz(hertz, level):
    phases = 2 * np.pi * hertz * np.arange(RATE // 2) / RATE
    return (level * sum(np.cos(order * phases) / order for order in range(1, 12))).astype(np.float32)


@pytest.mark.parametrize("hertz", [70, 123, 210, 400])
def test_pitch_and_its_marks(hertz):
    samples = np.concatenate([buzz(hertz, 0.1), np.random.default_rng(0).normal(0, 0.02, RATE // 2).astype("f4")])
    pitch = track_pitch(samples)
    assert pitch[5:45] == pytest.approx(hertz, rel=0.01)
    assert not pitch[55:].any()
    marks = pitch_marks(samples, pitch)
    periods = marks["sample"][marks["voiced"] & (marks["sample"] < 0.45 * RATE)][2:] * hertz / RATE
    assert np.diff(periods) == pytest.approx(1, abs=0.05)


def test_a_join_has_no_step_in_pitch_or_level(corpus):
    samples = np.concatenate([buzz(100, 0.05), buzz(120, 0.1)])
    marks, units = pitch_marks(samples, track_pitch(samples)), corpus.units[:2].copy()
    units["foot"][0, LEVEL], units["head"][1, LEVEL] = -26, -20
    two = corpus._replace(samples=(samples * 32768).astype("i2"), marks=marks, units=units)
    starts, ends = (marks["sample"].searchsorted(at) for at in ([1600, 9600], [6400, 14400]))
    joined, _ = Pulses(two, starts, ends, np.arange(2)).sound()
    peaks = 1 + np.flatnonzero((joined[1:-1] > 0.1) & (joined[1:-1] > joined[:-2]) & (joined[1:-1] >= joined[2:]))[1:-1]
    assert np.abs(np.diff(np.log(np.diff(peaks)))).max() < np.log(1.2) / 3
    assert np.abs(np.diff(np.log(joined[peaks]))).max() < np.log(2) / 3


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "damaged: it is cut short"),
        (lambda data: data[: len(data) // 2], "damaged: it is cut short"),
        (lambda data: data[:9000] + bytes([data[9000] ^ 1]) + data[9001:], "damaged: its checksum"),
        (lambda data: bytes(512) + data[512:], "damaged: it does not begin"),
        (lambda data: MAGIC + struct.pack("<I", 99) + data[16:], "of version 99"),
    ],
)
def test_a_damaged_or_later_file_is_named(path, tmp_path, spoil, cause):
    (spoiled := tmp_path / "spoiled").write_bytes(spoil(path.read_bytes()))
    assert is_built_voice(spoiled)
    with pytest.raises(HubbubError, match=f"spoiled is {cause}"):
        BuiltVoice(spoiled, {})


def test_a_failed_build_loses_nothing(studio, path, tmp_path):
    before = path.read_bytes()
    for name in ("hiss.wav", "hiss.txt"):
        shutil.copy(studio / name, tmp_path)
    for out, cause in ((path, "none of the recordings"), (tmp_path / "hiss.wav", "is not a voice")):
        status, _, errors = run("voice", "build", tmp_path, "--out", out)
        assert (status, cause in errors) == (2, True)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def short_form(tiers, seconds):
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", 0, seconds, "<exists>", len(tiers) + 1]
    lines += ['"TextTier"', '"notes"', 0, seconds, 1, 0.5, '"said ""3"" twice!"']
    for name, intervals in tiers.items():
        lines += ['"IntervalTier"', f'"{name}"', 0, seconds, len(intervals)]
        lines += [value for start, end, label in intervals for value in (start, end, f'"{label}"')]
    return "\r\n".join(map(str, lines))


@pytest.fixture
def rebuild(studio, built, tmp_path):
    """Builds from one recording and a TextGrid, and gives the warnings. Its boundaries come out in `grids`."""

    def build(text, encoding="utf-8"):
        for name in ("2.wav", "2.txt"):
            shutil.copy(studio / name, tmp_path)
        (tmp_path / "2.TextGrid").write_text(text, encoding=encoding)
        warnings = []
        try:
            Builder(tmp_path, {}, warnings.append, lambda *_: None).build(tmp_path / "voice", tmp_path / "grids")
        except HubbubError:
            assert warnings
        return warnings

    return build


@pytest.mark.parametrize(
    ("form", "encoding", "names"),
    [
        (as_textgrid, "utf-8", ["words", "phones"]),
        (as_textgrid, "utf-16", ["words", "phones"]),
        (short_form, "utf-16-be", ["words", "phones"]),
        (short_form, "utf-8-sig", ["words"]),
    ],
)
def test_corrected_boundaries_are_taken(studio, rebuild, tmp_path, form, encoding, names):
    tiers = read_textgrid(studio / "grids/2.TextGrid")
    old = next(end for _, end, word in tiers["words"] if word == "seven")

    def moved(time):
        return round(time + 0.02, 4) if time == old else time

    tiers = {name: [Interval(moved(start), moved(end), label) for start, end, label in tiers[name]] for name in names}
    assert rebuild(form(tiers, tiers["words"][-1].end), encoding) == []
    taken = read_textgrid(tmp_path / "grids/2.TextGrid")
    assert {name: taken[name] for name in names} == tiers
    assert unstressed(label for _, _, label in taken["phones"] if label)[:4] == ("W", "IY", "F", "AW")
    _, _, starts = BuiltVoice(tmp_path / "voice", {}).render(SCRIPT[2])
    found = next(start for start, _, word in tiers["words"] if word == "found")
    assert starts[3] - starts[1] == pytest.approx(old + 0.02 - found, abs=0.01)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[: len(text) // 2], "not a whole TextGrid"),
        (lambda _: "ooBinaryFile\x08TextGrid\0\0", "binary form"),
        (lambda text: text.replace('"seven"', '"six"'), 'has "six" where its text has "seven"'),
        (lambda text: text.replace('"F"', '"ph"'), '"PH" is not an ARPAbet phone'),
        (lambda text: text.replace('"F"', '""'), '"found" does not begin and end with its phones'),
    ],
)
def test_a_faulty_textgrid_is_named(studio, rebuild, spoil, cause):
    [warning] = rebuild(spoil((studio / "grids/2.TextGrid").read_text()))
    assert "2.wav" in warning
    assert cause in warning


def test_a_word_in_a_textgrid_may_have_accents(studio, rebuild):
    assert rebuild((studio / "grids/2.TextGrid").read_text().replace('"seven"', '"Séven"'), "utf-16") == []


def test_a_textgrid_that_is_already_there_is_not_written_over(studio, rebuild, tmp_path):
    (tmp_path / "grids").mkdir()
    (tmp_path / "grids/2.TextGrid").write_text("half corrected")
    assert rebuild((studio / "grids/2.TextGrid").read_text()) == []
    assert (tmp_path / "grids/2.TextGrid").read_text() == "half corrected"
