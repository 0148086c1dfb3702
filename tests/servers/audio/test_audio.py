import numpy as np
import pytest
import soundfile

from hub.errors import HubbubError
from servers.acoustics.voice_activity import SpeechGate
from servers.audio.files import MAX_SECONDS, read_audio


def tone(rate, seconds=0.5):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(int(rate * seconds)) / rate)


def test_ordinary_files_in_many_encodings(corpora):
    files = sorted((corpora / "audio-formats").iterdir())
    assert len(files) >= 15
    for file in files:
        (samples, rate), original = read_audio(file), soundfile.info(file)
        assert rate == (16000 if original.samplerate > 12000 else 8000)
        assert len(samples) / rate == pytest.approx(original.duration, abs=0.1)
        assert samples.ndim == 1
        assert 0.05 < np.abs(samples).max() < 1.5


@pytest.mark.parametrize("right_channel", [1, 0, -1])
def test_stereo_keeps_its_sound_whatever_the_other_channel_holds(tmp_path, right_channel):
    soundfile.write(tmp_path / "a.flac", np.outer(tone(44100), [1, right_channel]), 44100)
    samples, rate = read_audio(tmp_path / "a.flac")
    assert np.abs(samples - tone(rate))[200:-200].max() < 0.01


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.touch(), "the file is empty"),
        (lambda path: path.write_text("words"), "not audio that can be read"),
        (lambda path: soundfile.write(path, [], 8000), "holds no sound"),
        (lambda path: soundfile.write(path, np.zeros(8000 * MAX_SECONDS + 1), 8000), "longer than the limit of 60 s"),
    ],
)
def test_unusable_files_are_named_with_the_cause(tmp_path, make, cause):
    make(tmp_path / "a.wav")
    with pytest.raises(HubbubError, match=f"a.wav: .*{cause}"):
        read_audio(tmp_path / "a.wav")


def test_the_content_tells_the_format_and_not_the_name(tmp_path):
    soundfile.write(path := tmp_path / "a.raw", tone(8000), 8000, format="WAV")
    assert len(read_audio(path)[0]) == 4000
    path.write_bytes(bytes(8000))
    with pytest.raises(HubbubError, match="not audio that can be read"):
        read_audio(path)


def with_size(contents, mark, size, order="little"):
    at = contents.index(mark) + 4
    return contents[:at] + size.to_bytes(4, order) + contents[at + 4 :]


@pytest.mark.parametrize("size", [0, 600, 0x7FFFFFFF, 0xFFFFFFFF])
@pytest.mark.parametrize(
    ("subtype", "order"), [("PCM_16", "little"), ("PCM_U8", "little"), ("FLOAT", "little"), ("PCM_24", "big")]
)
def test_a_wav_is_read_whole_though_its_recorder_never_wrote_the_length(tmp_path, size, subtype, order):
    path = tmp_path / "a.wav"
    soundfile.write(path, np.concatenate([np.zeros(50), tone(8000)]), 8000, subtype, order.upper())
    whole, contents = read_audio(path)[0], path.read_bytes()
    for outer_size in (0, min(size + 36, 0xFFFFFFFF)):
        path.write_bytes(with_size(with_size(contents, b"data", size, order), contents[:4], outer_size, order))
        assert np.array_equal(read_audio(path)[0], whole)


@pytest.mark.parametrize("notes", [b"id3 \x00\x04\0\0" + b"n" * 1024, b"ID3\3" + b"n" * 1024, b"TAG" + b"n" * 125])
def test_notes_after_the_sound_are_not_taken_for_more_of_it(tmp_path, notes):
    soundfile.write(path := tmp_path / "a.wav", tone(8000), 8000)
    path.write_bytes(path.read_bytes() + notes)
    assert len(read_audio(path)[0]) == 4000


def test_another_format_with_no_length_is_named_as_unfinished(tmp_path):
    soundfile.write(path := tmp_path / "a.au", tone(8000), 8000)
    contents = path.read_bytes()
    path.write_bytes(contents[:8] + bytes(4) + contents[12:])
    with pytest.raises(HubbubError, match=r"a\.au: its header gives a length of 0, though the file has 8,024 bytes"):
        read_audio(path)


@pytest.mark.parametrize("gain", [1, 0.02])
def test_the_gate_passes_all_of_the_speech_and_little_else(caller, gain):
    speech, rate = read_audio(caller("from Boston to Denver"))
    quiet = np.random.default_rng(0).normal(0, 1e-3, 2 * rate).astype(np.float32)
    sound = np.concatenate([quiet, speech, quiet]) * np.float32(gain)
    gate, passed = SpeechGate(rate), np.zeros(len(sound), bool)
    for at in range(0, len(sound), 320):
        for start, samples in gate.feed(sound[at : at + 320]):
            assert np.array_equal(samples, sound[start : start + len(samples)])
            passed[start : start + len(samples)] = True
    assert passed[np.abs(sound) > 0.02 * gain].all()
    assert passed.sum() < len(speech) + rate


def test_noise_is_not_speech():
    assert not list(SpeechGate(16000).feed(np.random.default_rng(0).normal(0, 0.05, 48000).astype(np.float32)))
