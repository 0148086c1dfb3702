"""The page, in Chromium."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from support import eventually
from web_browser import chromium
from web_support import GREETING, pitch, site_maker, tone

pytestmark = [pytest.mark.realtime, pytest.mark.full]

PHONE = (360, 640)
SIDEWAYS = [(568, 320), (844, 390)]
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
    page.assert_accessible()
    assert page.run("const all = document.documentElement; return [all.scrollWidth, all.scrollHeight]") == [*PHONE]

    line.say(tone(500, 0.3, 16000), goodbye=True)
    page.wait_for("#status", "Call ended")
    assert eventually(lambda: line.reasons) == ["goodbye"]
    assert page.errors() == []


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


def start_typed_call(page, site, size=(1100, 700), scheme="light"):
    page.open(site.address, size=size, scheme=scheme)
    page.type("hello")
    line = site.line()
    eventually(lambda: line.texts)
    line.report(GREETING | {"heard": "hello", "say": "Go on."})
    page.wait_for("#transcript .words", "Go on.")
    return line


def typed(page):
    return page.find("#text").get_property("value")


def test_the_last_call_stays_readable(page, make_site):
    site = make_site()
    line = start_typed_call(page, site, scheme="dark")
    booked = {"say": "The reference is nine, zero, five.", "state": {"day": "Monday"}, "results": [{"label": "Inn"}]}
    line.report(GREETING | booked | {"done": True})
    page.wait_for("#transcript .words", "The reference is 905.")
    for status in ("Microphone off", "Call ended"):
        page.wait_for("#status", status)
        page.type("thanks")
        page.wait_for("#notice", "This call is over, so nothing was sent.")
        assert (typed(page), page.texts("#cards h3")) == ("thanks", ["Inn"])
        page.find("#text").clear()
        line.say(tone(500, 0.02, 16000), goodbye=True)
    assert (line.texts, len(site.lines.opened)) == (["hello"], 1)

    page.click("#again")
    eventually(lambda: page.texts("#transcript .words")[-2:] == ["The reference is 905.", "Hello."])
    page.click(".past summary")
    assert page.texts(".past dd, .past h3, .divider") == ["Monday", "Inn", "New call"]
    assert page.texts("#slots dd, #cards h3") == []
    page.assert_accessible()

    page.mouse().double_click(page.find("#call")).perform()
    assert page.texts("#status, #call") == ["Call ended", "Call"]
    assert eventually(lambda: site.line(1).reasons) == ["the caller hung up"]
    assert page.errors() == []


def test_text_that_got_no_answer_goes_back_in_the_box(page, make_site):
    site = make_site()
    line = start_typed_call(page, site, size=PHONE)
    page.type("to Denver")
    page.find("#text").send_keys("on Fri")
    eventually(lambda: "to Denver" in line.texts)
    site.cut_connections()
    page.wait_for("#notice", "The connection was lost. What you typed got no answer, and is back in the box.")
    assert typed(page) == "to Denver on Fri"
    page.assert_accessible()

    page.click("#again")
    page.driver.switch_to.active_element.send_keys("\n")
    assert eventually(site.line(1).texts.copy) == ["to Denver on Fri"]

    page.open(site.address)
    site.stop_listening()
    page.type("anyone there")
    page.wait_for("#notice", "The server cannot be reached. What you typed")
    assert typed(page) == "anyone there"


def test_a_server_that_is_frozen_or_gives_no_reply_is_noticed(page, make_site):
    def status_after(seconds):
        page.run("for (let left = arguments[0]; left; left--) tick()", seconds)
        return page.find("#status").text

    site = make_site()
    page.open(site.address)
    page.run("window.setInterval = (tick) => { window.tick = tick; }")
    page.click("#call")
    page.wait_for("#transcript .words", "Hello.")
    with site.frozen():
        assert status_after(3) == "Waiting for the server…"
        assert status_after(10) == "Call ended"
        assert page.texts("#notice") == ["The server is not answering."]

    page.click("#again")
    page.type("hello")
    eventually(lambda: site.line(1).texts)
    for sign_of_life in "abcde":
        site.line(1).report({"type": "caption", "text": f"({sign_of_life})"})
        page.wait_for("#caption", f"({sign_of_life})")
        assert status_after(8) == "Waiting for the server…"
    assert (status_after(5), typed(page)) == ("Call ended", "hello")


def test_cards_show_what_the_domain_chooses_or_else_nothing_internal(page, make_site):
    line = start_typed_call(page, make_site())
    hidden = {"id": 7, "cityId": 6, "lat": 30.1, "at": "30.0067449 -39.9873310", "digest": "6cf152a53316", "value": 4}
    rows = [
        {"value": "Alaska 747", "price": 219, "zone": "America/Denver", "day": "2001-03-12", "stops": 0},
        {**hidden, "title": "Whispers", "label": "Whispers", "paid": True, "phone": "303555014200", "room": "Hall"},
    ]
    cards = [{"columns": ["value", "stops", "price", "day"], "labels": {"price": "Price ($)"}}]
    slots = {"state": {"paper": "6cf152a53316"}, "labels": {"paper": "Whispers"}}
    line.report(GREETING | slots | {"results": rows, "cards": cards})
    page.wait_for(".card h3", "Whispers")
    assert page.texts(".card :is(h3, dt, dd)") == [
        *("Alaska 747", "Stops", "0", "Price ($)", "219", "Day", "Mon, Mar 12, 2001"),
        *("Whispers", "Paid", "yes", "Phone", "303555014200", "Room", "Hall"),
    ]
    assert page.texts("#slots dd") == ["Whispers"]
    page.assert_accessible()


def test_spoken_numbers_are_written_as_figures_and_typed_ones_are_left(page, make_site):
    line = start_typed_call(page, make_site())
    line.report({"type": "caption", "text": "march twelfth"})
    page.wait_for("#caption", "march 12")
    line.report(GREETING | {"heard": "at nine a m", "say": "That is ninety dollars."})
    page.type("two nights")
    line.report(GREETING | {"heard": "two nights", "say": "Done."})
    page.wait_for("#transcript .words", "Done.")
    assert page.texts("#transcript .words")[-4:] == ["at 9 AM", "That is $90.", "two nights", "Done."]


@pytest.mark.parametrize("size", [PHONE, *SIDEWAYS])
def test_everything_fits_a_phone_held_either_way_and_new_results_start_at_the_top(page, make_site, size):
    line = start_typed_call(page, make_site(), size=size)
    page.click("#show-keypad")
    lists = "['findings', 'results', 'cards'].map((id) => document.getElementById(id))"
    for name in ("Old", "New"):
        rows = [{"label": f"{name} {n}", "path": [[60, 10 + n / 100], [60, 10.01 + n / 100]]} for n in range(20)]
        line.report(GREETING | {"state": {"to": "the mill"}, "results": rows})
        page.wait_for(".card h3", name)
        scrolled = f"return {lists}.some((list) => list.scrollTop || list.scrollLeft)"
        assert not page.run(scrolled)
        assert page.run(f"for (const list of {lists}) list.scrollTo(900, 900); {scrolled}")
    out_of_reach = page.run(
        """
        return [...document.querySelectorAll("#call, #composer > *, #keypad button")].filter((control) => {
          const { left, right, top, bottom } = control.getBoundingClientRect();
          const points = [[(left + right) / 2, top + 1], [(left + right) / 2, bottom - 1]];
          return points.some((point) => document.elementFromPoint(...point) !== control);
        }).map((control) => control.outerHTML);
        """
    )
    assert out_of_reach == []
    assert page.run("const all = document.documentElement; return [all.scrollWidth, all.scrollHeight]") == [*size]
    assert page.find("#scroller").size["height"] > 100
    page.assert_accessible()


def double_click_in_place(page, control):
    """The second click goes to whatever the first has brought under the pointer."""
    box = control.rect
    point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2, "button": "left"}
    for count in (1, 2):
        for kind in ("mousePressed", "mouseReleased"):
            page.driver.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": kind, "clickCount": count, **point})


@pytest.mark.parametrize("size", [PHONE, SIDEWAYS[0]])
def test_a_double_click_opens_the_keypad_and_presses_only_a_key_that_was_aimed_at(page, make_site, size):
    line = start_typed_call(page, make_site(), size=size)
    double_click_in_place(page, page.find("#show-keypad"))
    double_click_in_place(page, page.find("#keypad [value='5']"))
    eventually(lambda: "55" in line.keys)
    assert line.keys == "55"


def test_narrow_cards_neither_cut_off_a_field_nor_squeeze_a_step(page, make_site):
    line = start_typed_call(page, make_site(), size=SIDEWAYS[0])
    step = {"label": "Head east on Main Street", "distance": "three quarters of a mile", "path": [[60, 10], [60, 11]]}
    line.report(GREETING | {"results": [step]})
    page.wait_for(".step h3", "Head east")
    assert page.find(".step h3").size["width"] > page.find(".step").size["width"] / 2
    line.report(GREETING | {"results": [{"label": "Inn", "stars": 2, "area": "downtown", "price": 1287}]})
    page.wait_for(".card h3", "Inn")
    assert page.run("const list = document.getElementById('findings'); return list.scrollWidth <= list.clientWidth")


@pytest.fixture
def shop(tmp_path):
    """The address of another site, which serves the files in `tmp_path`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def write_shop(folder, body):
    policy = """<meta http-equiv="Content-Security-Policy" content="style-src 'none'">"""
    (folder / "index.html").write_text(f'<!doctype html><html lang="en"><title>Shop</title>{policy}<h1>Shop</h1>{body}')


