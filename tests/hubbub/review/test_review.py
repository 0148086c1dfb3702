"""Questions about many logged calls, and `hubbub metrics`. The calls are those written down in paper_calls."""

import csv
import json
import re
import shutil
import subprocess
import time
from datetime import date, datetime

import pytest
import sqlalchemy as sa
from alembic import command, config
from conftest import ROOT, require
from paper_calls import TRANSCRIPTS, Paper, call_of_files, live_call
from support import at_once, run

from hub.errors import HubbubError
from hubbub.cli.arguments import read_arguments
from hubbub.cli.metrics import metrics as metrics_command
from hubbub.cli.output import Output
from hubbub.review import audit, digest
from hubbub.review.calls import Calls, Selection, Transcript
from hubbub.review.failures import Unparsed
from hubbub.review.summaries import by_period, summarize
from servers.storage import schema
from servers.storage.engines import make_engine, open_store
from servers.storage.schema import CORE_METRICS

FIRST, SECOND, FILES, FORMULA = "aaaaaa01", "aaaaaa02", "bbbbbb03", "=1+1"
SUNDAY, MONDAY, TUESDAY = (datetime(2019, 3, day, 23, 30).timestamp() for day in (3, 4, 5))


@pytest.fixture
def url(database_url):
    return database_url


def log_three_calls(engine):
    live_call().store(engine, FIRST, SUNDAY)
    live_call(caller="+15550199").store(engine, SECOND, MONDAY)
    call_of_files().store(engine, FILES, TUESDAY, domain=FORMULA)


@pytest.fixture
def engine(url):
    engine = open_store(url)
    log_three_calls(engine)
    yield engine
    engine.dispose()


@pytest.fixture
def calls(engine):
    return Calls(engine)


@pytest.fixture
def metrics(engine, url, tmp_path):
    """Runs the command in this process, and gives its lines."""

    def printed(*flags):
        args = read_arguments(["metrics", "--db", url, *map(str, flags)])
        with (tmp_path / "printed").open("w+") as stream:
            metrics_command(args, Output(stream, args.json))
            stream.seek(0)
            return [json.loads(line) if args.json else line.split() for line in stream]

    return printed


def ids(found):
    return [call.id for call in found]


def test_calls_are_listed_and_searched(calls):
    assert ids(calls.find(limit=2, offset=1)) == ids(calls.find(Selection(domain="coffee"))) == [SECOND, FIRST]
    assert ids(calls.find(Selection(since=MONDAY, until=TUESDAY))) == [SECOND]
    found = {"TEA size": 1, "mocha, a": 2, '"a mocha"': 2, '"mocha a"': 0, "moch": 0, "+15550199": 1, "aaaaaa": 2}
    found |= {"never said": 0, "%": 0, "_": 0, "' or 1=1 --": 0, "\0": 0, " ": 3}
    assert {search: calls.count(search=search) for search in found} == found
    assert calls.call("b").id == FILES
    for id, cause in (("a", "more than one"), ("%", "no call"), ("", "no call"), ("a\0", "no call")):
        with pytest.raises(HubbubError, match=cause):
            calls.call(id)


def test_metrics_over_time_and_failing_prompts(calls):
    periods = by_period(calls.metrics(), "week")
    weeks = [(week.start, week.calls, week.metrics["task_completion"]) for week in periods]
    assert weeks == [(date(2019, 2, 25), 1, (1, 1, 1, 1)), (date(2019, 3, 4), 2, (2, 0, 0.5, 1))]
    drink, size = calls.failing_prompts()
    assert (drink.asks, drink.answers, drink.failures, drink.causes) == ("drink", 4, 2, {"not_understood": 2})
    assert drink.unparsed == [Unparsed("a lot", "a lot", 2, SECOND, 1, 2)]
    assert (size.question, size.answers, size.causes, size.unparsed) == ("What size?", 6, {"silence": 2}, [])


def test_corrections_feed_word_error_and_search_until_they_are_taken_back(calls):
    assert calls.count(search="said") == 0
    for turn, text in TRANSCRIPTS.items():
        calls.correct(FIRST, turn, text)
    calls.correct(FILES, 1, "tea\0")
    assert calls.count(search="said") == 1 and calls.transcribed() == [FIRST, FILES]
    assert summarize(calls.metrics())["word_error"] == pytest.approx((2, 4 / 9, (4 + 1) / (9 + 1), 1))
    calls.correct(FILES, 1, None)
    calls.keep([Transcript(FIRST, turn, None) for turn in TRANSCRIPTS])
    assert summarize(calls.metrics())["word_error"].calls == 0
    for turn, cause in ((0, "no recognized speech"), (5, "no recognized speech"), (7, "no turn 7")):
        with pytest.raises(HubbubError, match=cause):
            calls.correct(FIRST, turn, "a latte")


