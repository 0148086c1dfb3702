"""Handing a SIP call over by REFER, from a stand-in line to a scripted phone."""

from urllib.parse import parse_qsl

import pytest
from sip_phone import Exchange, arrivals, header, status, wait_until

from servers.audio.transports.sip import clock, listener, transactions, transfer
from servers.audio.transports.sip.messages import Hop

pytestmark = pytest.mark.realtime


@pytest.fixture
def exchange(monkeypatch):
    monkeypatch.setattr(listener, "CLOSING_SECONDS", 0.02)
    monkeypatch.setattr(clock, "PLAY_OUT_SECONDS", 0.04)
    monkeypatch.setattr(transactions, "FIRST_RETRY_SECONDS", 0.02)
    started = Exchange()
    yield started
    started.close()
    assert started.errors == []
    assert all(len(line.reasons) == 1 for line in started.lines)


@pytest.fixture
def phone(exchange):
    return exchange.phone()


def hand_over(exchange, phone, *extra):
    """Gives the REFER."""
    phone.dial(*extra)
    [line] = exchange.lines
    line.hand_over, line.finished = "555 0100", True
    return phone.expect("REFER sip:")


def assert_nothing_more_comes(phone):
    phone.ask("OPTIONS")  # Its response comes after every repeat that was under way.
    assert arrivals(phone.sip, 0.2) == []


def assert_the_call_goes_on(exchange, phone):
    [line] = exchange.lines
    wait_until(lambda: not line.finished)
    arrivals(phone.media, 0)
    wait_until(lambda: set(phone.media.recv(2000)[12:]) == {0x9F})
    assert line.reasons == []


def test_the_refer_is_repeated_until_accepted_and_bye_follows_the_outcome(exchange, phone, caplog):
    refer = hand_over(exchange, phone, "Record-Route: <sip:127.0.0.1;lr>")
    assert refer.startswith(f"REFER sip:phone@127.0.0.1:{phone.port} ")
    assert [header(refer, name) for name in ("Refer-To", "From", "Call-ID", "CSeq", "Route", "Contact")] == [
        f"<sip:5550100@127.0.0.1:{phone.port}>",
        phone.to,
        phone.call_id,
        "1 REFER",
        "<sip:127.0.0.1;lr>",
        f"<sip:hubbub@127.0.0.1:{exchange.address[1]}>",
    ]
    phone.reply(refer, "100 Trying")
    assert [phone.expect("REFER") for _ in range(2)] == [refer] * 2
    phone.reply(refer, "202 Accepted")
    assert_nothing_more_comes(phone)
    arrivals(phone.media, 0)
    assert set(phone.media.recv(2000)[12:]) == {0xFF}
    assert phone.notify("180 Ringing") == 200
    phone.dial(direction="sendonly")
    assert_nothing_more_comes(phone)
    assert exchange.lines[0].reasons == []
    assert phone.notify("200 OK", "terminated;reason=noresource", "o: refer;id=1") == 200
    bye = phone.expect("BYE sip:")
    assert header(bye, "CSeq") == "2 BYE"
    phone.agree(bye)
    assert (exchange.lines[0].reasons, caplog.messages) == (["handed over"], [])
    assert_nothing_more_comes(phone)


@pytest.mark.parametrize(
    ("response", "notice", "problem"),
    [
        ("603 Decline", None, "the peer refused the REFER with 603"),
        ("202 Accepted", ("486 Busy Here", "terminated"), "the target answered 486"),
        (None, ("404 Not Found", "active"), "the target answered 404"),
        ("202 Accepted", ("nonsense", "terminated;reason=timeout"), "the peer reported no outcome"),
    ],
)
def test_a_transfer_that_fails_is_logged_and_the_call_goes_on(exchange, phone, caplog, response, notice, problem):
    refer = hand_over(exchange, phone)
    if response:
        phone.reply(refer, response)
    if notice:
        assert phone.notify(*notice) == 200
    assert_the_call_goes_on(exchange, phone)
    assert caplog.messages == [f"call test may not have reached 555 0100: {problem}"]


@pytest.mark.parametrize(
    ("module", "limit", "problem"),
    [(transactions, "GIVE_UP_SECONDS", "never answered the REFER"), (transfer, "OUTCOME_SECONDS", "no outcome")],
)
def test_a_silent_peer_is_not_waited_for_for_ever(monkeypatch, exchange, phone, caplog, module, limit, problem):
    monkeypatch.setattr(module, limit, 0.4)
    refer = hand_over(exchange, phone)
    if module is transfer:
        phone.reply(refer, "202 Accepted")
    assert_the_call_goes_on(exchange, phone)
    assert caplog.messages[0].endswith(problem)


def test_a_second_transfer_is_not_misled_by_news_of_the_first(exchange, phone):
    phone.reply(hand_over(exchange, phone), "603 Decline")
    assert_the_call_goes_on(exchange, phone)
    [line] = exchange.lines
    line.hand_over, line.finished = "555 0101", True
    phone.reply(phone.expect("2 REFER"), "202 Accepted")
    assert phone.notify("486 Busy Here", "terminated", "Event: refer;id=1") == 200
    assert phone.notify("200 OK", "terminated", "Event: refer;id=2") == 200
    phone.expect("BYE sip:")
    assert line.reasons == ["handed over"]


def test_the_peer_may_hang_up_first(exchange, phone):
    hand_over(exchange, phone)
    assert status(phone.ask("BYE")) == 200
    assert phone.notify("200 OK", "terminated") == 481
    assert_nothing_more_comes(phone)


def test_a_notify_about_anything_else_leaves_the_call_up(exchange, phone):
    phone.dial()
    assert phone.notify("200 OK", "terminated") == 489
    [line] = exchange.lines
    line.hand_over, line.finished = "555 0100", True
    phone.reply(phone.expect("REFER sip:"), "202 Accepted")
    assert phone.notify("200 OK", "terminated", "Event: message-summary") == 489
    assert_nothing_more_comes(phone)
    exchange.stop_listening()
    phone.expect("BYE sip:")
    wait_until(lambda: line.reasons)


@pytest.mark.parametrize(
    ("target", "host", "uri"),
    [
        ("+1 (303) 555-01.00", "192.0.2.10", "sip:+13035550100@192.0.2.10:5060"),
        ("100", "2001:db8::1", "sip:100@[2001:db8::1]:5060"),
        ("sips:front-desk@example.com:5061;user=ip", "192.0.2.10", "sips:front-desk@example.com:5061;user=ip"),
        ("sip:zoë@example.com>\r\n", "192.0.2.10", "sip:zo%C3%AB@example.com%3E%0D%0A"),
    ],
)
def test_what_the_peer_is_asked_to_call(target, host, uri):
    assert transfer.uri_of(target, Hop(host, 5060)) == uri


def test_what_was_collected_goes_with_the_refer_and_stays_text(exchange, phone):
    phone.dial()
    [line] = exchange.lines
    line.collected = {"name": "Zoë>\r\nTo: x", "party": 2, "message": "word " * 200}
    line.hand_over, line.finished = "sip:desk@127.0.0.1", True
    refer = phone.expect("REFER sip:")
    passed_on = dict(parse_qsl(header(refer, "Refer-To").strip("<>").removeprefix("sip:desk@127.0.0.1?")))
    assert passed_on == {name: header(refer, name) for name in ("X-Hubbub-Call", "X-Hubbub-Collected")}
    assert dict(parse_qsl(passed_on["X-Hubbub-Collected"])) == {"name": line.collected["name"], "party": "2"}
