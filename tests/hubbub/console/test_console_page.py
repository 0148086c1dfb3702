"""The console in Chromium, on calls that were really held. All speech is synthesized."""

import io

import numpy as np
import pytest
import soundfile
from console_support import DELETE, ENTER, ESCAPE, RIGHT, SHIFT, TOKEN, answer, hubbub_console, press, request, shows
from support import eventually, run, talk
from web_browser import chromium

import hubbub

pytestmark = [pytest.mark.realtime, pytest.mark.full]

ORDER = "can i get a large latte with soy milk"
MARKUP = "<img src=x onerror=alert(1)> <b>muffins</b>"
NOTE_PLAYING = """
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, from, seconds) {
  window.played = [from, seconds];
  start.call(this, when, from, seconds);
};
"""
CLOUD = """return [...document.querySelectorAll('.cloud button')].map(
  (word) => [word.textContent, parseFloat(getComputedStyle(word).fontSize)])"""


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return f"sqlite:///{tmp_path_factory.mktemp('console')}/calls.db"


@pytest.fixture(scope="module")
def order(caller):
    return caller(ORDER, "rms")


@pytest.fixture(scope="module")
def spoken(private_folders, database, order, caller):
    """The spoken call's path. A typed call comes before it."""
    with hubbub.System("coffee", hearing=True, db=database) as system:
        with system.call() as call:
            talk(call, MARKUP, "a mocha", "the biggest you have", "the biggest you have")
        with system.call() as call:
            assert call.play(order).heard == ORDER
            assert call.play(caller("yes please", "rms")).heard == "yes please"
            return f"calls/{call.id}"


@pytest.fixture(scope="module")
def address(database, spoken):
    with hubbub_console("--db", database) as address:
        yield address


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as page:
        yield page


@pytest.fixture
def page(browser, address, spoken):
    yield browser
    for turn in (1, 2):
        answer(address, f"{spoken}/turns/{turn}/transcript", {"text": None})
    assert [error for error in browser.errors() if "status of 401" not in error] == []


@pytest.fixture
def visit(page, address):
    def visit(place, awaited, **screen):
        page.open(f"{address}?token={TOKEN}#/{place}", **screen)
        eventually(lambda: page.texts(awaited))

    return visit


def word(page, text):
    return page.find(f".word:nth-child({page.texts('.word .text').index(text) + 1})")


def transcripts(address, call):
    return [turn["transcript"] for turn in answer(address, call)["turns"][1:]]


def test_the_token_is_asked_for_and_kept_out_of_the_address(page, visit, address):
    visit("calls", "a.open")
    assert page.driver.current_url == f"{address}#/calls"
    page.click("#sign-out")
    page.driver.refresh()
    eventually(page.find("#token").is_displayed)
    assert page.texts("a.open") == []
    press(page, "guess", ENTER)
    shows(page, "#refused", ["That is not the token."])
    press(page, TOKEN, ENTER)
    shows(page, "td.opening", [ORDER, MARKUP])


def test_a_call_is_found_and_its_turn_shown_from_sound_to_state(page, visit):
    visit("calls", "a.open")
    press(page, "/")
    press(page, "soy")
    shows(page, "td.opening", [ORDER])
    press(page, ESCAPE)
    press(page, "j")
    press(page, ENTER)
    shows(page, ".word .text", ORDER.split())
    assert all(text.endswith("%") for text in page.texts(".word small"))
    assert any("large latte" in text for text in page.texts(".decoder summary"))
    assert "[Size] ( LARGE )" in page.texts(".parse")[0]
    assert page.texts(".slots dd") == ["latte", "large", "soy milk"]
    eventually(lambda: {"audio", "confidence", "parser", "dialogue", "generator"} < set(page.texts(".lane .name")))
    page.click(".switch button:last-child")
    page.find(".mark[title^='dialogue']").send_keys(ENTER)
    page.wait_for(".frame h3", "hub → dialogue: hear request")
    assert "latte" in page.texts(".frame .tree")[0]
    page.assert_accessible()


def test_the_sound_is_the_callers_and_an_open_word_is_played_alone(page, visit, address, spoken, order):
    logged, rate = soundfile.read(io.BytesIO(request(address, f"/api/{spoken}/turns/1/sound")[1]))
    said, _ = soundfile.read(order)
    assert (rate, np.sum(logged**2)) == (16000, pytest.approx(np.sum(said**2), rel=0.1))
    visit(spoken, ".wave svg")
    page.run(NOTE_PLAYING)
    page.click(".play")
    assert page.run("return played") == pytest.approx([0, len(logged) / rate])
    word(page, "latte").click()
    eventually(lambda: page.texts(".cloud button"))
    shows(page, ".play span", ["Play"])
    press(page, "p")
    latte = answer(address, spoken)["turns"][1]["words"][5]
    assert page.run("return played") == pytest.approx([latte["start"] - 0.1, latte["end"] - latte["start"] + 0.2])