def test_a_call_is_digested_once_and_again_only_when_it_or_the_rules_change(engine, monkeypatch):
    reports = []
    calls = Calls(engine, lambda *done: reports.append(done))
    call_of_files().store(engine, "up", now := time.time(), ended=False)
    assert calls.find()[0].metrics["task_completion"] is None and calls.count() == 4
    with engine.begin() as connection:
        frame = {"call_id": "up", "time": now + 9, "sender": "client", "receiver": "hub", "kind": "request"}
        connection.execute(schema.frames.insert(), frame | {"name": "typed_turn", "content": '{"text":"tall\\u0000"}'})
    assert ids(calls.find(search="tall")) == ["up"]
    with engine.begin() as connection:
        connection.execute(schema.calls.update().where(schema.calls.c.id == "up").values(ended=now + 10))
    assert calls.find()[0].metrics["task_completion"] == 0
    monkeypatch.setattr(digest, "VERSION", digest.VERSION + 1)
    assert calls.count() == 4 and reports == [(4, 4), (1, 1), (1, 1), (4, 4)]


def test_a_call_that_its_node_never_ended_ends_at_its_last_frame(engine, calls):
    for id, minutes_ago in (("abandoned", 70), ("waiting", 55)):
        call_of_files().store(engine, id, time.time() - 60 * minutes_ago, ended=False)
    waiting, abandoned = calls.find(limit=2)
    assert (waiting.ended, waiting.metrics["task_completion"]) == (None, None)
    assert (abandoned.ended, abandoned.metrics["task_completion"]) == (calls.frames("abandoned")[-1].time, 0)


def test_nodes_digest_and_correct_the_same_calls_at_once(engine, calls):
    def review(node):
        for _ in range(5):
            calls.correct(FIRST, 1, f"node {node}")
            assert calls.count() == 3

    at_once(review, range(4))
    assert calls.count(search=f'"{calls.call(FIRST).turns[1].transcript}"') == 1
    assert [prompt.answers for prompt in calls.failing_prompts()] == [4, 6]


def test_a_call_that_is_purged_while_it_is_digested_leaves_no_words(engine, monkeypatch):
    def purge_and_lock(connection, calls, lock=digest.lock_calls):
        with engine.begin() as other:
            other.execute(schema.calls.delete().where(schema.calls.c.id != FILES))
        lock(connection, calls)

    monkeypatch.setattr(digest, "lock_calls", purge_and_lock)
    digest.catch_up(engine)
    with engine.connect() as connection:
        for table in (schema.call_digests, schema.turn_digests):
            assert connection.scalars(sa.select(table.c.call_id)).all() == [FILES]


def test_frames_that_are_no_conversation_hide_no_other_call(engine, calls):
    odd = Paper()
    odd.add(0, "client>hub", "new_call")
    odd.add(1, "hub>client", "new_call", "reply", turn="left")
    odd.store(engine, "odd", TUESDAY + 1)
    assert calls.count() == 4 and ids(calls.metrics()) == [FIRST, SECOND, FILES]


@pytest.mark.parametrize("revision", ["0001", "0004"])
def test_an_older_database_opens_whole(url, revision):
    old = make_engine(url)
    with old.begin() as connection:
        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", str(ROOT / "servers/storage/migrations"))
        command.upgrade(settings, revision)
        record = {"reference": "123456", "call_id": FIRST, "serial": 0, "domain": "coffee", "kind": "order"}
        connection.execute(schema.records.insert(), record | {"time": SUNDAY, "content": "{}"})
    log_three_calls(old)

    tables = [sa.Table(f"hubbub_{name}", sa.MetaData(), autoload_with=old) for name in ("calls", "frames", "records")]

    def contents(engine):
        with engine.connect() as connection:
            return [set(connection.execute(table.select())) for table in tables]

    before, new = contents(old), open_store(url)
    assert [call.metrics["task_completion"] for call in Calls(new).metrics()] == [1, 1, 0]
    assert contents(new) == before
    old.dispose()
    new.dispose()


def test_the_command_prints_a_line_for_each_call(engine, url):
    status, [line], _ = run(
        "metrics", "--db", url, "--domain", "coffee", "--since", "2019-03-04", "--until", "2019-03-05"
    )
    assert (status, list(line)) == (0, ["call", "domain", "started", "channel", *CORE_METRICS])
    assert (line["call"], line["channel"], line["response_latency"], line["word_error"]) == (SECOND, "sip", 0.5, None)


