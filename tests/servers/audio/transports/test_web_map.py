"""The page's map, through the real hub, for a small domain that is not navigation."""

import contextlib
import gzip
import json
import urllib.error
import urllib.request

import pytest
from support import eventually, make_domain
from web_browser import chromium

from hub.errors import HubbubError
from hubbub import System
from hubbub.runtime import Runtime
from servers.backend.streets import MAX_STREETS, Streets

pytestmark = [pytest.mark.realtime, pytest.mark.full]

MARKUP = "<img src=x onerror=a()>"
WALKS = {
    "walks.task": """\
Table: ways "ways.csv"
Table: legs "legs.csv"
Map: "select name, weight, path from ways where lat between $[south] and $[north] and lon between $[west] and $[east]"
Map_Credit: "select '<b>Our survey</b>' as text, 'https://example.org/' as link union all select 'Us', 'javascript:a()'"

Frame: Walk
  Query: "select label, path from legs"
  Steps: yes
  [place]+
    Prompt: "Where to?"
""",
    "walks.gra": "[Place]\n\t(the mill)\n;\n",
    "walks.pgm": "#include main.pgm\nSERVER: synthesizer\nRUN: never\n",
    "legs.csv": """\
label|path
Go north|[[60.0, 10.0], [60.004, 10.0]]
Turn right|[[60.004, 10.0], [60.004, 10.008]]
You are there|[[60.004, 10.008]]
""",
    "ways.csv": f"""\
name|weight|lat|lon|path
{MARKUP}|2|60.001|10.004|[[60.001, 10.0], [60.001, 10.008]]
High Road|4|60.002|10.004|[[60.002, 10.0], [60.002, 10.008]]
Far Lane|5|61.0|10.0|[[61.0, 10.0], [61.0, 10.008]]
""",
}
BOX = "south=59.9&west=9.9&north=60.1&east=10.1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("walks"), WALKS)


@pytest.fixture(scope="module")
def runtime(folder):
    live = {"transports": {"web": 0}, "access": {"token": "sesame"}, "most": 2}
    with contextlib.closing(Runtime(str(folder), {"speaking": True, "live": live}, None, None, False)) as running:
        yield running


@pytest.fixture(scope="module")
def address(runtime):
    return runtime.client.request("reopen_lines", "", {})["addresses"]["web"]


def get(address, query, **headers):
    request = urllib.request.Request(f"{address}streets?{query}", headers=headers)
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return [street["name"] for street in json.load(response)["streets"]]
    except urllib.error.HTTPError as error:
        return error.code


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as page:
        yield page


@pytest.fixture
def page(browser, address):
    """The page, with a route on its map."""
    browser.open(f"{address}?token=sesame")
    assert not browser.find("#map").is_displayed()
    browser.type("the mill")
    browser.wait_for("#map .name", "High Road")
    yield browser
    browser.driver.get("about:blank")


def box(page, selector):
    return page.run("return document.querySelector(arguments[0]).getBoundingClientRect()", selector)


def test_the_route_is_drawn_to_scale_over_its_streets(page):
    assert page.texts("#map .name") == ["High Road", MARKUP]
    assert page.texts("#map-credit > *") == ["<b>Our survey</b>", "Us"]
    assert page.run("return [...document.links].map((link) => link.href)") == ["https://example.org/"]
    assert page.texts(".card") == ["Go north", "Turn right", "You are there"]
    assert [page.texts(f"#map .{kind}") for kind in ("start", "turn", "end")] == [["1"], ["2"], ["3"]]

    start, end, route = box(page, "#map .start"), box(page, "#map .end"), box(page, "#map .route")
    assert end["x"] > start["x"] and end["y"] < start["y"]
    # Each leg is 445 m.
    bar = int(page.texts("#map .scale")[0].removesuffix(" m")) / box(page, "#map .scale path")["width"]
    assert (route["width"] * bar, route["height"] * bar) == pytest.approx((445, 445), rel=0.03)

    page.assert_accessible()
    page.type("next")
    eventually(lambda: page.texts("#map .mark") == ["1", "2"])
    assert page.errors() == []


