"""The lines that a machine is expected to hold, and what is done with the calls near that number."""

import subprocess
import sys

import numpy as np
import pytest

from hubbub.operating.capacity import FEWEST_LINES, USABLE_SHARE, Capacity, CpuMeter, Usage, usable_cores
from servers.acoustics.pcm import NARROWBAND
from servers.audio.live.line import LiveLines
from servers.audio.live.timing import Timing
from servers.audio.transports.base import BusyError

COST = Usage(cpu=0.03, busy=0.012, bursty=0.008)
# It works for 0.2 s of CPU time at each line of its input.
WORKER = """
import sys, time
while print(flush=True) or sys.stdin.readline():
    until = time.process_time() + 0.2
    while time.process_time() < until: pass
"""


def test_the_cores_bound_a_small_machine_and_the_busiest_server_a_large_one():
    assert Capacity(COST, cores=2).lines == pytest.approx(USABLE_SHARE * 2 / COST.cpu, abs=1)
    assert Capacity(COST, cores=64).lines == pytest.approx(USABLE_SHARE / COST.busy, abs=1)
    assert Capacity(COST._replace(busy=0.1), cores=2).lines == pytest.approx(USABLE_SHARE * 10, abs=1)
    assert Capacity(COST._replace(cpu=5), cores=1).lines == FEWEST_LINES


def test_a_decoder_keeps_room_for_bursts_and_fewer_lines_need_more_of_it():
    def mean_use(bursty):
        return bursty * Capacity(Usage(0, 0, bursty), cores=2).lines

    assert mean_use(0.04) < mean_use(0.02) < 0.5 < mean_use(0.005) < 1


@pytest.mark.parametrize("times", [0.5, 2])
def test_lean_calls_replace_the_first_guess_but_a_few_seconds_of_them_do_not(times):
    capacity = Capacity(COST, cores=2)
    guess, second = capacity.lines, COST.times(10 * times)
    for lean_calls in [0] * 100 + [10] * 5:
        capacity.take(second, 1, lean_calls)
    assert capacity.lines == guess
    for _ in range(600):
        capacity.take(second, 1, lean_calls=10)
    assert capacity.lines == pytest.approx(guess / times, abs=2)


def test_fewer_lines_are_on_offer_while_a_server_is_swamped():
    capacity = Capacity(COST, cores=2)
    usual, offered = capacity.lines, []
    for busy in (1, 1, 1, 0.5):
        capacity.take(COST._replace(busy=busy), 1, lean_calls=20)
        offered.append(capacity.lines)
    assert offered[1] == usual == offered[3] > offered[2]


def test_the_meter_counts_work_since_the_last_reading_and_survives_a_death():
    with subprocess.Popen([sys.executable, "-c", WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:

        def work():
            worker.stdin.write(b"\n")
            worker.stdin.flush()
            worker.stdout.readline()

        worker.stdout.readline()
        work()
        meter = CpuMeter(lambda: {"decoder": [worker.pid]})
        steady = CpuMeter(lambda: {"audio": [worker.pid]})
        work()
        used = meter.read()
        assert used.busy >= used.cpu == used.bursty == pytest.approx(0.2, abs=0.05)
        assert steady.read().bursty == 0
    assert meter.read() == (0, 0, 0)


def test_a_containers_limit_counts(write):
    assert usable_cores(write("cpu.max", "50000 100000\n")) == 0.5
    assert usable_cores(write("cpu.max", "max 100000\n")) >= 1


def test_work_is_shed_first_and_then_calls_of_every_domain_are_turned_away():
    sent = []
    shop, bank = (LiveLines(lambda _, name, **keys: sent.append((name, keys)), d, Timing(), 9) for d in "ab")
    bank.share_with(shop)
    shop.admission.capacity = 6

    def is_heard_lean(line):
        sent.clear()
        for _ in range(30):
            line.turns.hear(np.full(160, 0.1, np.float32), True, False)
        (lean,) = {"lean" in keys for name, keys in sent if name == "speech"}
        return lean

    first, second = shop.open("test", NARROWBAND), bank.open("test", NARROWBAND)
    assert not is_heard_lean(first)
    others = [lines.open("test", NARROWBAND) for lines in (shop, bank, shop, bank)]
    assert is_heard_lean(first)
    with pytest.raises(BusyError, match="holds about 6"):
        bank.open("test", NARROWBAND)
    assert bank.refused == {"busy": 0, "overloaded": 1, "draining": 0}
    for line in others:
        line.hang_up("done")
    assert not is_heard_lean(first)
    shop.admission.is_strained = True
    assert is_heard_lean(first)
    second.hang_up("done")
    assert not is_heard_lean(first)
