"""From missed turns of real calls to a domain's files, by the console's routes and page, and back through replay."""

import shutil

import pytest
import secret_shop
import surgery
from conftest import NOW
from console_support import ENTER, TAB, TOKEN, answer, hubbub_console, request
from support import at_once, eventually, make_domain, run, run_here, talk
from web_browser import chromium

import hubbub
from hub.errors import HubbubError
from hubbub.console.routes import Routes
from hubbub.review.calls import Calls, Transcript, open_log
from servers.domain.files import Domain

INSURANCE = ["do you take my insurance", "is my dental insurance accepted", "Do you take my insurance?"]
WHITENING = "tooth whitening"
MARKUP = "# <img src=x onerror=alert(1)> [zebra](day): &a"


@pytest.fixture(scope="module")
def log(private_folders, tmp_path_factory):
    """The database, and the path of each line's turn."""
    folder = make_domain(tmp_path_factory.mktemp("missed"), surgery.FILES)
    turns = {}
    with hubbub.System(folder, db=f"sqlite:///{folder}/db") as system:
        for line in [*INSURANCE, WHITENING, MARKUP, "when do you open"]:
            with system.call(now=NOW) as call:
                call.say(line)
                turns[line] = f"calls/{call.id}/turns/1"
    return f"sqlite:///{folder}/db", turns


@pytest.fixture
def domain(tmp_path):
    return make_domain(tmp_path / "surgery", surgery.FILES)


@pytest.fixture
def ask(log, domain):
    """Asks the routes in this process, which is quicker. With a body it is a PUT."""
    with open_log(log[0]) as engine:
        routes = Routes(engine, domain / "surgery.task")
        yield lambda path, **body: routes.find("PUT" if body else "GET", f"/api/{path}", body)()


def listed(view):
    return [[(wording["text"], wording["times"]) for wording in group["wordings"]] for group in view["groups"]]


def files_of(domain):
    return {path.name: path.read_text() for path in domain.iterdir()}


def test_missed_turns_are_grouped_by_meaning_with_the_commonest_first(ask, log):
    view = ask("misses")
    assert listed(view) == [[(INSURANCE[2], 2), (INSURANCE[1], 1)], [(MARKUP, 1)], [(WHITENING, 1)]]
    first = view["groups"][0]["wordings"][0]
    assert (first["failure"], f"calls/{first['call']}/turns/{first['turn']}") == ("unanswered", log[1][INSURANCE[2]])
    assert first["topic"] in ("hours", "parking")
    assert first["question"].endswith("?")
    assert view["taught"]["slots"] == ["treatment", "day", "old_day", "new_day"]


def test_what_is_added_leaves_the_page_and_replay_shows_what_it_changed(ask, log, domain):
    database, turns = log
    assert run_here("replay", domain, "--db", database)[0] == 0
    assert ask(f"{turns[INSURANCE[0]]}/question", topic="insurance", answer="Most plans, yes.") == {"file": "faq.csv"}
    ask(f"{turns[INSURANCE[1]]}/question", topic="Insurance")
    ask(f"{turns[WHITENING]}/example", intent="book", written="[tooth whitening](treatment)")
    assert listed(ask("misses")) == [[(MARKUP, 1)]]
    rows = f'insurance,{INSURANCE[0]},"Most plans, yes."\ninsurance,{INSURANCE[1]},\n'
    assert files_of(domain)["faq.csv"] == surgery.FILES["faq.csv"] + rows

    (domain / "faq.csv").write_text(files_of(domain)["faq.csv"].replace("hours,", "times,"))
    status, calls = run_here("replay", domain, "--db", database)
    asked, _, _, booked, _, renamed = (call["turns"][1] for call in calls)
    assert asked["changes"]["topic"] == {"then": None, "now": "insurance"}
    assert asked["changes"]["unanswered"] == asked["missed"] == booked["missed"] == {"then": True, "now": False}
    assert booked["changes"]["state.treatment"] == {"then": None, "now": "tooth whitening"}
    assert (status, renamed["changes"]) == (1, {"topic": {"then": "hours", "now": "times"}})
    _, lines = run_here("replay", domain, "--db", database, as_json=False)
    assert "    topic: hours -> times" in lines
    assert lines[-2] == "Turns not understood or not answered: 4 mended, 0 new, 1 as before"


