"""The Compose file's own commands and health checks, as processes, with a caller synthesized by flite."""

import json
import time
from contextlib import closing, suppress

import psycopg
import pytest
import soundfile
from compose import SIP_PORT, WEB_PORT, Stack
from postgres import PASSWORD, USER
from sip_phone import Phone, authorization, status
from support import eventually, fetch, run
from web_support import START, dial, next_event, send

from servers.acoustics import pcm
from servers.audio.g711 import MU_LAW

pytestmark = [pytest.mark.realtime, pytest.mark.full]

TOKEN = "a-token-from-the-environment"
PUBLIC_ADDRESS = "127.0.0.77"
BLOCK = 640


@pytest.fixture(scope="module")
def stack(private_folders, postgres, tmp_path_factory):
    variables = {"POSTGRES_PASSWORD": PASSWORD, "HUBBUB_TOKEN": TOKEN, "HUBBUB_DOMAIN": "coffee"}
    variables["HUBBUB_PUBLIC_ADDRESS"] = PUBLIC_ADDRESS
    with closing(Stack(tmp_path_factory.mktemp("compose"), variables, postgres.port)) as stack:
        assert stack.services["postgres"]["environment"] == {"POSTGRES_USER": USER, "POSTGRES_PASSWORD": PASSWORD}
        # As PostgreSQL's image does.
        with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:
            connection.execute(f"create database {USER}")
        stack.up()
        for container in lasting(stack):
            container.service.wait_until_ready()
        yield stack


def lasting(stack):
    return [container for container in stack.started if container.name != "keys-1"]


def speak(line, file):
    """In real time, and then silence until the reply."""
    samples, rate = soundfile.read(file, dtype="float32")
    sound = pcm.to_bytes(pcm.resample(samples, rate, 16000))
    for at in range(0, 3000 * BLOCK, BLOCK):
        line.send(sound[at : at + BLOCK].ljust(BLOCK, b"\0"))
        time.sleep(0.02)
        with suppress(TimeoutError):
            while message := line.recv(0):
                if isinstance(message, str) and "heard" in (event := json.loads(message)):
                    return event
    raise AssertionError("no reply came")


def test_every_server_has_joined_and_every_health_check_passes(stack):
    assert [
        name for name, container in stack.containers.items() if name != "keys-1" and not container.is_healthy()
    ] == []
    replicas = stack.containers["hub-1"].service.readiness()["servers"]
    assert {name for name, count in replicas.items() if count == 2} == {"female", "male", "independent", "telephone"}
    assert fetch(f"http://127.0.0.1:{stack.ports[WEB_PORT]}/")[0] == 403


def test_a_second_audio_server_is_refused(stack):
    hub, keys = f"tcp://127.0.0.1:{stack.ports['5500']}", stack.volume("server-keys")
    code, _, errors = run("server", "audio", "--port", 0, "--hub", hub, "--keys", keys, timeout=120)
    assert code == 2
    assert "a hub has one audio server" in errors


def test_a_sip_call_is_answered_from_the_public_address_on_published_ports(stack):
    with closing(Phone(("127.0.0.1", stack.ports[SIP_PORT]))) as phone:
        challenge = phone.ask("INVITE", phone.sdp())
        assert status(challenge) == 401
        answer = phone.acknowledge(phone.ask("INVITE", phone.sdp(), authorization(challenge, "hubbub", TOKEN)))
        eventually(lambda: MU_LAW.decode(phone.media.recv(2000)[12:]).std() > 0.01, pause=0)
        assert status(phone.ask("BYE")) == 200
    assert f"c=IN IP4 {PUBLIC_ADDRESS}" in answer
    assert 20000 <= phone.media_address[1] < 20099
    published = {"5060:5060/udp", "5060:5060/tcp", "20000-20099:20000-20099/udp"}
    assert {f"127.0.0.1:{ports}" for ports in published} <= set(stack.services["audio"]["ports"])


def test_a_spoken_call_outlasts_the_hub_and_a_stop_of_everything_and_is_in_postgresql(stack, postgres, caller):
    hub, audio = stack.containers["hub-1"], stack.containers["audio-1"]
    order, consent = caller("I would like a large mocha please"), caller("yes that's right")
    with (
        psycopg.connect(postgres.url(USER), autocommit=True) as database,
        dial(f"http://127.0.0.1:{stack.ports[WEB_PORT]}/call?token={TOKEN}") as line,
    ):

        def logged(query):
            return [row[0] for row in database.execute(f"select {query} = %s", [call])]

        send(line, START)
        call = next_event(line, "started")["call"]
        next_event(line, "turn")
        turn = speak(line, order)
        assert (turn["act"], turn["state"]) == ("confirm", {"coffeeDrink": "mocha", "size": "large"})
        # A confirmation counts only once it has been heard.
        ended = "content from hubbub_frames where name = 'prompt_ended' and call_id"
        eventually(lambda: any("Is that right?" in str(content) for content in logged(ended)), pause=0.2)

        hub.service.kill()
        eventually(lambda: not audio.service.readiness()["ready"], pause=0.2)
        assert not audio.is_healthy()
        hub.service.start()
        for container in lasting(stack):
            container.service.wait_until_ready()

        for container in lasting(stack):
            container.service.terminate()
        eventually(lambda: "draining" in audio.service.readiness()["missing"])
        assert speak(line, consent)["say"] == "Your mocha is on its way. Goodbye."
        line.close()
        assert [container.name for container in lasting(stack) if not container.service.has_stopped_cleanly()] == []

        assert logged("domain from hubbub_calls where ended > started and id") == ["coffee"]
        assert "large mocha" in str(logged("content from hubbub_frames where name = 'parse' and call_id"))
        (record,) = logged("content from hubbub_records where call_id")
        assert "mocha" in str(record)
    logs = "".join(container.service.log() for container in stack.started)
    assert TOKEN not in logs and PASSWORD not in logs
