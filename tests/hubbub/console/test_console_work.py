"""A team's day in the console, in Chromium: saves that fail, two reviewers, filters, exports and sign-ins.

The calls are those written down in paper_calls.
"""

import csv
import io
import zipfile
from datetime import UTC, datetime

import pytest
from console_support import ENTER, ESCAPE, TOKEN, answer, hubbub_console, press, request, shows
from paper_calls import Paper, call_of_files, live_call
from support import eventually
from web_browser import chromium

from hubbub.review.calls import Calls, Selection, open_log
from hubbub.review.purging import purge_calls
from hubbub.review.sound import Recorder
from servers.storage import schema

pytestmark = pytest.mark.full

FIRST, SECOND, TWICE = "aaaaaa01", "aaaaaa02", "cccccc03"
CALL = f"calls/{FIRST}"
# It is the 5th in Auckland, and the 4th anywhere west of Moscow.
EVENING = datetime(2019, 3, 4, 20, tzinfo=UTC).timestamp()
DAY = 86_400


def typed_call(*answers):
    """Each answer is the words, the reply's acts, and the slot that it asks for."""
    call = Paper()
    for time, (text, acts, asks) in enumerate([(None, "greet prompt", "drink"), *answers]):
        program = "typed_turn" if text else "new_call"
        call.add(time, "client>hub", program, text=text)
        call.add(time, "hub>client", program, "reply", turn=call.think(time, text, {}, acts, asks, {}), say=f"{asks}?")
    return call


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    with open_log(f"sqlite:///{tmp_path_factory.mktemp('console')}/calls.db") as engine:
        live_call("+13035550199").store(engine, FIRST, EVENING)
        live_call().store(engine, SECOND, EVENING - DAY)
        typed_call(*[("A Lot", "not_understood prompt", "drink")] * 2).store(engine, TWICE, EVENING - 3 * DAY)
        elsewhere = typed_call(("crème", "prompt", "size"), ("a lot", "not_understood prompt", "size"))
        elsewhere.store(engine, "dddddd04", EVENING - 4 * DAY)
        recorder = Recorder()
        recorder.add(FIRST, {"utterance": "u1", "rate": 16000, "time": 0, "payload": bytes(32000)})
        recorder.finish_all()
        with engine.begin() as connection:
            recorder.write(connection)
        yield engine


@pytest.fixture(scope="module")
def address(private_folders, engine):
    with hubbub_console("--db", engine.url) as address:
        yield address


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as page:
        page.driver.execute_cdp_cmd("Network.enable", {})
        page.driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Pacific/Auckland"})
        yield page


@pytest.fixture
def page(browser, engine):
    yield browser
    set_offline(browser, False)
    browser.run("localStorage.clear()")
    for turn in (1, 2, 3):
        Calls(engine).correct(FIRST, turn, None)
    with engine.begin() as connection:
        for table in (schema.members, schema.audit):
            connection.execute(table.delete())
    assert [error for error in browser.errors() if "Failed to load resource" not in error] == []


@pytest.fixture
def visit(page, address):
    def visit(place, awaited, token=TOKEN, **screen):
        page.open(f"{address}?token={token}#/{place}", **screen)
        eventually(lambda: page.texts(awaited))

    return visit


@pytest.fixture
def transcripts(engine):
    return lambda: [turn.transcript for turn in Calls(engine).call(FIRST).turns[1:4]]


