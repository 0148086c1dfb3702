"""The interactive book through `hubbub serve`, from Chromium and from a plain socket. All speech is synthesized."""

import base64
import json
import sqlite3
import time
from contextlib import closing
from itertools import count

import numpy as np
import pytest
import soundfile
from support import eventually
from web_browser import chromium
from web_support import START, dial, hubbub_serve, send
from web_support import closing as closed_with

from servers.acoustics import pcm
from servers.reading.records.readers import Readers
from servers.storage.engines import open_store

pytestmark = [pytest.mark.realtime, pytest.mark.full]

PAGE = "The little rabbit found a yellow basket."
TITLE = "Rabbit &lt;img src=x&gt;"
STORY = f"""\
# {TITLE}

![A basket](basket.svg)

{PAGE}

---

She filled it with apples and carried it home to her mother.

## Questions

1. What did the rabbit find?
   - Answer: a basket
   - Wrong: a carrot; an umbrella
"""
# More than one frame's worth.
PICTURE = f'<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><!-- {"x" * 200_000} --></svg>'
WITHOUT_STORED_PROMPTS = "#include book/book.pgm\n\nPROGRAM: open_lines\n\nRULE: --> reopen_lines\n"
FIRST_PAGE = {"book": 0, "page": 0}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return tmp_path_factory.mktemp("class") / "class.db"


