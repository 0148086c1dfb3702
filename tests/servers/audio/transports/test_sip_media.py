"""RTP, tick by tick, with no clock."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sip_phone import arrivals, rtp, udp_socket

from servers.audio.presses import Presses
from servers.audio.transports.base import Access
from servers.audio.transports.limits import Warnings
from servers.audio.transports.sip import log
from servers.audio.transports.sip.jitter import JitterBuffer
from servers.audio.transports.sip.keys import KeyEvents
from servers.audio.transports.sip.latch import Latch
from servers.audio.transports.sip.media import Media
from servers.audio.transports.sip.messages import MalformedError
from servers.audio.transports.sip.rtp import Packet, parse
from servers.audio.transports.sip.sdp import Stream

SILENCE = np.zeros(160, np.float32)


def packets(count, size=160, sequence=0, timestamp=0, ssrc=1, first=1):
    """Each one's samples hold its number, so that the output shows which was played."""
    return [
        (Packet(0, (sequence + i) % 2**16, (timestamp + i * size) % 2**32, ssrc, b""), np.full(size, first + i, "f4"))
        for i in range(count)
    ]


def play(timed, ticks):
    """Gives a block for each tick. `timed` has (the tick of arrival, which may be fractional; a packet)."""
    buffer, blocks = JitterBuffer(), []
    waiting = sorted(timed, key=lambda pair: pair[0])[::-1]
    for tick in range(ticks):
        while waiting and waiting[-1][0] <= tick:
            buffer.put(*waiting.pop()[1])
        blocks.append(buffer.take())
    return blocks


def numbers(blocks):
    return [None if block is None else round(float(block[0]), 2) for block in blocks]


def whole(blocks):
    """The numbers of the packets that were played as they came, by tick."""
    return {tick: float(block[0]) for tick, block in enumerate(blocks) if block is not None and not np.ptp(block)}


