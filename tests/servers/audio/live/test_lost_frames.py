"""Live calls whose frames are lost, or whose database is away. They are typed, and run on the audio clock."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import pairwise

import pytest
from clocked import RATE, ClockedAudio, Phone, clocked_system
from support import eventually, make_domain

from hub.errors import HubbubError
from hubbub.review.calls import Calls
from servers.audio.live.apologies import FAILURE, WAIT, Apologies
from servers.audio.live.timing import Timing
from servers.storage.engines import open_store

pytestmark = [pytest.mark.realtime, pytest.mark.full]

TIMING = Timing()
SORRY = "Sorry, something went wrong. Please say that again."


class LossyPhone(Phone):
    def meet_a_new_hub(self):
        self.losing = set()
        ClockedAudio.lines.catch_up([self.line.call])
        self.settle()

    def reach_the_summary(self, count="two"):
        self.next_turn()
        self.type(f"i'd like {count} apples")
        assert self.type("tomorrow")["act"] == "confirm"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lost")


@pytest.fixture(scope="module")
def runtime(folder):
    shop = make_domain(folder / "shop", j2=("That is {{ (count * fruit.price) | price }}", "{{ act.reference }}"))
    with clocked_system(str(shop), folder, "SERVER: backend\nINIT: :store_seconds 1.5\n", hearing=False) as running:
        ClockedAudio.lines.apologies.fetch_missing()
        yield running


@pytest.fixture
def dial(runtime):
    phones = []

    def dial_up(**options):
        phones.append(LossyPhone(runtime, echo=0, **options))
        return phones[-1]

    yield dial_up
    for phone in phones:
        phone.hang_up()


def select(folder, query, *values):
    with closing(sqlite3.connect(folder / "calls.db", timeout=30)) as connection:
        return [value for (value,) in connection.execute(query, values)]


def references(folder, phone):
    return select(folder, "select reference from hubbub_records where call_id = ?", phone.line.call)


def logged(folder, phone):
    phone.hang_up()
    eventually(lambda: any(select(folder, "select ended from hubbub_calls where id = ?", phone.line.call)))
    engine = open_store(f"sqlite:///{folder}/calls.db")
    try:
        return Calls(engine).call(phone.line.call).turns
    finally:
        engine.dispose()


def seconds_of(index):
    return len(ClockedAudio.lines.apologies.sound(index, RATE)) / RATE


def test_a_lost_greeting_is_asked_for_again_by_a_new_hub_or_in_time(dial, folder):
    phone = dial(losing=["new_call"])
    phone.wait(0.5)
    phone.meet_a_new_hub()
    assert phone.next_turn(0.1)["asks"] == "fruit"
    phone = dial(losing=["new_call"])
    phone.losing = set()
    assert phone.next_turn(TIMING.ask_again + seconds_of(WAIT))["asks"] == "fruit"


def test_a_lost_draft_is_asked_for_again(dial):
    phone = dial()
    phone.next_turn()
    phone.losing = {"live_turn"}
    phone.line.type("apples")
    phone.wait(0.5)
    phone.meet_a_new_hub()
    assert phone.next_turn(0.1)["state"] == {"fruit": "Apples"}


def test_a_lost_commit_keeps_its_slots_even_if_the_next_draft_overtakes_it(dial, folder):
    phone = dial()
    phone.next_turn()
    phone.losing = {"commit"}
    phone.type("apples")
    phone.line.type("two")
    phone.step()
    phone.meet_a_new_hub()
    assert phone.next_turn(0.1)["state"] == {"fruit": "Apples", "count": 2}
    phone.meet_a_new_hub()
    assert [turn.asks for turn in logged(folder, phone)] == ["fruit", "count", "day"]


@pytest.mark.parametrize("lost", ["commit", "offer"])
def test_a_save_that_is_asked_for_again_is_made_once_and_its_reference_told(dial, folder, monkeypatch, lost):
    phone = dial()
    phone.reach_the_summary()
    phone.losing = {lost}
    phone.line.type("yes")
    phone.step()
    with monkeypatch.context() as patch:
        patch.setattr(phone.line.turns, "offer", lambda *_: None)
        phone.wait(0.5)
    assert len(references(folder, phone)) == (lost == "offer")
    phone.meet_a_new_hub()
    (reference,) = references(folder, phone)
    assert reference in phone.next_turn(0.1)["say"]
    assert reference in logged(folder, phone)[-1].say
    saves = "select id from hubbub_frames where call_id = ? and name = 'save' and sender = 'hub'"
    assert len(select(folder, saves, phone.line.call)) == 1


def test_a_caller_who_is_kept_waiting_hears_an_apology_and_then_the_whole_reply(dial):
    phone = dial(losing=["phrase"])
    phone.wait(TIMING.apologise_after + seconds_of(WAIT) + 1)
    apology = [at for at in phone.sounds if at >= TIMING.apologise_after]
    assert apology[0] < 2.3
    assert apology[-1] - apology[0] > 0.6
    assert not phone.turns
    phone.meet_a_new_hub()
    phone.hear_out()
    assert phone.programs("prompt_ended")[0]["played"].endswith("senor?")


def longest_silence(phone, since):
    heard = [since, *(at for at in phone.sounds if at > since), phone.now]
    return max(later - earlier for earlier, later in pairwise(heard))


@pytest.mark.parametrize("lost_after", [0, 0.1], ids=["before the reply", "within it"])
def test_no_silence_lasts_two_seconds_while_the_voice_is_gone(dial, lost_after):
    phone = dial()
    phone.reach_the_summary()
    phone.losing = set() if lost_after else {"phrase"}
    began, ended = phone.now, len(phone.programs("prompt_ended"))
    phone.line.type("make it sixty seven apples")
    phone.wait(lost_after)
    phone.losing = {"phrase"}
    phone.wait(16)
    # After a spoken turn the wait begins this much later.
    pause = TIMING.incomplete_pause - TIMING.head_start
    assert next(at for at in phone.sounds if at > began) + pause < began + 2
    assert longest_silence(phone, began) < 2
    assert not any(prompt["whole"] for prompt in phone.programs("prompt_ended")[ended:])
    phone.meet_a_new_hub()
    phone.hear_out()
    assert phone.programs("prompt_ended")[-1]["played"].endswith("is that right?")


def test_nor_does_one_while_a_turn_gets_no_answer(dial):
    phone = dial()
    phone.hear_out()
    phone.losing, began = {"live_turn"}, phone.now
    phone.line.type("i'd like two apples")
    phone.wait(12)
    assert longest_silence(phone, began) < 2


def test_no_apology_is_made_while_it_is_the_callers_turn(dial):
    phone = dial()
    phone.hear_out()
    phone.wait(TIMING.silence - 1)
    assert phone.sounds[-1] <= phone.programs("prompt_ended")[0]["at"]


def test_a_voice_that_fails_is_not_silence(dial, runtime):
    phone = dial(losing=["phrase"])
    for index in (0, 1):
        runtime.client.request("phrase", phone.line.call, {"attempt": 0, "index": index, "text": None})
    runtime.client.request("settle", "", {})
    phone.hear_out()
    assert 0.8 < phone.sounds[-1] < seconds_of(FAILURE)


def test_a_call_that_the_new_hub_does_not_have_ends_with_an_apology(dial):
    phone = dial()
    phone.hear_out()
    began = phone.now
    ClockedAudio.lines.catch_up([])
    phone.until(lambda: phone.line.finished, 5)
    assert phone.sounds[-1] - began > 0.8
    assert phone.programs("hang_up")[0]["reason"] == "the hub has lost its state"


def test_a_lost_hang_up_still_ends_its_call(dial, folder):
    phone = dial(losing=["hang_up"])
    phone.hang_up()
    phone.meet_a_new_hub()
    eventually(lambda: any(select(folder, "select ended from hubbub_calls where id = ?", phone.line.call)))


def test_a_locked_database_costs_only_the_save_which_is_not_made_behind_the_callers_back(dial, runtime, folder):
    with closing(sqlite3.connect(folder / "calls.db", timeout=30)) as other, ThreadPoolExecutor() as pool:
        other.execute("begin immediate")
        phone = dial()
        phone.reach_the_summary()
        phone.line.type("yes")
        phone.step()
        saving = pool.submit(phone.next_turn)
        answers = 0
        while not saving.done():
            greeting = runtime.client.request("new_call", "other", {"domain": "shop", "now": "2019-03-01T09:00"})
            answers += greeting["turn"]["asks"] == "fruit"
        assert saving.result()["say"] == SORRY
        assert answers > 5
    phone.type("no, three apples")
    assert not references(folder, phone)
    told = phone.type("yes")["say"]
    assert [reference in told for reference in references(folder, phone)] == [True]


def test_the_apologies_can_only_be_two_texts():
    with pytest.raises(HubbubError, match=":apologies takes two texts"):
        Apologies("Sorry.", print)