def set_offline(page, is_offline):
    conditions = {"offline": is_offline, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
    page.driver.execute_cdp_cmd("Network.emulateNetworkConditions", conditions)


def typed(page):
    return page.run("return document.querySelector('.typing input')?.value")


def type_transcript(page, *keys):
    press(page, "e")
    press(page, *keys)


def listed(page, *ids):
    links = "return [...document.querySelectorAll('a.open')].map((link) => link.hash.split('/').pop())"
    eventually(lambda: page.texts(".calls") and page.run(links) == list(ids))


def test_a_save_that_fails_says_so_and_its_words_outlast_the_page(page, visit, transcripts):
    visit(CALL, ".wave svg")
    set_offline(page, True)
    type_transcript(page, "a latte", ENTER)
    page.wait_for(".corrector .trouble", "Not saved. The console's server does not answer.")
    page.assert_accessible()
    set_offline(page, False)
    visit("calls", "a.open")
    page.assert_accessible()
    page.click("#drafts a")
    assert eventually(lambda: typed(page)) == "a latte"
    press(page, ENTER)
    shows(page, ".turn .tag.good", ["Corrected"])
    assert (transcripts(), page.run("return localStorage.length")) == (["a latte", None, None], 1)


def test_a_confirmation_that_fails_says_so_and_stays_on_its_turn(page, visit):
    visit(CALL, ".wave svg")
    set_offline(page, True)
    press(page, "c")
    page.wait_for(".corrector .trouble", "Not saved")
    assert page.texts(".word .text") == ["a", "lot"]


def test_a_correction_survives_a_revoked_sign_in(page, visit, address, transcripts):
    visit(CALL, ".wave svg", answer(address, "team/add", {"name": "Ana"})["token"])
    type_transcript(page, "a latte")
    answer(address, "team/revoke", {"name": "Ana"})
    press(page, ENTER)
    page.wait_for("#refused", "revoked")
    page.wait_for("#drafts", "Not saved")
    page.assert_accessible()
    press(page, answer(address, "team/add", {"name": "Ana"})["token"], ENTER)
    assert eventually(lambda: typed(page)) == "a latte"
    press(page, ENTER)
    page.wait_for(".corrector h2", "Transcript by Ana")
    assert transcripts()[0] == "a latte"


def test_each_tab_keeps_its_sign_in_until_anyone_signs_out(page, visit, address):
    tabs, switch = [page.driver.current_window_handle], page.driver.switch_to
    visit(CALL, ".word")
    switch.new_window("tab")
    tabs.append(page.driver.current_window_handle)
    try:
        visit(CALL, ".word", answer(address, "team/add", {"name": "Ana"})["token"])
        switch.window(tabs[0])
        page.driver.refresh()
        eventually(lambda: page.texts(".word"))
        type_transcript(page, "a latte", ENTER)
        page.wait_for(".corrector h2", "Transcript by owner")

        answer(address, "team/revoke", {"name": "Ana"})
        switch.window(tabs[1])
        page.driver.refresh()
        shows(page, "#refused", ["That is not the token."])
        switch.window(tabs[0])
        page.click("[data-view=team]")
        shows(page, ".you", ["owner"])

        switch.window(tabs[1])
        visit("team", ".you", answer(address, "team/add", {"name": "Ben"})["token"])
        page.click("#sign-out")
        switch.window(tabs[0])
        shows(page, ".you", [])
        page.driver.refresh()
        eventually(page.find("#token").is_displayed)
    finally:
        switch.window(tabs[1])
        page.driver.close()
        switch.window(tabs[0])


def test_letters_stay_letters_while_typing_wherever_the_focus_goes(page, visit, engine, transcripts):
    Calls(engine).correct(FIRST, 1, "a latte")
    visit(f"{CALL}/turns/1", ".wave svg")
    type_transcript(page, "a ")
    for clicked, letters in ((".play", "cu"), (".word", "p"), (".corrector h2", "u")):
        page.click(clicked)
        press(page, letters)
    page.run("document.querySelector('.play').focus()")
    press(page, "c")
    assert (typed(page), transcripts()[0]) == ("a cupuc", "a latte")
    page.click(".turns > li:nth-child(3) .turn")
    page.click("#drafts a")
    assert eventually(lambda: typed(page)) == "a cupuc"
    press(page, ESCAPE)
    assert (typed(page), page.run("return localStorage.length")) == (None, 1)


def test_a_transcript_that_was_taken_back_can_be_put_back(page, visit, engine, transcripts):
    Calls(engine).correct(FIRST, 1, "a latte")
    visit(f"{CALL}/turns/1", ".undo")
    press(page, "u")
    page.wait_for(".undo", "Put it back")
    assert transcripts()[0] is None
    press(page, "u")
    shows(page, ".word .text", ["a", "latte"])


def test_a_double_click_or_a_held_key_confirms_one_turn(page, visit, transcripts):
    visit(CALL, ".wave svg")
    page.click(".confirm")
    shows(page, ".word .text", ["a", "mocha"])
    page.run(
        "const send = fetch; window.puts = 0; fetch = (to, how) => ((puts += how.method === 'PUT'), send(to, how))"
    )
    page.wait_for(".player", "not recorded")
    box = page.run("return document.querySelector('.confirm').getBoundingClientRect()")
    for kind in ("mousePressed", "mouseReleased"):
        second_click = {"type": kind, "x": box["x"] + 9, "y": box["y"] + 9, "button": "left", "clickCount": 2}
        page.driver.execute_cdp_cmd("Input.dispatchMouseEvent", second_click)
    page.driver.execute_cdp_cmd("Input.dispatchKeyEvent", {"type": "keyDown", "key": "c", "autoRepeat": True})
    assert (page.run("return puts"), transcripts()) == (0, ["a lot", None, None])


def test_a_stale_page_erases_nobodys_correction(page, visit, engine, transcripts):
    visit(CALL, ".word")
    Calls(engine).correct(FIRST, 1, "a latte", "Ben")
    press(page, "c")
    page.wait_for(".corrector .trouble", "changed to “a latte” by Ben")
    assert page.texts(".word .text") == ["a", "latte"]
    Calls(engine).correct(FIRST, 1, "one latte", "Ben")
    type_transcript(page, "two lattes", ENTER)
    page.wait_for(".corrector .trouble", "Save again to replace that")
    held = {"type": "keyDown", "key": "Enter", "text": "\r", "autoRepeat": True}
    page.driver.execute_cdp_cmd("Input.dispatchKeyEvent", held)
    assert page.texts(".corrector .trouble") != [""]
    assert (typed(page), transcripts()[0]) == ("two lattes", "one latte")
    press(page, ENTER)
    shows(page, ".word .text", ["two", "lattes"])


def test_days_are_the_browsers_in_the_filter_and_the_metrics(page, visit):
    visit("calls?since=2019-03-05&until=2019-03-05", ".calls")
    listed(page, FIRST)
    assert "Mar 5, 2019" in page.texts("a.open")[0]
    visit("metrics?since=2019-03-04", ".large td")
    assert page.texts(".large td a") == ["Mar 4", "Mar 5"]


def test_search_finds_other_spellings(page, visit):
    for search, found in (("(303) 555-0199", FIRST), ("creme", "dddddd04")):
        visit("calls?until=2019-03-05", "a.open")
        press(page, "/")
        press(page, search)
        listed(page, found)
        shows(page, "#found", ["1 call"])


def test_the_domain_filter_follows_the_log(page, visit, engine):
    visit("calls", "a.open")
    call_of_files().store(engine, "eeeeee05", EVENING, domain="tea")
    page.run("document.querySelector('[name=domain]').focus()")
    shows(page, "[name=domain] option", ["All domains", "coffee", "tea"])
    purge_calls(engine, Selection(domain="tea"))
    page.click("[data-view=metrics]")
    shows(page, "[name=domain] option", ["All domains", "coffee"])


def test_a_call_is_still_to_review_until_its_last_spoken_turn_is_done(page, visit, engine):
    for turns, left in (((1, 3), (FIRST, SECOND)), ((2,), (SECOND,))):
        for turn in turns:
            Calls(engine).correct(FIRST, turn, "a latte")
        visit("calls?only=untranscribed", "a.open")
        listed(page, *left)


def test_so_many_times_opens_just_those_calls(page, visit):
    visit("prompts", ".prompt")
    assert page.texts(".times") == ["4 times in 3 calls", "once"]
    page.click("a.times")
    listed(page, FIRST, SECOND, TWICE)


def test_the_filtered_calls_are_exported_by_keyboard(page, visit, address, tmp_path):
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    visit("calls?since=2019-03-05", "a.open", size=(360, 700))
    page.find(".export").send_keys(ENTER)
    shows(page, "#export-title", ["Export 1 call"])
    page.assert_accessible()
    page.find("#export [name=sound]").send_keys(" ", ENTER)
    eventually(lambda: zipfile.is_zipfile(tmp_path / "calls.zip"))
    with zipfile.ZipFile(tmp_path / "calls.zip") as archive:
        rows = list(csv.DictReader(io.StringIO(archive.read("calls.csv").decode("utf-8-sig"))))
        assert archive.read(rows[1]["sound_file"]).startswith(b"fLaC")
    assert {(row["call"], row["started"]) for row in rows} == {(FIRST, "2019-03-05 09:00:00")}
    visit("team", ".deed")
    assert page.texts(".deed") == ["owner exported 1 call as CSV with sound; from 2019-03-04 11:00 UTC"]


def test_the_owner_adds_and_revokes_a_sign_in(page, visit, address):
    visit("team", ".sign-ins")
    page.find(".sign-ins [name=name]").send_keys("Ana", ENTER)
    token = eventually(lambda: page.run("return document.querySelector('.token')?.value"))
    page.assert_accessible()
    visit("team", ".you", token)
    assert (page.texts(".you"), page.texts(".sign-ins")) == (["Ana"], [])
    visit("team", ".revoke")
    page.click(".revoke")
    page.driver.switch_to.alert.accept()
    shows(page, ".sign-ins .tag", ["Revoked"])
    assert request(address, "/api/calls", token=token)[0] == 401


@pytest.mark.parametrize(("size", "scheme"), [((360, 700), "dark"), ((1100, 700), "light")])
def test_each_view_is_accessible(page, visit, address, size, scheme):
    answer(address, "team/add", {"name": "Ana"})
    views = {"calls": "a.open", "metrics": ".chart svg", "prompts": ".prompt", "actions": ".empty", "team": ".deed"}
    for place, awaited in views.items():
        visit(place, awaited, size=size, scheme=scheme)
        page.assert_accessible()
        assert page.run("return document.documentElement.scrollWidth") <= size[0], place
    press(page, "?")
    page.assert_accessible()
