import pytest

from hub.errors import HubbubError
from servers.wyoming.address import recognizer_address, voice_address, voice_setting


def test_an_address_has_a_place_a_time_out_and_options():
    address = voice_address("tcp://[::1]:10200/?voice=en_US-amy&speaker=p%202&timeout=0.5")
    assert (address.host, address.port, address.timeout) == ("::1", 10200, 0.5)
    assert address.options == {"voice": "en_US-amy", "speaker": "p 2"}
    assert str(address) == "the voice at tcp://[::1]:10200"


@pytest.mark.parametrize(
    "text",
    [
        *("", "gpu", "gpu:10300", "tcp://gpu", "tcp://:1", "tcp://gpu:0", "tcp://gpu:99999", "tcp://gpu:x"),
        *("http://gpu:1", "tcp://gpu:1/big", "tcp://a..b:1", "tcp://a b:1", "tcp://[::1:1", "tcp://gpu:1#a"),
    ],
)
def test_a_bad_address_is_refused_with_a_good_one(text):
    with pytest.raises(HubbubError, match="is not the address of a Wyoming recognizer, such as tcp://host:10300"):
        recognizer_address(text)


@pytest.mark.parametrize(
    ("query", "message"),
    [("voice=amy", "options are model, language and timeout, not voice"), ("model", "model has no value")]
    + [(f"timeout={seconds}", "timeout is a number of seconds") for seconds in ("0", "-1", "nan", "soon", "16")],
)
def test_a_bad_option_is_refused(query, message):
    with pytest.raises(HubbubError, match=message):
        recognizer_address(f"tcp://gpu:10300?{query}")


def test_a_password_is_refused_and_not_repeated():
    with pytest.raises(HubbubError, match="cannot send") as refusal:
        voice_setting("tcp://me:marmalade@gpu:10200")
    assert "marmalade" not in str(refusal.value)
