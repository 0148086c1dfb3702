"""The store of readers, and what a teacher takes out of it. The assessments here are made up."""

import base64
import csv
import io
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile
import sqlalchemy as sa
from alembic import command, config
from support import at_once, run

from hubbub import HubbubError
from servers.reading.records.export import as_csv, row_of
from servers.reading.records.marks import miscues_of
from servers.reading.records.readers import Readers
from servers.reading.records.running_record import running_record
from servers.storage import engines

RATE = 8000
SOUND = np.random.default_rng(0).integers(-9000, 9000, 10 * RATE).astype(np.float32) / 32768
WORDS = "The <b>hen</b> sat on her big brown egg all day.".split()
STATUSES = "correct substituted correct omitted omitted correct mispronounced correct omitted omitted".split()
ASSESSMENT = {
    "words": [
        {"word": word, "status": status, "miscue": 0.5}
        | ({"start": None, "end": None} if status == "omitted" else {"start": at, "end": at + 0.5})
        for at, (word, status) in enumerate(zip(WORDS, STATUSES, strict=True))
    ],
    "extras": [{"kind": "self_correction", "before": 7, "start": 6.6, "end": 6.9}],
    "wcpm": 32.0,
    "accuracy": 0.5,
    "reached": 8,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "class.db"


@pytest.fixture
def readers(path):
    engine = engines.open_store(f"sqlite:///{path}")
    yield Readers(engine)
    engine.dispose()


@pytest.fixture
def stored(store):
    """On each kind of database."""
    return Readers(store)


def keep(readers, name, title="The Hen", voice=b"voice", sound=SOUND, **changes):
    return readers.keep(name, title, WORDS, ASSESSMENT | changes, sound, RATE, voice)


def test_a_database_from_before_readers_opens_whole(database_url):
    old = engines.make_engine(database_url)
    with old.begin() as connection:
        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", str(Path(engines.__file__).with_name("migrations")))
        command.upgrade(settings, "0002")
        assert not sa.inspect(connection).has_table("hubbub_readers")
        names = "calls", "frames", "records", "pins", "attempts"
        tables = [sa.Table(f"hubbub_{name}", sa.MetaData(), autoload_with=connection) for name in names]
        for table in tables:
            connection.execute(table.insert().values({column: column.type.python_type(7) for column in table.c}))
        before = [connection.execute(table.select()).all() for table in tables]
    engine = engines.open_store(database_url)
    with engine.connect() as connection:
        assert [connection.execute(table.select()).all() for table in tables] == before
    assert keep(Readers(engine), "Ana") == 1
    old.dispose()
    engine.dispose()


def test_a_reading_comes_back_as_it_was_kept(stored):
    assert stored.voice("Zoë") is None
    first, second = keep(stored, "Zoë O'Neil"), keep(stored, " ZOE\u0308  o'neil", voice=None)
    assert (stored.names(), stored.voice("zoë o'neil")) == (["Zoë O'Neil"], b"voice")
    kept = [(reading.id, reading.words, reading.assessment) for reading in stored.progress("Zoë O'Neil")]
    assert kept == [(first, WORDS, ASSESSMENT), (second, WORDS, ASSESSMENT)]
    samples, rate = stored.audio(first)
    assert rate == RATE and np.array_equal(samples, SOUND)


def test_a_new_reader_on_several_nodes_at_once_is_one_reader_who_can_be_deleted(stored):
    names = ["Ana", "Bo", "ß" * 60]
    for name in names:
        at_once(lambda page, name=name: stored.place_bookmark(name, "hen", page), range(1, 5))
        assert list(stored.bookmarks(name)) == ["hen"]
    numbers = at_once(lambda _: keep(stored, "Cy", title="Hen\0\udc80", sound=SOUND[:80]), range(4))
    assert [(one.id, one.title) for one in stored.progress("Cy")] == [(n, "Hen\ufffd\ufffd") for n in sorted(numbers)]
    assert (stored.delete("cy"), stored.names()) == (True, names)
    with pytest.raises(HubbubError, match="no sound"):
        stored.audio(numbers[0])


def test_rows_from_a_newer_release_are_refused(readers, path):
    keep(readers, "Ana")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("update hubbub_readers set version = 2; update hubbub_readings set version = 2")
    for ask in (readers.voice, readers.progress):
        with pytest.raises(HubbubError, match="newer release"):
            ask("Ana")


def test_a_deleted_reader_is_gone_from_the_files(readers, path):
    keep(readers, "Ben", sound=SOUND[:RATE] / 3)
    numbers = [keep(readers, "Anastasia", voice=voice * 3000) for voice in (b"first voice", b"later voice")]
    readers.place_bookmark("Anastasia", "her book", 3)
    with closing(sqlite3.connect(path)) as other_program:
        ((flac,),) = other_program.execute("select audio from hubbub_readings where id = ?", numbers[:1])
        traces = [b"nastasia", b"later voice", b"her book", flac[-40:]]

        def found(traces):
            return [trace for trace in traces if any(trace in file.read_bytes() for file in path.parent.iterdir())]

        assert found(traces) == traces
        assert readers.delete("anastasia")
        assert found([*traces, b"first voice"]) == []
    assert (readers.names(), len(readers.progress("Ben")), readers.delete("Anastasia")) == (["Ben"], 1, False)
    assert keep(readers, "Cy") > max(numbers)


def test_each_reader_has_a_bookmark_in_each_book(stored):
    keep(stored, "Ana")
    for place in [("ANA", "hen", 1), ("Ana", "hen", 4), ("Ana", "fox", 2), ("Ana", "fox", 0), ("Bo", "hen", 0)]:
        stored.place_bookmark(*place)
    assert (stored.bookmarks("ana"), stored.voice("Ana"), stored.names()) == ({"hen": 4}, b"voice", ["Ana"])


def test_exported_cells_are_no_formulas_and_a_problem_is_no_score(readers):
    keep(readers, "=1+1", title=" @SUM(1);-2")
    keep(readers, "=1+1", title="Zoë, a hen", problem="silence")
    scored, silent = csv.DictReader(io.StringIO(as_csv(readers.progress("=1+1")).decode("utf-8-sig")))
    assert (scored["reader"], scored["title"], silent["title"]) == ("'=1+1", "' @SUM(1);'-2", "Zoë, a hen")
    assert [scored[name] for name in ("wcpm", "words_read", "errors", "self_corrections")] == ["32.0", "8", "4", "1"]
    assert (silent["wcpm"], silent["accuracy"], silent["problem"]) == ("", "", "silence")


def test_a_running_record_marks_the_text_and_holds_each_miscues_sound(readers):
    page = running_record(readers.reading(keep(readers, "<i>Ana", title="<i>Hen")), SOUND, RATE).decode()
    assert "<i>" not in page and "<b>hen" not in page and "&lt;b&gt;hen" in page
    assert re.findall("</span><b>(.*?)</b>", page) == "✓ sub ✓ — — ✓ mp SC ✓".split()
    clips = [soundfile.read(io.BytesIO(base64.b64decode(clip)))[0] for clip in re.findall('data-sound="(.*?)"', page)]
    for clip, (start, end) in zip(clips, [(0.75, 1.75), (1.75, 5.75), (5.75, 6.75), (6.35, 7.75)], strict=True):
        assert np.array_equal(clip, SOUND[round(start * RATE) : round(end * RATE)])


def test_a_phrase_said_again_is_one_repetition(readers):
    times = [(2, 2.0), (2, 2.3), (2, 2.6), (7, 6.6)]
    extras = [{"kind": "repetition", "before": before, "start": at, "end": at + 0.3} for before, at in times]
    reading = readers.reading(keep(readers, "Ana", extras=extras))
    repeated = [(one.start, round(one.end, 1)) for one in miscues_of(reading.assessment) if one.kind == "repetition"]
    assert (repeated, row_of(reading)["repetitions"]) == ([(2.0, 2.9), (6.6, 6.9)], 2)


def test_a_record_of_another_text_has_no_figures(readers):
    page = running_record(readers.reading(keep(readers, "Ana", problem="other_text")), SOUND, RATE).decode()
    assert "does not match this text" in page and "Accuracy" not in page and "✓" not in page


def test_the_readers_command(readers, path):
    number = keep(readers, "Ana")

    def hubbub(*args):
        return run("readers", *args, "--db", f"sqlite:///{path}", cwd=path.parent)

    readers.place_bookmark("Bo", "hen", 1)
    ana, bo = hubbub()[1]
    assert (ana["reader"], ana["latest"]["wcpm"], bo) == ("Ana", 32, {"reader": "Bo", "readings": 0, "latest": None})
    assert hubbub("--record", number, "ana.html")[0] == 0 and "The Hen" in (path.parent / "ana.html").read_text()
    status, _, errors = hubbub("--csv", path)
    assert status == 2 and "not overwritten" in errors
    assert hubbub("--delete", "ana")[:2] == (0, [{"deleted": "ana"}]) and readers.names() == ["Bo"]
