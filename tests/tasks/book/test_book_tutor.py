"""The book's face, questions and summary in Chromium. All speech is synthesized."""

import numpy as np
import pytest
from support import eventually
from web_browser import chromium
from web_support import hubbub_serve

pytestmark = [pytest.mark.realtime, pytest.mark.full]

STORY = """\
# Moon

Mama made warm food. The cat took it off the table. Then everyone laughed at the greedy cat.

## Questions

1. Who made the food?
   - Answer: Mama
   - Wrong: the cat
2. Who took it?
   - Answer: the cat
   - Wrong: Mama
"""
WITHOUT_STORED_PROMPTS = "#include book/book.pgm\n\nPROGRAM: open_lines\n\nRULE: --> reopen_lines\n"
PHONE, DESKTOP = (360, 640), (1100, 700)
WATCH_THE_MOUTH = """
const lips = document.querySelector("#face .lips");
window.mouths = [];
const measure = () => mouths.push([lips.getBBox().width, lips.getBBox().height]);
new MutationObserver(measure).observe(lips, { attributes: true });
"""
# The second tap lands on the next question's button, in the instant that it is shown.
DOUBLE_TAP = """
const tap = () => [...document.querySelectorAll("#choices button")].find((one) => one.textContent === "Mama")?.click();
const second = new MutationObserver(() => (second.disconnect(), tap()));
second.observe(document.getElementById("choices"), { childList: true });
tap();
tap();
"""
DOUBLE_TAP_INTO_THE_QUESTIONS = """
const tap = (id, detail) => document.getElementById(id).dispatchEvent(new MouseEvent("click", { detail }));
tap("forward", 1);
tap("end-questions", 2);
"""
PRACTISE = """
return Promise.all(["./practice.js", "./tutor.js"].map((file) => import(file))).then(([{ practise }, { Tutor }]) => {
  const lesson = { tutor: new Tutor(console.error), name: "Ana", book: { number: 0 } };
  practise(lesson, 0, [{ index: 3, text: "food", said: "food" }], () => {});
});
"""


@pytest.fixture(scope="module")
def open_story(private_folders, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutor")
    (folder / "story.md").write_text(STORY)
    (folder / "quick.pgm").write_text(WITHOUT_STORED_PROMPTS)
    files = "--data", str(folder / "story.md"), "--script", str(folder / "quick.pgm")
    with hubbub_serve("book", *files, HUBBUB_DB=f"sqlite:///{folder}/class.db") as address, chromium(folder) as page:

        def open_story(size):
            page.open(address, microphone=np.zeros(16000), size=size)
            page.find("#name").send_keys("Ana\n")
            page.wait_for(".cover", "Moon")
            page.click(".cover")
            page.wait_for("#words", "Mama")
            return page

        yield open_story


def assert_accessible_at_both_widths(page):
    for width, height in PHONE, DESKTOP:
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        page.assert_accessible()
        assert page.run("return document.documentElement.scrollWidth") <= width


def mouths_while_narrating(page, as_far_as):
    page.run(WATCH_THE_MOUTH)
    page.click("#narrate")
    page.wait_for(".passed, .now", as_far_as)
    return {tuple(size) for size in page.run("return mouths")}


def test_the_mouth_follows_the_phones_unless_it_is_turned_off(open_story):
    page = open_story(DESKTOP)
    mouths = mouths_while_narrating(page, "took")
    # Loudness alone would only open and close it, and never round it as for "warm food".
    assert min(width for width, _ in mouths) < 24 and max(height for _, height in mouths) > 16
    page.find("#face-switch").send_keys(" ")
    assert not page.find("#face").is_displayed()
    page = open_story(DESKTOP)
    assert not page.find("#face").is_displayed()
    page.click("#face-switch")
    assert page.find("#face").is_displayed()


def test_with_reduced_motion_the_face_is_still_and_a_word_is_shown_in_pictures(open_story):
    page = open_story(PHONE)
    reduced = {"features": [{"name": "prefers-reduced-motion", "value": "reduce"}]}
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", reduced)
    assert len(mouths_while_narrating(page, "made")) <= 1
    assert page.run("return document.getAnimations().length") == 0
    page.click("#narrate")
    page.run(PRACTISE)
    page.click("#sound-word")
    eventually(lambda: page.texts("#shapes li") == ["teeth on lip", "small circle", "tongue up"])
    assert_accessible_at_both_widths(page)


def test_a_double_tap_answers_once_and_a_summary_is_judged_by_its_meaning(open_story):
    page = open_story(DESKTOP)
    page.run(DOUBLE_TAP_INTO_THE_QUESTIONS)
    assert page.find("#questions").is_displayed()
    eventually(lambda: page.texts("#choices button:enabled"))
    page.run(DOUBLE_TAP)
    page.wait_for("#heard", "You said: Mama")
    assert page.find("#face").get_attribute("data-mood") == "pleased"
    eventually(lambda: page.texts("#choices button:enabled"))
    assert_accessible_at_both_widths(page)
    page.find("#answer").send_keys("it was the cat\n")
    page.wait_for("#asked", "You got two out of two.")
    assert page.texts("#heard") == ["You said: it was the cat"]
    eventually(lambda: page.driver.switch_to.active_element.get_attribute("id") == "end-questions")
    page.driver.switch_to.active_element.send_keys("\n")

    page.find("#retelling").send_keys("The table made the food. The laugh took warm Mama and the table took the food.")
    page.click("#check")
    page.wait_for("#message", "mixed up")
    assert page.texts("#stars .lit, .told") == []
    page.find("#retelling").clear()
    page.find("#retelling").send_keys("A mother cooked a hot meal, and her kitten stole it from the table.")
    page.click("#check")
    page.wait_for("#ideas-told", "You told 2 of the 3 main ideas")
    assert page.texts(".part:not(.told)") == ["To add Then everyone laughed at the greedy cat."]
    assert_accessible_at_both_widths(page)
    assert page.errors() == []
