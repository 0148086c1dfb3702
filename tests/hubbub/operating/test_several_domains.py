"""One node that takes calls for several domains, by the number dialled."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
import uuid
from contextlib import closing, suppress
from types import SimpleNamespace

import psutil
import pytest
import web_twilio
from sip_phone import Phone, status
from support import HUBBUB, children_running, eventually, fetch, run, samples_in
from web_support import START, dial, next_event, send
from websockets.exceptions import ConnectionClosed

from servers.audio.transports.directory import Directory, Site, UnknownNumberError

CONFIG = """\
db = "sqlite:///calls.db"
ahead_seconds = 0

[serve]
port = 0
sip = 0
audiosocket = 0
monitor = 0
lines = 2
drain = 1
whisper = "none"
public_url = "https://voice.example"

[serve.number]
"+1 303 555 0100" = "bakery"
"+1 303 555 0200" = "florist"
200 = "florist"
"""
TASK = 'Frame: Order\nSave: order\n[count]+\nType: number\nPrompt: "How many {}?"\n'


@pytest.mark.parametrize(
    ("dialled", "domain"),
    [
        (["+13035550100"], "a"),
        (["3035550100"], "a"),
        (["%2B1-303-555-0100"], "a"),
        (["02079460000"], "b"),
        (["000000000200"], "b"),
        (["B"], "b"),
        (["trunk", "200"], "b"),
        (["200", "3035550100"], "b"),
        (["5550100"], None),
        (["1200"], None),
        (["0100"], None),
        ([None], None),
    ],
)
def test_a_number_is_known_however_it_is_sent(dialled, domain):
    sites = [Site(name, name) for name in "abc"]
    numbers = {"+1 303 555 0100": "a", "+1 720 555 0100": "b", "+44 20 7946 0000": "b", "200": "b"}
    assert Directory(sites, numbers, sites[2]).lines_for(*dialled) == (domain or "c")
    if not domain:
        with pytest.raises(UnknownNumberError):
            Directory(sites, numbers, None).lines_for(*dialled)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a DOMAIN"),
        (["--number", "coffee"], "not a number and its domain"),
        (["--number", "100=cofee"], "did you mean coffee"),
        (["--number", "100=coffee", "--number", "1-00=travel"], "given to both coffee and travel"),
        (["--number", "1=coffee", "--number", "2=travel", "--data", "x.csv"], "--data is for one domain"),
    ],
)
def test_wrong_numbers_are_refused_before_anything_starts(arguments, cause):
    exit_status, _, complaint = run("serve", "--port", "0", *arguments)
    assert exit_status == 2
    assert cause in complaint


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    folder = tmp_path_factory.mktemp("domains")
    (folder / "hubbub.toml").write_text(CONFIG)
    for name, goods in (("bakery", "loaves"), ("florist", "roses")):
        (folder / name).mkdir()
        (folder / name / f"{name}.task").write_text(TASK.format(goods))
    environment = os.environ | {"HUBBUB_DB": "", "HUBBUB_TWILIO_TOKEN": web_twilio.TOKEN}
    command = [*HUBBUB, "serve", "--json", "--config", str(folder / "hubbub.toml")]
    with (
        (folder / "log").open("w") as log,
        psutil.Popen(command, stdout=subprocess.PIPE, stderr=log, env=environment) as process,
    ):
        try:
            yield SimpleNamespace(**json.loads(process.stdout.readline()), process=process, folder=folder)
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def place(address):
    return "127.0.0.1", int(address.rpartition(":")[2])


def logged(node, sql="select domain from hubbub_calls order by started"):
    with closing(sqlite3.connect(node.folder / "calls.db")) as log:
        return [value for (value,) in log.execute(sql)]


def readiness(node):
    return json.loads(fetch(node.monitor + "readyz")[1])


def greeting(line):
    send(line, START)
    return next_event(line, "turn")["say"]


def greeting_at(node, path):
    with dial(f"{node.web}{path}/call") as line:
        return greeting(line)


def invite(phone, number):
    phone.send(phone.write("INVITE", phone.sdp()).replace("INVITE sip:coffee@", f"INVITE sip:{number}@", 1))
    return phone.expect("SIP/2.0 ")


def are_free(node):
    return eventually(lambda: readiness(node)["calls"] == 0)


@pytest.mark.full
@pytest.mark.realtime
class TestNode:
    def test_the_page_is_chosen_by_its_path(self, node):
        assert "florist" in fetch(f"{node.web}florist?x=1")[1]
        assert fetch(f"{node.web}bakery/main.js")[0] == 200
        assert [fetch(node.web + path)[0] for path in ("", "call", "butcher/")] == [404] * 3
        with dial(f"{node.web}florist/call") as florist, dial(f"{node.web}bakery/call") as bakery:
            assert (greeting(florist), greeting(bakery)) == ("Hello. How many roses?", "Hello. How many loaves?")
            with closing(Phone(place(node.sip))) as third:
                assert status(invite(third, "200")) == 503
            counts = samples_in(fetch(node.monitor + "metrics")[1])
            assert (counts["calls_up", "florist"], counts["calls_up", "bakery"], counts["lines"]) == (1, 1, 2)
            send(florist, {"type": "text", "text": "twelve"})
            assert next_event(florist, "turn")["state"] == {"count": 12}
        assert logged(node, "select domain from hubbub_records") == ["florist"]
        assert are_free(node)

    def test_each_phone_transport_names_a_number(self, node):
        earlier = len(eventually(lambda: logged(node)[1:] and logged(node)))
        with closing(Phone(place(node.sip))) as phone, closing(Phone(place(node.sip))) as lost:
            assert status(invite(lost, "3035550300")) == 404
            phone.acknowledge(invite(phone, "3035550200"))
            assert status(phone.ask("BYE")) == 200
        with dial(f"{node.web}twilio", **web_twilio.signed()) as stream:
            send(stream, web_twilio.start(customParameters={"to": "+13035550100"}))
            assert json.loads(stream.recv(10))["event"] == "media"
        with (
            dial(f"{node.web}twilio", **web_twilio.signed()) as stream,
            pytest.raises(ConnectionClosed, match="no domain has the number 9"),
        ):
            send(stream, web_twilio.start(customParameters={"to": "9"}))
            stream.recv(10)
        for ending, first_byte in (("000000000200", b"\x10"), ("000000000300", b"\x00")):
            with socket.create_connection(place(node.audiosocket), 10) as asterisk:
                asterisk.sendall(b"\x01\x00\x10" + bytes.fromhex(uuid.uuid4().hex[:20] + ending))
                assert asterisk.recv(1) == first_byte
        assert eventually(lambda: logged(node)[earlier:] == ["florist", "bakery", "florist"])
        assert are_free(node)

    def test_an_edit_reaches_its_own_domain(self, node):
        (node.folder / "florist" / "florist.task").write_text(TASK.format("tulips"))
        assert eventually(lambda: "tulips" in greeting_at(node, "florist"), seconds=60, pause=1)
        assert "loaves" in greeting_at(node, "bakery")

    def test_a_new_audio_server_joins_every_hub(self, node):
        [audio] = children_running(node.process, "audio")
        audio.kill()
        eventually(lambda: not readiness(node)["ready"])
        eventually(lambda: readiness(node)["ready"], pause=0.3)
        assert "tulips" in greeting_at(node, "florist")
        assert are_free(node)

    def test_all_domains_drain(self, node):
        with dial(f"{node.web}florist/call") as line, closing(Phone(place(node.sip))) as late:
            greeting(line)
            node.process.send_signal(signal.SIGTERM)
            assert "I have to end this call" in next_event(line, "turn")["say"]
            assert status(invite(late, "3035550100")) == 503
        assert node.process.wait(30) == 128 + signal.SIGTERM
        assert logged(node, "select id from hubbub_calls where ended is null") == []
        assert "Traceback" not in (node.folder / "log").read_text()
