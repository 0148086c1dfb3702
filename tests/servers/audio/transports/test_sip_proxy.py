"""The shipped Kamailio configuration, in front of two SIP listeners with stand-in lines."""

import numpy as np
import pytest
import soundfile
from kamailio import kamailio
from sip_peers import Peers
from sip_phone import Exchange, arrivals, header, rtp, status, udp_socket, wait_until

from servers.audio.transports.sip import listener

pytestmark = [pytest.mark.realtime, pytest.mark.full]


@pytest.fixture
def nodes(monkeypatch):
    """By port. The first has one line, and the second three."""
    monkeypatch.setattr(listener, "CLOSING_SECONDS", 0.02)
    started = [Exchange(most, extensions=("ann",), trust=("127.0.0.1",)) for most in (1, 3)]
    yield {node.address[1]: node for node in started}
    for node in started:
        node.close()
        assert node.errors == []


@pytest.fixture
def proxy(nodes):
    with kamailio(nodes) as started:
        yield started


def test_a_full_node_is_passed_over_and_the_caller_is_sent_elsewhere_only_when_all_are(proxy, nodes):
    for _ in range(4):
        proxy.phone().dial()
    assert [len(node.lines) for node in nodes.values()] == [1, 3]
    extra = proxy.phone()
    refusal = extra.ask("INVITE", extra.sdp())
    assert (status(refusal), header(refusal, "Retry-After")) == (503, "5")
    wait_until(lambda: proxy.nodes_in_use() == set(), 30)
    assert header(proxy.phone().ask("OPTIONS"), "Retry-After") == "5"
    assert status(proxy.phone().ask("REGISTER")) == 405
    assert status(proxy.phones[0].ask("BYE")) == 200
    wait_until(proxy.nodes_in_use, 30)
    assert status(proxy.phone().ask("OPTIONS")) == 200
    proxy.phone().dial()


@pytest.mark.parametrize(("trusted", "caller"), [("127.0.0.1/32", "+13035550142"), ("127.0.0.2/32", "+15550100")])
def test_only_a_trusted_network_may_say_who_is_calling(nodes, trusted, caller):
    port, node = list(nodes.items())[1]
    with kamailio([port], f'TRUSTED="{trusted}"') as proxy:
        proxy.phone().dial("P-Asserted-Identity: <tel:+13035550142>", "P-Asserted-Identity: <sip:+13035550142@h>")
        proxy.phone().dial("Remote-Party-ID: <sip:+13035550142@h>;privacy=off")
        proxy.phone().dial("Remote-Party-ID: <sip:+13035550142@h>;privacy=full")
    assert [line.caller for line in node.lines] == [caller, caller, None]


def test_keys_a_new_offer_and_the_hang_up_reach_the_calls_own_node(proxy, nodes):
    phones = [proxy.phone(number) for number in ("+15550101", "+15550102")]
    for phone in phones:
        phone.dial()
    for phone in phones:
        [line] = nodes[phone.node].lines
        phone.press(phone.number[-1])
        phone.dial(formats="0")
        phone.speak(*(rtp(b"\x80" * 160, sequence) for sequence in range(5)))
        wait_until(line.levels)
        assert phone.media.recv(2000)
        assert status(phone.ask("BYE")) == 200
        assert (line.caller, line.keys, line.reasons) == (phone.number, phone.number[-1], ["the caller hung up"])


def test_a_hand_over_and_our_bye_reach_a_phone_that_gives_a_wrong_contact_as_if_behind_nat(proxy, nodes):
    phone = proxy.phone()
    with udp_socket() as inside:
        wrong = f"sip:phone@127.0.0.1:{inside.getsockname()[1]}"
        phone.send(phone.write("INVITE", phone.sdp()).replace(f"sip:phone@127.0.0.1:{phone.port}", wrong))
        phone.acknowledge(phone.expect("200 OK"))
        [line] = nodes[phone.node].lines
        line.hand_over, line.finished = "555 0100", True
        refer = phone.expect("REFER sip:")
        assert header(refer, "Refer-To") == f"<sip:5550100@127.0.0.1:{phone.port}>"
        phone.reply(refer, "202 Accepted")
        assert phone.notify("200 OK", "terminated") == 200
        phone.agree(phone.expect("BYE sip:"))
        assert (line.reasons, arrivals(inside, 0)) == (["handed over"], [])


def test_baresip_is_heard_through_the_proxy_and_takes_our_bye(proxy, nodes, tmp_path):
    soundfile.write(tmp_path / "hum.wav", np.full(30 * 8000, 0.5), 8000, "PCM_16")
    with Peers(tmp_path).baresip(f"127.0.0.1:{proxy.address[1]}", tmp_path / "hum.wav", tmp_path) as printed:
        [line] = wait_until(lambda: [line for node in nodes.values() for line in node.lines])
        wait_until(lambda: any(level > 0.4 for level in line.levels()))
        line.finished = True
        wait_until(lambda: "session closed" in printed.read_text())
    assert (line.caller, line.reasons) == ("ann", ["goodbye"])


def test_it_relays_to_nothing_but_nodes_and_ignores_other_networks(proxy, nodes):
    phone, stranger = proxy.phone(), proxy.phone()
    stranger.sip.close()
    stranger.sip = udp_socket("127.0.0.2")
    stranger.send(stranger.write("INVITE", stranger.sdp()))
    phone.dial()
    with udp_socket() as bystander:
        phone.target = f"sip:someone@127.0.0.1:{bystander.getsockname()[1]}"
        assert status(phone.ask("OPTIONS")) == 403
        assert arrivals(bystander) == arrivals(stranger.sip, 0) == []
    assert sum(len(node.lines) for node in nodes.values()) == 1