@given(
    size=st.sampled_from([80, 160, 240, 320, 480]),
    sequence=st.sampled_from([0, 2**16 - 5]),
    timestamp=st.sampled_from([0, 2**31 - 700, 2**32 - 700]),
    seed=st.integers(),
)
def test_reordered_and_repeated_packets_play_whole_after_40_ms(size, sequence, timestamp, seed):
    sent, chance = packets(6400 // size, size, sequence, timestamp), random.Random(seed)
    timed = [(i * size / 160 + chance.uniform(0.01, 1.5) * (i > 0), packet) for i, packet in enumerate(sent)]
    timed += [(tick + chance.uniform(0, 8), packet) for tick, packet in chance.sample(timed, 5)]
    blocks = play(timed, 40)
    assert blocks[:2] == [None, None]
    assert np.array_equal(np.concatenate(blocks[2:]), np.concatenate([samples for _, samples in sent])[: 38 * 160])


def test_loss_is_concealed_and_suppressed_silence_keeps_its_length():
    timed = [(tick, packet) for tick, packet in enumerate(packets(12)) if tick in (0, 1, 3, 10, 11)]
    blocks = play(timed, 14)
    assert numbers(blocks[2:]) == [1, 2, 2, 4, 4, 4, 4, None, None, None, 11, 12]
    assert [round(float(block[-1]), 2) for block in blocks[5:9]] == [4, 1.6, 0.64, 0.26]


@pytest.mark.parametrize(
    "change",
    [
        {"ssrc": 2, "timestamp": 2000},
        {"sequence": 10, "timestamp": 10**9},
        {"sequence": 10, "timestamp": 0},
        {"sequence": 40000, "timestamp": 4 * 10**9},
    ],
)
def test_a_new_source_or_timeline_follows_on_with_no_gap(change):
    sent = packets(10) + packets(10, first=11, **change)
    assert numbers(play(enumerate(sent), 22))[2:] == list(range(1, 21))


def test_a_stall_loses_nothing_and_the_delay_comes_back_in_a_pause():
    sent = [(packet, samples if i < 100 else samples / 10**5) for i, (packet, samples) in enumerate(packets(200))]
    played = whole(play([(35 if 20 <= i < 35 else i, packet) for i, packet in enumerate(sent)], 200))
    assert [number for number in played.values() if number >= 1] == list(range(1, 101))
    assert round(played[199] * 10**5) == 198


def test_the_delay_grows_for_a_network_that_reorders_further():
    timed = [(i + 4 * (i % 10 == 5), packet) for i, packet in enumerate(packets(600))]
    assert list(whole(play(timed, 600)).values())[-200:] == list(range(397, 597))


@pytest.mark.parametrize("pace", [0.998, 1.002])
def test_clock_drift_does_not_build_up_even_with_no_pause(pace):
    played = whole(play([(i * pace, packet) for i, packet in enumerate(packets(10100))], 10000))
    delays = [(tick - (number - 1) * pace) * 20 for tick, number in played.items()]
    assert min(delays) >= 20 and max(delays) <= 80
    assert len(played) > 9970


@given(st.lists(st.tuples(st.integers(0, 2**16 - 1), st.integers(-20000, 20000), st.integers(0, 4084), st.booleans())))
def test_the_buffer_recovers_from_any_packets(junk):
    timed = [
        (index / 3, (Packet(0, sequence, timestamp % 2**32, ssrc, b""), np.zeros(size, "f4")))
        for index, (sequence, timestamp, size, ssrc) in enumerate(junk[:30])
    ]
    blocks = play(timed + [(10 + i, packet) for i, packet in enumerate(packets(130, ssrc=5))], 140)
    assert numbers(blocks[-3:]) == [blocks[-1][0] - 2, blocks[-1][0] - 1, blocks[-1][0]]


@given(st.text("0123456789*#", max_size=8), st.randoms(use_true_random=False))
def test_each_key_counts_once_whichever_packets_are_lost(keys, chance):
    sent = []
    for index, key in enumerate(keys):
        ends = chance.sample([False] * 4 + [True] * 3, chance.randint(1, 7))
        code = "0123456789*#".index(key)
        sent += [Packet(101, 0, 1000 * index, 1, bytes([code, 0x80 * end, 1, 0])) for end in ends]
    events = KeyEvents()
    assert "".join(events.read(packet) or "" for packet in sent + sent[-3:]) == keys


def test_a_very_long_press_is_one_key_and_a_flash_is_none():
    events = KeyEvents()
    sent = [(7, 0), (7, 65535), (7, 131070), (16, 200000), (7, 210000)]
    keys = [events.read(Packet(101, 0, timestamp, 1, bytes([code, 0, 0, 0]))) for code, timestamp in sent]
    assert keys == ["7", None, None, None, "7"]


@pytest.mark.parametrize("marks", ["first", "all", "none"])
@pytest.mark.parametrize("lost", [None, 0, 1, 3, 5])
@pytest.mark.parametrize("last_duration", [0, 800])
def test_a_device_that_gives_each_packet_its_own_timestamp(marks, lost, last_duration):
    events, heard = KeyEvents(), ""
    for press, code in enumerate([1, 1, 2, 1, 1]):
        for index in sorted({*range(6)} - {lost}):
            payload = bytes([code, 0x80 * (index >= 3)]) + (last_duration * (index >= 3)).to_bytes(2)
            marker = marks == "all" or (marks == "first" and index == 0)
            heard += events.read(Packet(101, 0, (1300 * press + 160 * index - 999) % 2**32, 1, payload, marker)) or ""
    assert heard == "11211"


@given(st.text("12", max_size=8), st.randoms(use_true_random=False))
def test_keys_that_come_in_three_ways_count_once_however_those_overtake_each_other(keys, chance):
    ways = chance.sample(["tone", "RTP", "INFO"] * len(keys), 3 * len(keys))
    presses, unsent = Presses(), {way: iter(keys) for way in ways}
    sent = [(next(unsent[way]), way) for way in ways]
    assert "".join(key for at, (key, way) in enumerate(sent) if presses.is_new(key, way, at / 2)) == keys
    assert presses.is_new("1", "another", 60)


def test_contributors_extensions_and_padding_are_skipped():
    datagram = bytes.fromhex("b188 0001 00000002 00000003 aaaaaaaa bede0001 bbbbbbbb 1122 000003")
    assert parse(datagram) == Packet(8, 1, 2, 3, b"\x11\x22", marker=True)
    for cut in (datagram[:11], datagram[:20], b"\x40" + datagram[1:]):
        with pytest.raises(MalformedError):
            parse(cut)


@pytest.fixture
def media():
    opened = Media("127.0.0.1", {"127.0.0.1"}, Access(allow=("127.0.0.1", "127.0.0.2")), Warnings(log))
    yield opened
    opened.close()


def describe(media, port):
    media.follow(Stream(port.getsockname(), "sendrecv", {0: "PCMU/8000", 101: "telephone-event/8000"}), False)


def press(media, port, code, ssrc=7):
    """Gives what the media made of a key, after it has sent a block in return."""
    port.sendto(rtp(bytes([code, 0, 0, 0]), code, kind=101, ssrc=ssrc), media.address)
    arrivals(port, 0.02)
    keys = media.receive()[1]
    media.send(SILENCE)
    return keys, len(arrivals(port, 0.02))


def test_rtp_follows_a_phone_behind_nat_and_nobody_else(media, caplog):
    with udp_socket() as described, udp_socket() as mapped, udp_socket() as moved, udp_socket("127.0.0.2") as stranger:
        describe(media, described)
        assert press(media, stranger, 1) == ([], 0)
        assert press(media, mapped, 2) == (["2"], 1)
        assert press(media, moved, 3, ssrc=8) == ([], 0)
        assert press(media, moved, 4) == (["4"], 1)
        assert press(media, described, 5, ssrc=9) == (["5"], 1)
        assert press(media, mapped, 6, ssrc=9) == ([], 0)
    assert caplog.messages == ["127.0.0.2: dropped RTP that is not from the call's peer"]


@pytest.mark.parametrize("is_port_described", [True, False])
@pytest.mark.parametrize("new_ssrc", [7, 8])
def test_a_late_packet_of_the_old_stream_does_not_shut_out_the_new(media, is_port_described, new_ssrc):
    with udp_socket() as inside, udp_socket() as new_inside, udp_socket() as old, udp_socket() as new:
        describe(media, inside)
        assert press(media, old, 1) == (["1"], 1)
        describe(media, new_inside if is_port_described else inside)
        assert press(media, old, 2) == (["2"], 1)
        assert press(media, new, 3, new_ssrc) == (["3"], 1)
        assert press(media, old, 4) == ([], 0)
        assert len(arrivals(new, 0)) == 1
        assert press(media, new, 5, new_ssrc) == (["5"], 1)


def test_with_no_nat_a_late_packet_does_not_draw_our_sound_back(media):
    with udp_socket() as old, udp_socket() as new:
        describe(media, old)
        assert press(media, old, 1) == (["1"], 1)
        describe(media, new)
        assert press(media, old, 2) == ([], 0)
        assert len(arrivals(new, 0)) == 1


def test_a_stream_goes_back_to_its_old_port_after_hold_and_no_other_takes_it_once_it_has_settled():
    latch = Latch({"phone"}, lambda _: True)
    voice, music, other = (("phone", port) for port in (1, 2, 3))

    def taken(source, count):
        return sum(latch.tick() or latch.takes(source, ssrc=source[1]) for _ in range(count))

    for source, count in ((voice, 300), (music, 300), (voice, 291)):
        latch.expect(("inside", 4000))
        assert taken(source, 300) == count
    assert taken(other, 300) == 0


def test_no_rtp_passes_to_or_from_an_address_that_is_not_allowed(media, caplog):
    with udp_socket("127.0.0.3") as outsider, udp_socket() as mapped:
        describe(media, outsider)
        assert press(media, outsider, 1) == ([], 0)
        assert press(media, mapped, 2) == (["2"], 1)
    assert caplog.messages[0] == "127.0.0.3: sending no RTP to an SDP address that is not allowed"


def test_reports_keep_a_silent_call_alive(media):
    with udp_socket() as phone:
        describe(media, phone)
        phone.sendto(bytes.fromhex("80c90001 00000007"), (media.address[0], media.address[1] + 1))
        arrivals(phone, 0.02)
        assert [media.receive() for _ in range(30)] == [(None, [])] * 30
        assert media.ticks_unheard == 5


def test_junk_and_floods_are_dropped_with_a_reason(media, caplog):
    with udp_socket() as phone:
        describe(media, phone)
        for junk in [b"", rtp(b"\x01", kind=101), rtp(b"\x40", kind=13), rtp(b"")] * 20:
            phone.sendto(junk, media.address)
        arrivals(phone, 0.02)
        assert media.receive() == (None, [])
        assert press(media, phone, 9) == (["9"], 1)
    assert [message.removeprefix("127.0.0.1: ") for message in caplog.messages] == [
        "dropped a media packet: it is not RTP",
        "dropped a media packet: its key event is cut short",
        "media packets come faster than they are read",
    ]
