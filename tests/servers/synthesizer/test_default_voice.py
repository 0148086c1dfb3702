"""Which voice speaks when none is named, and the symbols that it is given."""

import hashlib
import json

import pytest

from servers.english.lexicon.notations import in_notation
from servers.english.voices import DEFAULT_VOICE_SCALES
from servers.folders import models_folder
from servers.models.store import MissingModelError
from servers.synthesizer import default_voice
from servers.synthesizer.default_voice import default_voice_file


@pytest.fixture
def former(write, tmp_path, monkeypatch):
    """The file of an upgraded install, in a stand-in for its package."""
    write("former_voice/__init__.py", "raise AssertionError('it is never imported')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(default_voice, "FORMER_VOICE", ("former_voice", "joe.onnx"))
    monkeypatch.setattr(default_voice, "FORMER_VOICE_SHA256", hashlib.sha256(b"joe").hexdigest())
    return write("former_voice/joe.onnx", "joe")


@pytest.fixture
def unfetchable(monkeypatch):
    def refuse(name):
        raise MissingModelError(f"no {name}")

    monkeypatch.setattr(default_voice, "model_folder", refuse)


def test_the_publishers_voice_comes_first_with_our_scales(former):
    file = default_voice_file()
    assert file.resolve() == (models_folder() / "en_US-john-medium/en_US-john-medium.onnx").resolve()
    assert json.loads(file.with_suffix(".onnx.json").read_bytes())["inference"] == DEFAULT_VOICE_SCALES


def test_an_upgraded_install_with_no_network_keeps_its_voice(former, unfetchable, caplog):
    assert default_voice_file() == former
    assert "speaking as joe, since no en_US-john-medium" in caplog.text


def test_a_former_voice_that_is_altered_or_gone_is_not_used(former, unfetchable):
    for spoil in (lambda: former.write_text("other"), former.unlink):
        spoil()
        with pytest.raises(MissingModelError, match="no en_US-john-medium"):
            default_voice_file()


@pytest.mark.parametrize(
    ("american", "british"),
    [
        ("ðə wˈɔːɾɚ ɪz hˈɑːt.", "ðə wˈɒtəɹ ɪz hˈɒt."),
        ("mˈoʊkə, pˈoʊkɚ?", "mˈəʊkʌ, pˈəʊkə?"),
        ("kˈoːɹt kˈɔːt", "kˈɔːt kˈɒt"),
        ("fˈoːɹ kˈɑːɹz", "fˈɔːɹ kˈɑːz"),
        ("ˈɛɹpoːɹt bˈæɡ vˈɛɹi", "ˈeəpɔːt bˈaɡ vˈɛɹi"),
    ],
)
def test_a_voice_gets_the_symbols_that_it_was_trained_on(american, british):
    assert (in_notation(american, "en"), in_notation(american, "en-us")) == (british, american)