def test_the_tables_and_the_filters(metrics):
    assert ["response_latency", "3", "0.500", "0.600", "0.800"] in metrics()
    assert metrics("--summary", "--json")[0] == {
        "metric": "task_completion",
        "calls": 3,
        "min": 0,
        "mean": 0.6667,
        "max": 1,
    }
    assert metrics("--calls", "--until", "2019-03-04")[-1][:6] == [SECOND, "coffee", "2019-03-04", "23:30", "sip", "1"]
    assert metrics("--until", "2019-03-03T23:00") == metrics("--domain", "travel", "--json") == []
    with pytest.raises(HubbubError, match="no domain cofee; did you mean coffee"):
        metrics("--domain", "cofee")


def test_no_cell_of_the_csv_is_a_formula(metrics, tmp_path):
    metrics("--csv", tmp_path / "calls.csv")
    rows = list(csv.DictReader((tmp_path / "calls.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["domain"], row["time_to_completion"]) for row in rows[1:]] == [("coffee", "26.7"), (f"'{FORMULA}", "")]
    assert rows[0]["started"] == "2019-03-03 23:30:00"


def test_transcripts_go_out_to_be_corrected_and_come_back_to_give_sclites_word_error(metrics, tmp_path, write):
    require(shutil.which("sctk"), "sctk")
    metrics("--export-trn", tmp_path / "first")
    lines = (tmp_path / "first/untranscribed.trn").read_text().splitlines()
    assert (len(lines), lines[0]) == (7, f"a lot ({FIRST}_001)")
    edited = [
        ";; by ear",
        f"A latte. ({FIRST}_001)",
        "",
        f"no I said a latte ({SECOND}_3)",
        "[cough] (bbb_001)",
        lines[1],
    ]
    assert metrics("--import-trn", write("edited.trn", "\r\n".join(edited)), "--json") == [{"transcripts": 4}]
    with pytest.raises(HubbubError, match=r"ref\.trn is not overwritten"):
        metrics("--export-trn", tmp_path / "first")
    metrics("--export-trn", tmp_path)
    scoring = re.search(r"sctk sclite .*", (ROOT / "docs/reference/metrics.md").read_text())[0].split()
    report = subprocess.run(scoring, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    theirs = float(re.search(r"Sum/Avg.*\|(.*)\|", report)[1].split()[4])
    [ours] = [row["mean"] for row in metrics("--summary", "--json") if row["metric"] == "word_error"]
    assert theirs == round(ours * 100, 1) == round(100 * (1 + 2 + 2) / (2 + 5 + 2), 1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a latte", "a line is the words and then"),
        ("a latte (cccccc_001)", "there is no call 'cccccc'"),
        (f"help ({FIRST}_005)", "turn 5 .* has no recognized speech"),
        (f"{{ a / one }} latte ({FIRST}_002)", "alternatives"),
        (f"a tea ({FIRST}_001)", "line 1 has other words"),
    ],
)
def test_a_mistake_in_a_trn_file_is_named_and_nothing_is_kept(metrics, calls, write, line, cause):
    with pytest.raises(HubbubError, match=rf"bad\.trn:2: {cause}"):
        metrics("--import-trn", write("bad.trn", f"a latte ({FIRST}_001)\n{line}\n"))
    assert calls.transcribed() == []


def test_a_trn_file_replaces_the_owners_transcripts_and_no_team_members(metrics, calls, write):
    def kept():
        return [(turn.transcript, turn.transcribed_by) for turn in calls.call(FIRST).turns[1:4]]

    calls.correct(FIRST, 1, "a tea", "owner")
    calls.correct(FIRST, 2, "A mocha, José.", "Ana")
    calls.correct(FIRST, 3, "", "Ben")
    before = kept()
    stale = write("stale.trn", f"a latte ({FIRST}_001)\na lot ({FIRST}_002)\nno ({FIRST}_003)\n")
    with pytest.raises(HubbubError, match=r"stale\.trn:2: .*Ana's transcript “A mocha, José.”.*lines: 2, 3$"):
        metrics("--import-trn", stale)
    assert kept() == before
    # As in an exported ref.trn, which has no capitals or punctuation.
    metrics("--import-trn", write("ref.trn", f"a latte ({FIRST}_001)\na mocha jose ({FIRST}_002)\n"))
    assert kept() == [("a latte", audit.local_user()), *before[1:]]


def test_a_name_is_found_with_or_without_its_apostrophe(calls):
    calls.correct(FILES, 1, "I'll take Dr. O’Brien's slot, or Darcy's")
    found = {"obrien": 1, "O'Brien": 1, '"O’Brien’s slot"': 1, "D'Arcy": 1, "i'll": 1, "ill": 0, "slot's": 0}
    assert {search: calls.count(search=search) for search in found} == found
    assert calls.count(search=FIRST.upper()) == 1
