"""A Piper voice's settings, as its publisher or trainer may have left them."""

import json
import string
from contextlib import closing
from pathlib import Path

import numpy as np
import onnx
import pytest
from onnx import helper

from hub.errors import HubbubError
from servers.synthesizer.piper import PiperVoice
from servers.synthesizer.piper_settings import read_settings

SYMBOLS = "_^$ .,ˈɪ" + string.ascii_lowercase
IDS = {symbol: [number] for number, symbol in enumerate(SYMBOLS)}


def write_settings(folder, **changes):
    settings = {"audio": {"sample_rate": 16000}, "phoneme_id_map": IDS} | changes
    (folder / "v.onnx.json").write_text(json.dumps(settings))
    return folder / "v.onnx.json"


def telltale_voice(folder, **changes):
    """A real model of Piper's shape, whose samples are the numbers of its symbols plus 100 for each speaker."""
    has_speakers = changes.get("num_speakers", 1) > 1
    inputs = {"input": "INT64", "input_lengths": "INT64", "scales": "FLOAT"} | (
        {"sid": "INT64"} if has_speakers else {}
    )
    weights = {"hundred": np.array([100]), "shape": np.array([1, 1, -1]), "kernel": np.ones((1, 1, 1), np.float32)}
    weights |= {} if has_speakers else {"sid": np.array([0])}
    nodes = [
        helper.make_node("Mul", ["sid", "hundred"], ["offset"]),
        helper.make_node("Add", ["input", "offset"], ["numbers"]),
        helper.make_node("Cast", ["numbers"], ["floats"], to=onnx.TensorProto.FLOAT),
        helper.make_node("Reshape", ["floats", "shape"], ["frames"]),
        helper.make_node("ConvTranspose", ["frames", "kernel"], ["output"], strides=[1]),
    ]
    graph = helper.make_graph(
        nodes,
        "telltale",
        [helper.make_tensor_value_info(name, getattr(onnx.TensorProto, kind), None) for name, kind in inputs.items()],
        [helper.make_tensor_value_info("output", onnx.TensorProto.FLOAT, None)],
        [onnx.numpy_helper.from_array(value, name) for name, value in weights.items()],
    )
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 15)], ir_version=8), folder / "v.onnx")
    return closing(PiperVoice(Path(write_settings(folder, **changes)).with_suffix(""), {}))


def symbols_given(voice, phrase):
    return [int(number) for number in voice.render(phrase)[0][2:-1:2]]


def test_a_voice_that_reads_letters_is_given_them_in_the_case_that_it_knows(tmp_path):
    with telltale_voice(tmp_path, phoneme_type="text") as voice:
        assert "".join(SYMBOLS[number] for number in symbols_given(voice, "Thank you, Jo.")) == "thank you, jo."
        assert len(voice.render("Thank you, Jo.")[2]) == 3
        with pytest.raises(HubbubError, match="reads letters and not phonemes"):
            voice.render_phones(["K", "AE"], 1.0)
    capitals = {letter: [50 + number] for number, letter in enumerate(string.ascii_uppercase)}
    with telltale_voice(tmp_path, phoneme_type="text", phoneme_id_map=IDS | capitals) as voice:
        assert symbols_given(voice, "Ba") == [51, *IDS["a"]]


@pytest.mark.parametrize(("chosen", "speaker"), [({}, 0), ({"default_speaker_id": 2}, 2)])
def test_the_default_speaker_speaks(tmp_path, chosen, speaker):
    with telltale_voice(tmp_path, num_speakers=3, **chosen) as voice:
        assert {number // 100 for number in symbols_given(voice, "My tie.")} == {speaker}


def test_a_diphthong_is_one_symbol_if_the_voice_learnt_it_so(tmp_path):
    with telltale_voice(tmp_path, vowel_clusters=[["a", "ɪ"]], phoneme_id_map=IDS | {"aɪ": [99]}) as voice:
        assert symbols_given(voice, "tie") == [*IDS["t"], *IDS["ˈ"], 99]


def test_what_is_absent_is_as_in_piper(tmp_path):
    assert read_settings(write_settings(tmp_path)).scales == [0.667, 1, 0.8]
    settings = read_settings(write_settings(tmp_path, inference={"length_scale": 2}, phoneme_type="PhonemeType.ESPEAK"))
    assert (settings.scales, settings.reads_letters) == ([0.667, 2, 0.8], False)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"phoneme_type": "pinyin"}, 'phoneme_type is "pinyin", and English needs espeak or text'),
        ({"phoneme_type": "text", "phoneme_id_map": {symbol: [0] for symbol in "_^$аб"}}, "lacks a b c"),
        ({"phoneme_id_map": {"_": [0]}}, r"lacks \^ \$"),
        ({"num_speakers": 3, "default_speaker_id": 3}, "default_speaker_id is a number from 0 to 2, not 3"),
        ({"audio": {"sample_rate": 0}}, "sample_rate is a number from 8000 to 96000, not 0"),
    ],
)
def test_a_voice_that_could_not_speak_is_refused_with_the_cause(tmp_path, changes, cause):
    with pytest.raises(HubbubError, match=f"v.onnx.json: .*{cause}"):
        read_settings(write_settings(tmp_path, **changes))