def test_the_map_moves_by_mouse_touch_and_keyboard(page):
    drawing, fitted = page.find("#map-drawing"), box(page, "#map .route")
    x, y = fitted["x"] + fitted["width"] / 2, fitted["y"] + fitted["height"] / 2

    def expect(right, down, zoom):
        def shown():
            route = box(page, "#map .route")
            return route["x"] + route["width"] / 2 - x, route["y"] + route["height"] / 2 - y, route["width"]

        eventually(lambda: shown() == pytest.approx((right, down, fitted["width"] * zoom), abs=3))

    def touch(kind, *offsets):
        points = [{"x": x + right, "y": y, "id": finger} for finger, right in enumerate(offsets)]
        page.driver.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    page.mouse().drag_and_drop_by_offset(drawing, 40, -30).perform()
    expect(40, -30, 1)
    page.click("#zoom-in")
    expect(80, -60, 2)
    page.click("#fit")
    expect(0, 0, 1)
    wheel = {"type": "mouseWheel", "x": x + 50, "y": y, "deltaX": 0, "deltaY": -200}
    page.driver.execute_cdp_cmd("Input.dispatchMouseEvent", wheel)
    expect(-50, 0, 2)
    home, left = "\ue011", "\ue012"
    drawing.send_keys(home + "-" + left)
    expect(60, 0, 0.5)
    drawing.send_keys(home)
    touch("touchStart", -40, 40)
    touch("touchMove", -60, 100)
    touch("touchEnd")
    expect(20, 0, 2)

    drawing.send_keys(home + left * 12)
    expect(720, 0, 1)
    eventually(lambda: not page.run("return document.querySelector('#map .main').getAttribute('d')"))
    page.type("next")
    eventually(lambda: box(page, "#map .route")["right"] < box(page, "#map")["right"])
    assert page.errors() == []


def test_the_streets_are_behind_the_guards_of_the_page(address):
    assert get(address, f"{BOX}&token=sesame") == ["High Road", MARKUP]
    assert get(address, BOX) == 403
    assert get(address, f"{BOX}&token=sesame", Origin="https://elsewhere.example") == 403
    for wrong in (BOX.replace("59.9", "nan"), BOX.replace("59.9", "61"), BOX.replace("9.9", "x"), "south=1"):
        assert get(address, f"{wrong}&token=sesame") == 400


def test_the_streets_follow_a_reload_and_a_bad_path_is_an_error(address, runtime, folder):
    for change, expected in ((("High", "Low"), ["Low Road", MARKUP]), (("[[60.002", "[60.002"), 503)):
        make_domain(folder, {"ways.csv": WALKS["ways.csv"]}, csv=change)
        assert runtime.reloader.reload() == ["ways.csv"]
        assert get(address, f"{BOX}&token=sesame") == expected


def test_beyond_the_limit_the_lightest_streets_are_left_out(tmp_path):
    lanes = "Lane|1|60|10|[[60, 10], [60, 11]]\n" * MAX_STREETS
    make_domain(tmp_path, WALKS | {"ways.csv": WALKS["ways.csv"].replace("path\n", f"path\n{lanes}")})
    with contextlib.closing(Streets(str(tmp_path))) as server:
        found = json.loads(gzip.decompress(server.select(59, 9, 60.5, 11)["payload"]))
    assert (len(found["streets"]), found["streets"][0]["name"], found["whole"]) == (MAX_STREETS, "High Road", False)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("name, weight, path", "name, path"), r"walks.task:3: a Map: needs the column weight"),
        (("from ways", "from wais"), r"walks.task:3: .*no such table: wais"),
        (("$[south]", "[place]"), r"walks.task:3: a Map: can refer only to \$\[south\]"),
        (("as text", "as words"), r"walks.task:4: a Map_Credit: needs the column text"),
    ],
)
def test_a_mistake_in_the_lines_shows_at_the_start(tmp_path, change, cause):
    with pytest.raises(HubbubError, match=cause):
        System(make_domain(tmp_path, WALKS, task=change))