def test_a_word_of_the_cloud_is_sized_by_posterior_and_becomes_a_word_error(page, visit, address, spoken, database):
    visit(spoken, ".word")
    word(page, "latte").click()
    sizes = dict(eventually(lambda: page.run(CLOUD)))
    latte = answer(address, spoken)["turns"][1]["words"][5]
    lattice = answer(address, f"{spoken}/turns/1/cloud")["words"]
    there = [one for one in lattice if abs(one["start"] - latte["start"]) + abs(one["end"] - latte["end"]) < 0.1]
    ranked = [one["word"] for one in sorted(there, key=lambda one: -one["posterior"]) if one["word"] in sizes]
    assert ranked[0] == "latte" and sizes["latte"] > sizes[ranked[1]] >= sizes[ranked[-1]]
    page.find(f".cloud button:nth-child({list(sizes).index(ranked[1]) + 1})").click()
    page.assert_accessible()
    page.click(".use")
    shows(page, ".corrector .tag", ["1 word error"])
    assert transcripts(address, spoken) == [ORDER.replace("latte", ranked[1]), None]
    assert run("metrics", "--db", database)[1][-1]["word_error"] == pytest.approx(1 / 9, abs=1e-4)
    visit("metrics?metric=word_error", ".chart circle")
    assert (page.texts(".large header b"), len(page.texts(".tile"))) == (["11%"], 18)
    page.click(".chart .target")
    shows(page, "td.opening", [ORDER.replace("latte", ranked[1]), MARKUP])


def test_a_stroke_opens_several_words_and_typing_replaces_them(page, visit, address, spoken):
    from selenium.webdriver import ActionChains

    visit(spoken, ".word")
    ActionChains(page.driver, duration=0).drag_and_drop(word(page, "soy"), word(page, "milk")).perform()
    shows(page, ".word.open .text", ["soy", "milk"])
    page.click(".tray .type")
    press(page, "<i>crème</i>", ENTER)
    shows(page, ".word.changed .text", ["<i>crème</i>"])
    assert transcripts(address, spoken)[0] == ORDER.replace("soy milk", "<i>crème</i>")


def test_a_call_is_reviewed_by_keyboard_alone(page, visit, address, spoken):
    visit(spoken, ".word")
    press(page, RIGHT)
    press(page, SHIFT, RIGHT)
    shows(page, ".word.open .text", ["can", "i"])
    press(page, SHIFT, RIGHT)
    shows(page, ".word.open .text", ["can", "i", "get"])
    press(page, DELETE)
    shows(page, ".corrector .tag", ["3 word errors"])
    press(page, "u")
    shows(page, ".word .text", ORDER.split())
    press(page, "c")
    shows(page, ".word .text", ["yes", "please"])
    press(page, "e")
    press(page, "yes thanks", ENTER)
    shows(page, ".turn .tag", ["Confirmed", "Corrected"])
    assert transcripts(address, spoken) == [ORDER, "yes thanks"]
    assert answer(address, "calls?only=transcribed")["total"] == 1


def test_failing_prompts_lead_to_their_turns_and_callers_markup_stays_text(page, visit):
    visit("prompts", ".prompt")
    assert page.texts(".prompt h2") == ["What size would you like?", "What would you like to drink?"]
    assert [text.strip() for text in page.texts(".said")] == ["the biggest you have", MARKUP]
    assert page.texts(".times") == ["2 times in 1 call", "once"]
    page.click(".prompt:last-child .said")
    page.wait_for(".turn[aria-current] .caller", MARKUP)
    eventually(lambda: page.texts(".mark"))
    page.find(".mark[title^='parser']").send_keys(ENTER)
    page.wait_for(".frame .tree", MARKUP)
    assert page.texts("main img") == [] and "muffins" not in page.texts("main b")


def test_every_view_fits_a_phone_where_two_fingers_open_a_stretch(page, visit, spoken):
    for place, awaited in {"calls": "a.open", "metrics": ".chart svg", "prompts": ".prompt", spoken: ".mark"}.items():
        visit(place, awaited, size=(360, 700), scheme="dark")
        assert page.run("return document.documentElement.scrollWidth") == 360, place
    assert page.find("body").value_of_css_property("background-color") == "rgba(16, 21, 20, 1)"
    corner = "const box = arguments[0].getBoundingClientRect(); return { x: box.x + 9, y: box.y + 9 }"
    fingers = [{"id": id, **page.run(corner, word(page, text))} for id, text in enumerate(("can", "get"))]
    for kind, points in (("touchStart", fingers), ("touchEnd", [])):
        page.driver.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    shows(page, ".word.open .text", ["can", "i", "get"])
    page.assert_accessible()
