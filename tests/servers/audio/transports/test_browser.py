"""The page, in Chromium."""

import numpy as np
import pytest
from support import eventually
from web_browser import chromium
from web_support import GREETING, pitch, site_maker, tone

pytestmark = [pytest.mark.realtime, pytest.mark.full]

PHONE = (360, 640)
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as page:
        yield page


@pytest.fixture
def page(browser):
    browser.errors()
    yield browser
    browser.driver.get("about:blank")


@pytest.fixture
def make_site():
    with site_maker() as make:
        yield make


def test_sound_goes_both_ways_and_stops_when_muted_or_interrupted(page, make_site):
    site = make_site(token="sesame")
    page.open(f"{site.address}?token=sesame", microphone=tone(700, 60, 16000))
    page.click("#call")
    line = site.line()
    page.wait_for("#status", "Listening")
    eventually(lambda: len(line.heard) > 25 and abs(pitch(np.concatenate(line.heard[-25:]), 16000) - 700) < 5)
    line.say(tone(1000, 60, 16000))
    eventually(lambda: abs(page.playing() - 1000) < 30)

    page.click("#mute")
    unheard = line.unheard
    eventually(lambda: line.unheard > unheard + 10)
    heard = len(line.heard)
    eventually(lambda: line.unheard > unheard + 20 and page.playing())
    assert (len(line.heard), page.texts("#status")) == (heard, ["Microphone off"])
    page.click("#mute")
    eventually(lambda: len(line.heard) > heard)

    page.run(
        "const post = MessagePort.prototype.postMessage;"
        "MessagePort.prototype.postMessage = function (...all) { window.cleared ||= all[0] === 'clear';"
        "post.apply(this, all); }"
    )
    line.report({"type": "interrupted"})
    eventually(lambda: page.run("return window.cleared"))
    page.click("#call")
    assert eventually(lambda: line.reasons) == ["the caller hung up"]
    assert page.errors() == []


