"""Who a call is from, by what its network says."""

import phonenumbers
import pytest
from sip_phone import Exchange

from servers.audio.transports.base import Access
from servers.audio.transports.callers import identity_of
from servers.audio.transports.sip import listener, messages
from servers.audio.transports.sip.identity import caller_of
from servers.storage.records import owner_of

ADA = "+13035550142"
ASSERTED, REMOTE = f'P-Asserted-Identity: "Ada, L" <sip:{ADA}@h;user=phone>', f"Remote-Party-ID: <sip:{ADA}@h>"
ACCESS = Access(trust=("127.0.0.1",), extensions=("2XX", "ann"), sip_credentials="4071234:secret")
WITHHELD = [
    "+266696687",
    "+7378742833",
    "7378742833",
    "+2562533",
    "+8656696",
    "+86282452253",
    "0000000000",
    "Anonymous",
]


def caller(user, *headers, host="127.0.0.1", warn=lambda *_: None):
    lines = ["INVITE sip:3035550100@h SIP/2.0", "v: SIP/2.0/UDP p", f"f: <sip:{user}@p>;tag=a", "t: sip:h", "i: 1"]
    invite = messages.parse("\r\n".join([*lines, "CSeq: 1 INVITE", *headers]).encode(), (host, 5060))
    return caller_of(invite, ACCESS, warn)


@pytest.mark.parametrize(
    "user", [ADA, "3035550142", "02079460958", "%2B442079460958", "+1-303-555-0142", "+17378742833", "201", "ann"]
)
def test_a_number_or_an_extension_stays_as_written_so_its_records_are_found(user):
    assert caller(user) == user


@pytest.mark.parametrize(
    "user",
    [*WITHHELD, "trunk1", "gw+5551234", "100", "2011", "+4420", "+3312345", "9999999999", "4071234", "+13035550100"],
)
def test_a_name_that_many_callers_may_share_is_nobody(user):
    assert caller(user) is None


@pytest.mark.parametrize("number", WITHHELD)
def test_a_withheld_number_owns_nothing_even_when_a_program_gives_it(number):
    assert owner_of("one", number) != owner_of("another", number)


def test_the_numbers_of_every_country_are_taken():
    kinds = phonenumbers.PhoneNumberType.FIXED_LINE, phonenumbers.PhoneNumberType.MOBILE
    regions = phonenumbers.SUPPORTED_REGIONS
    examples = filter(None, (phonenumbers.example_number_for_type(one, kind) for one in regions for kind in kinds))
    numbers = [phonenumbers.format_number(example, phonenumbers.PhoneNumberFormat.E164) for example in examples]
    assert len(numbers) > 400
    assert [number for number in numbers if not identity_of(number, ())] == []


@pytest.mark.parametrize(
    ("user", "headers", "expected"),
    [
        ("trunk1", [ASSERTED], ADA),
        ("trunk1", [f"{REMOTE};party=calling;screen=yes;privacy=off"], ADA),
        ("trunk1", ["P-Asserted-Identity: <sip:ada@h>, <tel:+1-(303)-555.0142;npdi>"], ADA),
        ("trunk1", ["Remote-Party-ID: <sip:+13035550199@h>", ASSERTED, "Privacy: none"], ADA),
        ("trunk1", [f"{REMOTE};privacy=name", "Privacy: session;history"], ADA),
        ("trunk1", [f"{REMOTE};party=called"], None),
        ("+13035550199", [ASSERTED], ADA),
        ("3035550142", [ASSERTED], "3035550142"),
        ("+13035550199", ["P-Asserted-Identity: <sip:+266696687@h>"], None),
        ("trunk1", ["Remote-Party-ID: <sip:%0B442079460958@h>"], None),
        ("anonymous", [ASSERTED], None),
        (ADA, [ASSERTED, "Privacy: ID; critical"], None),
        (ADA, ["Privacy: none", "Privacy: user"], None),
        (ADA, [f'{REMOTE};privacy="full"'], None),
    ],
)
def test_a_trusted_peer_says_who_is_calling_and_privacy_is_honoured(user, headers, expected):
    assert caller(user, *headers) == expected


def test_another_peer_can_withhold_a_number_but_not_assert_one():
    warnings = []
    other = {"host": "127.0.0.2", "warn": lambda _, reason: warnings.append(reason)}
    assert caller("trunk1", ASSERTED, REMOTE, **other) is None
    assert caller("+13035550199", ASSERTED, **other) == "+13035550199"
    assert caller(ADA, f"{REMOTE};privacy=uri", **other) is None
    assert set(warnings) == {"ignored an asserted identity, since the peer is not named by --trust"}


def test_twilio_names_are_identities_only_if_they_are_listed():
    names = ["client:ann", "client:user1", f"sip:{ADA}@h", "sip:trunk1@h", "{{From}}"]
    assert [identity_of(name, ["client:ann"]) for name in names] == [names[0], None, names[2], None, None]


def test_the_line_is_given_the_asserted_caller(monkeypatch):
    monkeypatch.setattr(listener, "CLOSING_SECONDS", 0.02)
    exchange = Exchange(trust=("127.0.0.0/8",))
    try:
        for headers in ([ASSERTED], [ASSERTED, "Privacy: id"]):
            exchange.phone().dial(*headers)
    finally:
        exchange.close()
    assert [line.caller for line in exchange.lines] == [ADA, None]