def test_one_tag_puts_a_call_button_on_an_allowed_site(page, make_site, shop, tmp_path):
    site = make_site(token="sesame", origins=(shop,))
    write_shop(tmp_path, f'<script type="module" src="{site.address}button.js?token=sesame&label=Ring"></script>')
    page.open(shop, microphone=tone(700, 60, 16000), size=PHONE)
    root = page.find("hubbub-call").shadow_root
    button, frame = root.find_element("css selector", "button"), root.find_element("css selector", "iframe")
    assert button.text == "Ring"
    button.send_keys("\n")
    page.assert_accessible()
    page.driver.switch_to.frame(frame)
    eventually(lambda: page.run("return document.querySelector('#call')?.onclick != null"))
    page.click("#call")
    line = site.line()
    eventually(lambda: line.heard)
    page.driver.switch_to.default_content()
    button.click()
    assert eventually(lambda: line.reasons) == ["the caller hung up"]


def test_a_double_click_on_the_call_button_leaves_the_panel_open(page, make_site, shop, tmp_path):
    write_shop(tmp_path, f'<script type="module" src="{make_site(origins=(shop,)).address}button.js"></script>')
    page.open(shop)
    button = page.find("hubbub-call").shadow_root.find_element("css selector", "button")
    double_click_in_place(page, button)
    assert button.text == "Close"


def test_another_site_gets_neither_the_button_nor_the_page(page, make_site, shop, tmp_path):
    site = make_site(origins=("https://shop.example",))
    tags = f'<script type="module" src="{site.address}button.js"></script><iframe src="{site.address}"></iframe>'
    write_shop(tmp_path, tags)
    page.open(shop)
    assert page.texts("hubbub-call") == []
    page.driver.switch_to.frame(0)
    assert page.texts("#call") == []