@pytest.mark.parametrize("device_rate", [8000, 44100, 48000])
def test_any_device_rate_is_converted_cleanly(page, make_site, device_rate):
    page.open(make_site().address)
    captured, too_high, played = page.run(
        """
        const [rate] = arguments;
        const { Capture, Playback } = await import("./blocks.js");
        const wave = (hertz, rate, from, length) =>
          Float32Array.from({ length }, (_, at) => 0.25 * Math.sin((2 * Math.PI * hertz * (from + at)) / rate));
        const capture = (hertz) => {
          const blocks = [], device = new Capture(rate, (block) => blocks.push([...block]));
          for (let at = 0; at < rate; at += 128) device.push(wave(hertz, rate, at, 128));
          return blocks;
        };
        const playback = new Playback(rate), output = new Float32Array(128), played = [];
        for (let at = 0; at < 16000; at += 320)
          playback.add(Int16Array.from(wave(3000, 16000, at, 320), (sample) => Math.round(sample * 32768)));
        for (playback.finish(); !playback.finished; played.push(...output)) playback.fill(output);
        return [capture(3000), capture(9000), played];
        """,
        device_rate,
    )
    assert np.shape(captured) in ((49, 320), (50, 320))
    assert np.abs(np.ravel(captured) / 32768 - tone(3000, len(captured) / 50, 16000))[100:].max() < 0.003
    assert device_rate <= 16000 or np.abs(too_high[1:]).max() / 32768 < 0.001
    middle = slice(device_rate // 100, device_rate * 99 // 100)
    assert np.abs(played[middle] - tone(3000, 1, device_rate)[middle]).max() < 0.003


def test_playback_holds_60_ms_and_empties_at_once(page, make_site):
    page.open(make_site().address)
    assert page.run(
        """
        const { Playback } = await import("./blocks.js");
        const playback = new Playback(16000), output = new Float32Array(320);
        const add = (count, level) => { while (count--) playback.add(new Int16Array(320).fill(level)); };
        const sounds = () => (playback.fill(output), output[160] > 0.1);
        const seen = {};
        add(2, 9000); seen.afterTwo = sounds();
        add(1, 9000); seen.afterThree = sounds();
        add(50, 9000); playback.clear(); seen.afterClear = sounds();
        add(100, 0); add(1, 9000);
        for (seen.backlog = 0; !sounds(); ) seen.backlog++;
        return seen;
        """
    ) == {"afterTwo": False, "afterThree": True, "afterClear": False, "backlog": 5}


def test_a_call_without_a_microphone_from_the_keyboard_on_a_phone(page, make_site):
    site = make_site()
    page.open(site.address, size=PHONE)

    def press(keys):
        page.driver.switch_to.active_element.send_keys(keys)

    press("\t")
    press("\n")
    page.wait_for("#notice", "The microphone is not allowed for this page. You can type instead.")
    page.wait_for("#transcript .words", "Hello.")
    line = site.line()
    for keys in ("\t", "\t", MARKUP + "\n", "\t", "\t", "\n", "4#", "\t", " "):
        press(keys)
    eventually(lambda: line.keys == "4#1")
    assert (line.texts, line.heard) == ([MARKUP], [])
    line.report({"type": "caption", "text": MARKUP})
    page.wait_for("#caption", MARKUP)

    wide = {f"column_{n}": "w" * 40 for n in range(14)}
    heads = [{"value": 1, "label": MARKUP}, {"value": "Plum", "note": None}, {"a_name": "Fig"}]
    rows = [{**head, **wide, "price": price} for price, head in enumerate(heads)]
    state = {"fruitKind": MARKUP, "extras": ["a", "b"]}
    line.report(GREETING | {"heard": MARKUP, "say": "Which?", "asks": "pick_up", "state": state, "results": rows})
    page.wait_for("#transcript .words", "Which?")
    assert page.texts("#transcript .words, #caption") == ["Hello.", MARKUP, "Which?", ""]
    assert page.texts("#slots dt, #slots dd") == ["Fruit kind", MARKUP, "Extras", "a, b", "Pick up", "…"]
    assert page.texts(".card h3") == [MARKUP, "Plum", "Fig"]
    assert page.texts(".card:nth-child(2) > dl dt")[:2] == ["Price", "Column 0"]
    assert page.texts(".card:nth-child(2) summary") == ["9 more about Plum"]
    assert page.texts("main img") == []
    assert page.run("const all = document.documentElement; return [all.scrollWidth, all.scrollHeight]") == [*PHONE]

    line.say(tone(500, 0.3, 16000), goodbye=True)
    page.wait_for("#status", "Call ended")
    assert eventually(lambda: line.reasons) == ["goodbye"]
    assert page.errors() == []


def test_typing_starts_a_call_and_calls_can_follow_one_another(page, make_site):
    site = make_site()
    page.open(site.address)
    for number, text in enumerate(("first", "second")):
        page.type(text)
        assert eventually(site.line(number).texts.copy) == [text]
        assert page.texts("#transcript .words, #notice") == ["", "Hello."]
        page.click("#call")


def test_busy_refused_and_lost_calls_are_explained(page, make_site):
    site = make_site(most=1)
    other, _ = site.call()
    page.open(site.address)
    page.click("#call")
    page.wait_for("#notice", "All lines are busy.")
    other.close()
    eventually(lambda: site.line().reasons)
    page.click("#call")
    page.wait_for("#transcript .words", "Hello.")
    site.cut_connections()
    page.wait_for("#notice", "The connection was lost.")
    site.stop_listening()
    page.click("#call")
    page.wait_for("#notice", "The server cannot be reached.")

    page.open(make_site(token="sesame").address + "?token=sesame")
    page.run("history.replaceState(null, '', '?token=stale')")
    page.click("#call")
    page.wait_for("#notice", "The server refused the call.")
    assert page.texts("#call") == ["Call"]