@pytest.fixture(scope="module")
def address(private_folders, database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    (folder / "story.md").write_text(STORY)
    (folder / "basket.svg").write_text(PICTURE)
    (folder / "quick.pgm").write_text(WITHOUT_STORED_PROMPTS)
    files = "--data", str(folder / "story.md"), "--script", str(folder / "quick.pgm")
    with hubbub_serve("book", *files, HUBBUB_TOKEN="sesame", HUBBUB_DB=f"sqlite:///{database}") as web:
        yield web


@pytest.fixture(scope="module")
def spoken(caller):
    def speak(text):
        samples, rate = soundfile.read(caller(text), dtype="float32")
        return np.concatenate([pcm.silence(0.3, 16000), pcm.resample(samples, rate, 16000)])

    return speak


@pytest.fixture
def readers(database):
    engine = open_store(f"sqlite:///{database}")
    yield Readers(engine)
    engine.dispose()


@pytest.fixture
def logged(database):
    def contents(condition):
        with closing(sqlite3.connect(database)) as log:
            return [content for (content,) in log.execute(f"select content from hubbub_frames where {condition}")]

    return contents


class Client:
    def __init__(self, socket):
        self.socket, self.events, self._requests = socket, [], count(1)
        send(socket, START | {"stream": True})

    def start(self, program, **keys):
        send(
            self.socket, {"type": "run", "request": (request := next(self._requests)), "program": program, "keys": keys}
        )
        return request

    def wait(self, kind, request):
        while not (found := [e for e in self.events if (e["type"], e.get("request")) == (kind, request)]):
            if isinstance(message := self.socket.recv(60), str):
                self.events.append(json.loads(message))
        return found[0]

    def run(self, program, **keys):
        return self.wait("answer", self.start(program, **keys))

    def speak(self, samples):
        """As far ahead of real time as the server allows."""
        for at in range(0, len(samples), 1600):
            send(self.socket, pcm.to_bytes(samples[at : at + 1600]))
            time.sleep(0.1 if at > 40000 else 0)

    def read(self, name, samples, **keys):
        self.run("begin_reading", name=name, **FIRST_PAGE, **keys)
        self.speak(samples)
        return self.run("end_reading", name=name, **FIRST_PAGE, **keys)["content"]


@pytest.fixture
def client(address):
    with dial(f"{address}call?token=sesame") as socket:
        yield Client(socket)


def test_a_child_reads_practises_answers_and_sums_up(address, spoken, readers, logged, tmp_path):
    with chromium(tmp_path) as page:
        page.open(f"{address}?token=sesame", microphone=spoken(PAGE.replace("little", "purple")))
        page.find("#name").send_keys("<b>Ana</b>\n")
        page.wait_for("#message", "Hello, <b>Ana</b>!")
        assert "<img src=x>" in page.texts(".cover")[0]
        page.click(".cover")
        page.wait_for("#words", PAGE)
        eventually(lambda: page.find("#pictures img").get_property("naturalWidth") == 40)
        page.run(
            "window.lit = []; window.marked = false; const words = [...document.querySelectorAll('.word')];"
            "new MutationObserver(() => {"
            "  lit.push(words.findIndex((word) => word.matches('.now')));"
            "  marked ||= Boolean(document.querySelector('[data-activity=reading] .tricky'));"
            "}).observe(document.getElementById('words'), { attributes: true, subtree: true });"
        )
        page.driver.switch_to.active_element.send_keys("\n")
        page.wait_for("#read", "Practice")
        assert len({*page.run("return lit")} - {-1}) >= 5 and not page.run("return marked")
        assert "little" in page.texts(".tricky") and len(page.texts(".tricky")) <= 2
        (reading,) = readers.progress("<b>Ana</b>")
        assert reading.words == PAGE.split() and readers.voice("<b>Ana</b>")

        page.click("#read")
        while page.texts("#practice-word") != ["little"]:
            page.click("#next-word")
        page.click("#sound-word")
        eventually(lambda: len(page.texts("#practice-beats .lit")) == 2)
        while page.find("#next-word").is_displayed():
            page.click("#next-word")

        page.wait_for("#words", "She filled")
        page.driver.refresh()
        page.find("#name").send_keys("<B>ANA</B>\n")
        page.wait_for(".cover", "Go on from page 2")
        page.click(".again")
        page.wait_for("#words", PAGE)
        page.click("#forward")
        page.wait_for("#words", "She filled")
        page.click("#home")
        page.click(".cover")
        eventually(lambda: page.find("#narrate").is_displayed() and not page.find("#story").get_property("inert"))
        assert page.texts("#page-number") == ["Page 2 of 2"]
        page.click("#narrate")
        page.wait_for(".now", "filled")
        eventually(page.playing)
        # Said again and again, since one that is spoken over the question may be ignored.
        answers = np.tile(np.concatenate([pcm.silence(3.5, 16000), spoken("it was a basket")]), 5)
        soundfile.write(tmp_path / "microphone.wav", answers, 16000, "PCM_16")
        page.click("#forward")
        page.wait_for("#heard", "basket")
        eventually(lambda: page.texts("#choices button") in ([], ["yes", "no"]))
        eventually(lambda: not page.texts("#questions button:disabled"))
        page.run("document.querySelector('#choices button')?.click()")
        page.wait_for("#asked", "Yes, that's right! That was the last question. You got one out of one.")

        eventually(page.find("#end-questions").is_enabled)
        page.click("#end-questions")
        page.find("#retelling").send_keys("A little rabbit found a yellow basket.")
        page.click("#check")
        page.wait_for("#ideas .told", "rabbit")
        assert "apples" in page.texts("#ideas :not(.told).part")[0]
        assert page.texts("#notice") == [""] and page.errors() == []
    assert readers.bookmarks("<b>Ana</b>") == {}
    eventually(lambda: logged("name = 'score_summary'"))
    assert not logged("content like '%basket%' or content like '%missed%' or content like '%Ana%'")


def test_silence_and_other_talk_get_no_score_and_are_not_kept(client, spoken, readers):
    assert client.read("Bo", pcm.silence(0.5, 16000)) == {"problem": "silence"}
    assert client.read("Bo", spoken("Can we have pizza for dinner")) == {"problem": "other_text"}
    assert readers.progress("Bo") == []


def test_a_practised_word_is_judged_and_neither_sound_nor_name_is_logged(client, spoken, readers, logged):
    assert client.read("Cyrus", spoken("basket"), word=6)["right"] == [0]
    assert readers.progress("Cyrus") == []
    frames = eventually(lambda: logged(f"call_id = '{client.events[0]['call']}' and name = 'read_aloud'"))
    assert all(json.loads(content) == {"rate": 16000, "withheld": True} for content in frames)
    assert not logged("content like '%Cyrus%'")


def test_a_spoken_summary_is_written_down(client, spoken):
    client.run("begin_retelling")
    client.speak(spoken("she took some bananas to her grandmother"))
    assert "to her grandmother" in client.run("end_retelling")["content"]["text"]


def test_mistakes_are_answered_and_the_line_goes_on(client):
    assert client.run("open_page", book=0, page=2)["error"] == "there is no page 3"
    assert "name" in client.run("greet", name=" ")["error"]
    assert client.run("end_reading", name="Ed", **FIRST_PAGE)["error"] == "nothing was being recorded"
    part = client.run("picture", **FIRST_PAGE)
    assert part["content"] == {"type": "image/svg+xml", "more": True}
    assert PICTURE.encode().startswith(base64.b64decode(part["data"]))


@pytest.mark.parametrize(
    ("program", "keys"),
    [("typed_turn", {"text": "hello"}), ("say", {"payload": "x"}), ("open_page", {"book": -1}), ("say", {"text": 5})],
)
def test_a_page_starts_only_what_the_script_allows(client, program, keys):
    client.start(program, **keys)
    code, reason = closed_with(client.socket)
    assert code == 1008 and program in reason
