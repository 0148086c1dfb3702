"""The page, its WebSocket, Twilio's stream and the console, from a certificate that the user gives."""

import json
import socket
import ssl
from urllib.parse import urlsplit

import numpy as np
import pytest
from certificates import openssl, self_signed
from console_support import hubbub_console, request
from support import eventually, run
from web_support import START, closing, dial, hubbub_serve, next_event, send, tone
from web_twilio import PUBLIC_URL, TOKEN, media, message, signed, start

from hub.errors import HubbubError
from servers.audio.g711 import MU_LAW
from servers.audio.transports.certificate import server_context


@pytest.fixture
def certificate(tmp_path):
    return self_signed(tmp_path)


def page(address, certificate):
    status, content, _ = request(address, "/", token=None, tls=certificate.trusted())
    assert status == 200
    return content.decode()


@pytest.mark.realtime
def test_the_page_its_call_and_twilios_stream(make_site, certificate):
    site = make_site(**certificate.access, twilio_token=TOKEN, public_url=PUBLIC_URL)
    assert site.address.startswith("https://127.0.0.1:")
    with pytest.raises(ConnectionError):
        site.get("/")
    assert "shop" in page(site.address, certificate)

    browser, line = site.call(ssl=certificate.trusted(), origin=site.address.rstrip("/"))
    send(browser, {"type": "text", "text": "a mocha"})
    assert eventually(lambda: line.texts) == ["a mocha"]

    twilio, spoken = site.connect("/twilio", ssl=certificate.trusted(), **signed()), MU_LAW.encode(tone(440, 0.1, 8000))
    for sent in (start(), media(spoken), message("stop", callSid="CA1")):
        send(twilio, sent)
    assert closing(twilio) == (1000, "the caller hung up")
    assert np.array_equal(np.concatenate(site.line(1).heard), MU_LAW.decode(spoken))


@pytest.mark.realtime
def test_the_console_answers_while_another_peer_never_shakes_hands(certificate):
    with hubbub_console(*certificate.flags) as address:
        assert address.startswith("https://")
        with socket.create_connection(("127.0.0.1", urlsplit(address).port)):
            with pytest.raises(ConnectionError):
                request(address, "/")
            assert "Hubbub console" in page(address, certificate)
            assert request(address, "/api/calls", tls=certificate.trusted())[0] == 200


@pytest.mark.realtime
@pytest.mark.full
def test_serve_takes_the_files_from_beside_its_configuration(certificate, write):
    config = write("hubbub.toml", 'certificate = "node.pem"\ncertificate-key = "node.key"\n')
    with hubbub_serve("coffee", "--whisper", "none", "--config", config) as address:
        assert "coffee" in page(address, certificate)
        with dial(address + "call", ssl=certificate.trusted()) as browser:
            send(browser, START)
            next_event(browser, "turn")
            send(browser, {"type": "text", "text": "a large mocha"})
            assert "mocha" in json.dumps(next_event(browser, "turn")["state"])


@pytest.mark.realtime
def test_a_renewed_certificate_serves_once_its_key_has_come_too(make_site, certificate, tmp_path, caplog):
    site, renewed = make_site(**certificate.access), self_signed(tmp_path, "renewed")
    trusts_the_old = certificate.trusted()
    certificate.file.write_bytes(renewed.file.read_bytes())
    assert request(site.address, "/", tls=trusts_the_old)[0] == 200
    assert "the earlier certificate stays in use" in caplog.text
    renewed.key.replace(certificate.key)
    assert "shop" in page(site.address, renewed)
    with pytest.raises(ssl.SSLCertVerificationError):
        request(site.address, "/", tls=trusts_the_old)


@pytest.mark.parametrize(
    "save",
    [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"), lambda text: text.strip().encode()],
)
def test_one_file_may_hold_both_however_it_was_saved(certificate, tmp_path, save):
    both = tmp_path / "both.pem"
    both.write_bytes(save(certificate.file.read_text() + certificate.key.read_text()))
    assert server_context(str(both), None)


@pytest.mark.parametrize(
    ("file", "key", "error"),
    [
        (None, "node.key", "--certificate-key needs --certificate"),
        (
            "node.pem",
            None,
            "node.pem: it holds no whole private key in PEM; name the key's file with --certificate-key",
        ),
        ("absent.pem", "node.key", "absent.pem: cannot read it: No such file"),
        ("node.pem", "absent.key", "absent.key: cannot read it: No such file"),
        ("node.key", "node.pem", "node.key: it holds no whole certificate in PEM"),
        ("node.der", "node.key", "node.der: it holds no whole certificate in PEM"),
        ("cut.pem", "node.key", "cut.pem: it holds no whole certificate in PEM"),
        ("node.pem", "other.pem", "other.pem: it holds no whole private key in PEM$"),
        ("node.pem", "other.key", "other.key: this is not the key of the first certificate in node.pem"),
        ("node.pem", "weak.key", "weak.key: this is not the key of the first certificate in node.pem"),
        ("node.pem", "locked.key", "locked.key: the key has a passphrase"),
        ("weak.pem", "weak.key", "weak.pem: its key or signature is too weak"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(faulty_files, monkeypatch, file, key, error):
    monkeypatch.chdir(faulty_files)
    with pytest.raises(HubbubError, match=f"^{error}"):
        server_context(file, key)


@pytest.fixture(scope="module")
def faulty_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    node = self_signed(folder)
    self_signed(folder, "other")
    self_signed(folder, "weak", ["rsa:512"])
    openssl("x509", "-in", node.file, "-outform", "DER", "-out", folder / "node.der")
    openssl("pkey", "-in", node.key, "-aes256", "-passout", "pass:sesame", "-out", folder / "locked.key")
    (folder / "cut.pem").write_text(node.file.read_text()[:200])
    return folder


def test_serve_refuses_a_wrong_key_before_it_starts(faulty_files):
    files = ["--certificate", faulty_files / "node.pem", "--certificate-key", faulty_files / "other.key"]
    status, _, errors = run("serve", "coffee", "--port", "0", *files)
    assert status and "other.key: this is not the key" in errors