def test_a_call_that_is_saved_as_a_test_expects_its_topic(log, domain):
    run_here("replay", domain, "--db", log[0], "--last", "1", "--save-test", domain / "asked.chat")
    assert "  Topic: hours\n" in files_of(domain)["asked.chat"]
    assert run_here("test", domain)[0] == 0


def test_a_callers_markup_is_added_as_words(ask, log, domain):
    suggested = ask("misses")["groups"][1]["wordings"][0]["example"]
    ask(f"{log[1][MARKUP]}/example", intent="no: #1", written=suggested["written"])
    added = Domain(domain).examples.sentences[-1]
    assert (added.intent, added.text) == ("no: #1", "<img src=x onerror=alert(1)> zebra (day): &a")
    assert "zebra" not in [mark.text for mark in added.marks]


@pytest.mark.parametrize(
    ("line", "route", "body", "cause"),
    [
        (WHITENING, "example", {"written": "tooth [whitening](treatmnt)"}, "no slot treatmnt; did you mean treatment"),
        (WHITENING, "example", {"written": "tooth [whitening] (treatment)"}, "a value is marked as"),
        (WHITENING, "example", {"written": "tooth whitening\n- intent: other"}, "only the marks may change"),
        (WHITENING, "example", {"written": ["tooth"]}, "written is text"),
        (WHITENING, "question", {"topic": "huors"}, "needs a name and an answer; did you mean hours"),
        (WHITENING, "question", {"topic": "hours", "answer": "Never."}, "has an answer already"),
        (WHITENING, "question", {"topic": "t" * 300, "answer": "Yes."}, "nothing was added to faq.csv: the topic is"),
        ("when do you open", "question", {"topic": "hours"}, "was not missed"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(ask, log, domain, line, route, body, cause):
    with pytest.raises(HubbubError, match=cause):
        ask(f"{log[1][line]}/{route}", **body)
    assert files_of(domain) == surgery.FILES


def test_a_transcript_stands_for_what_was_heard_and_gets_its_values_marked(log, domain, tmp_path):
    shutil.copytree(log[0].removeprefix("sqlite:///").removesuffix("db"), tmp_path / "log")
    with open_log(f"sqlite:///{tmp_path}/log/db") as engine:
        said = "Please move my visit from Tuesday to March 12th."
        Calls(engine).keep([Transcript(log[1][WHITENING].split("/")[1], 1, said)])
        view = Routes(engine, domain / "surgery.task").find("GET", "/api/misses", {})()
    (example,) = (one["example"] for group in view["groups"] for one in group["wordings"] if one["text"] == said)
    assert example["intent"] == "move"
    assert example["written"] == "Please move my visit from [Tuesday](old_day) to [March 12th](new_day)."


def test_answers_show_in_a_call_and_its_metrics(ask, log):
    missed, answered = (ask(log[1][line].removesuffix("/turns/1")) for line in (INSURANCE[0], "when do you open"))
    assert (missed["turns"][1]["failure"], answered["turns"][1]["topic"]) == ("unanswered", "hours")
    names = ("task_completion", "error_messages", "system_reprompts")
    assert [[call["metrics"][name] for name in names] for call in (missed, answered)] == [[0, 1, 1], [1, 0, 0]]


def test_writes_are_guarded_and_a_turn_is_added_once_however_many_click(log, domain):
    path, body = f"/api/{log[1][WHITENING]}/question", {"topic": "hours", "file": "other.csv"}
    with hubbub_console(domain, "--db", log[0]) as address:
        assert request(address, path, body, token=None)[0] == 401
        assert request(address, path, body, Origin="https://elsewhere.example")[0] == 403
        assert request(address, path)[0] == 404
        assert files_of(domain) == surgery.FILES
        replies = at_once(lambda _: request(address, path, body), range(4))
    assert sorted(status for status, *_ in replies) == [200, 400, 400, 400]
    assert files_of(domain) == surgery.FILES | {"faq.csv": surgery.FILES["faq.csv"] + f"hours,{WHITENING},\n"}


def test_only_the_domain_on_the_command_line_is_changed(log, domain):
    status, _, errors = run("console", "travel", "--db", log[0], "--port", "0")
    assert (status, "travel is built in" in errors) == (2, True)
    other = (domain / "surgery.task").rename(domain / "other.task")
    with open_log(log[0]) as engine:
        for routes, cause in ((Routes(engine), "changes no domain"), (Routes(engine, other), "started for other")):
            assert len(routes.find("GET", "/api/misses", {})()["groups"]) == 3
            with pytest.raises(HubbubError, match=cause):
                routes.find("PUT", f"/api/{log[1][WHITENING]}/question", {"topic": "hours"})()


def test_no_turn_with_a_secret_is_listed_or_added_even_if_it_was_logged(tmp_path):
    files = secret_shop.FILES | {"lines.txt": "i'd like [apples](fruit)\n"}
    files["shop.task"] = 'Learn: "lines.txt"\n' + files["shop.task"]
    database, ids = f"sqlite:///{tmp_path}/db", []
    for change in (("  Secret: yes\n", "\n"), None):
        shop = make_domain(tmp_path / "shop", files, task=change)
        with hubbub.System(shop, db=database) as system, system.call(now=NOW) as call:
            talk(call, "zebras", "my password is gnus", "i'd like apples", "tomorrow", "put them in a bag", "okapis")
            ids.append(call.id)
    with open_log(database) as engine:
        assert {miss.text for miss in Calls(engine).misses()} == {"zebras", "my password is gnus", "okapis"}
        routes = Routes(engine, shop / "shop.task")
        assert listed(routes.find("GET", "/api/misses", {})()) == [[("zebras", 2)]]
        for id, cause in zip(ids, ("may have a secret", "withheld"), strict=True):
            with pytest.raises(HubbubError, match=cause):
                routes.find("PUT", f"/api/calls/{id}/turns/6/example", {"written": "okapis"})()
        with pytest.raises(HubbubError, match="password is secret"):
            routes.find("PUT", f"/api/calls/{ids[1]}/turns/1/example", {"written": "[zebras](password)"})()
    assert files_of(shop) == files


@pytest.mark.full
@pytest.mark.realtime
def test_the_page_teaches_by_keyboard_and_by_click(log, domain, tmp_path):
    with hubbub_console(domain, "--db", log[0]) as address, chromium(tmp_path) as page:

        def press(*keys):
            for key in keys:
                page.driver.switch_to.active_element.send_keys(key)

        page.open(f"{address}?token={TOKEN}#/misses")
        page.wait_for(".pick", MARKUP)
        press("j", "t")
        page.run("document.activeElement.select()")
        press("insurance", TAB, "Most plans, yes.", ENTER)
        eventually(lambda: INSURANCE[2] not in page.texts(".pick"))
        assert page.texts(".missed:first-of-type form p.faint") == ["Its answer: Most plans, yes."]
        page.click(".missed form + form > button")
        eventually(lambda: page.texts(".pick") == [MARKUP, WHITENING])

        press("j", "e", " now", ENTER)
        page.wait_for(".lessons .bad", "Only the marks may change")
        page.assert_accessible()
        page.run(f"document.activeElement.value = '{WHITENING}'; document.activeElement.setSelectionRange(2, 9)")
        press(TAB, ENTER, ENTER)
        eventually(lambda: page.texts(".pick") == [MARKUP])
        assert "    - [tooth whitening](treatment)\n" in files_of(domain)["nlu.yml"]
        assert [question.name for question in Domain(domain).answers["insurance"].questions] == INSURANCE[:0:-1]
        assert len(answer(address, "misses")["groups"]) == 1

        page.click(".missed li a")
        page.wait_for(".caller", "onerror")
        assert [error for error in page.errors() if "status of 400" not in error] == []
