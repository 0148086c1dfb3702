import gzip
import json
import zipfile
from contextlib import closing
from datetime import date, time

import openpyxl
import pytest
import sqlalchemy as sa
from conftest import NOW
from support import make_domain

import hubbub
from hubbub.cli.main import main
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.imported import Imports
from servers.tables import cells
from servers.tables import reading as tables

HEADER = "origin,destination,airline,number,date,departs,arrives\n"
# Invented rows, with the columns of nycflights13.
DATED = """\
year,month,day,dep_time,sched_dep_time,arr_time,sched_arr_time,carrier,flight,origin,dest,air_time,hour,minute
2019,3,2,NA,515,NA,819,UA,15,EWR,IAH,NA,5,15
2019,3,2,5,2359,440,445,B6,739,JFK,BQN,193,23,59
2019,3,3,5,2359,440,445,B6,741,JFK,BQN,193,23,59
"""


@pytest.fixture
def run_import(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HUBBUB_DATA", str(tmp_path / "kept"))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    return lambda *args: (main(["import", *map(str, args)]), "".join(capsys.readouterr()))


@pytest.fixture(scope="module")
def load():
    """What the travel domain's hook reads from a file, without the rest of the build."""
    domain = Domain("travel")
    with closing(DomainData(domain)) as data:
        built = data.engine.url.database

    def load_file(path):
        with sa.create_engine("sqlite:///file::memory:?uri=true", poolclass=sa.NullPool).begin() as database:
            database.exec_driver_sql("attach ? as built", (built,))
            domain.hooks["load"](database, path)
            columns = "origin, destination, airline, number, day, departs, minutes, stops, cabin, price"
            return database.exec_driver_sql(f"select {columns} from flights").all()

    return load_file


def test_an_import_reaches_a_running_system_and_can_be_undone(run_import, write):
    file = write("flights.csv", DATED)
    with hubbub.System("travel") as system:
        status, said = run_import("travel", file)
        assert (status, said.split(",")[0]) == (0, "Read 3 flights among 4 airports")
        file.unlink()
        assert system.reload() == ["import.json"]
        (row,) = system.call(now=NOW).say("from JFK to Aguadilla tomorrow").results
        assert (row["value"], row["arrives"], row["price"]) == ("JetBlue 739", "2019-03-03T04:45", None)
        assert run_import("travel", "--reset") == (0, "travel is back on its own data.\n")
        # Until it reloads, the system needs neither the original nor the copy.
        assert system.call(now=NOW).say("from Newark to Houston tomorrow").results[0]["number"] == 15
    assert Domain("travel").data_file is None


def test_a_table_is_replaced_without_python_and_a_failed_import_changes_nothing(run_import, write, tmp_path):
    shop = make_domain(tmp_path / "shop")
    assert run_import(shop, write("stock.csv", "name;price\nKiwi;0,4\n"))[0] == 0
    status, said = run_import(shop, write("worse.csv", "name,colour\nLime,green\n"))
    assert status == 2
    assert "worse.csv:1: the table fruit needs the columns price" in said
    for data, fruit in ((None, "Kiwi"), (write("once.csv", "name,price\nPlum,1\n"), "Plum")):
        with hubbub.System(shop, data=data) as system:
            assert system.call().say(fruit).state == {"fruit": fruit}
    assert Domain(make_domain(tmp_path / "another")).data_file is None


def test_companions_are_kept_beside_the_file(run_import, write, tmp_path):
    shop = make_domain(tmp_path / "shop")
    write("shop/hooks.py", "def companions(path):\n    return [path.parent / 'art/kiwi.svg']\n")
    stock = write("new/fruit.csv", "name,price\nKiwi,1\n")
    for drawing in ("<svg>first</svg>", "<svg>redrawn</svg>"):
        picture = write("new/art/kiwi.svg", drawing)
        assert run_import(shop, stock)[0] == 0
        picture.unlink()
        assert (Domain(shop).data_file.parent / "art/kiwi.svg").read_text() == drawing
    assert len(list(Imports(Domain(shop).path).folder.rglob("*.svg"))) == 1


def test_an_import_from_a_later_version_is_refused_and_can_be_reset(run_import, write, tmp_path):
    task = make_domain(tmp_path / "shop") / "shop.task"
    run_import(task, write("fruit.csv", "name,price\nKiwi,1\n"))
    (Imports(task).folder / "import.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(hubbub.HubbubError, match=r"import.json: it has format 2.*--reset"):
        DomainData(Domain(task))
    run_import(task, "--reset")
    assert Domain(task).data_file is None


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "BOS,DEN,UA,15,2019-03-25,17:05,19:35",
        "Summer\nFrom;To;Flight No.;Date;Departure Time;Duration\nboston;Denver (DEN);UA 15;25.03.2019;5:05 PM;4h 30m",
        "ORIGIN\tDEST\tCarrier\tFlight\tDeparture\tArrival\nbos\tden\tUnited Inc.\t15\t3/25/19 17:05\t3/25/19 19:35",
        HEADER + 'BOS,DEN,United,15.0,"Mon, March 25th, 2019",1705,1935',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_timetable_reads_the_same_however_it_is_written(load, tmp_path, text, encoding):
    (path := tmp_path / "t.csv").write_text(text, encoding=encoding)
    assert load(path) == [("BOS", "DEN", "United", 15, "2019-03-25", "17:05", 270, 0, None, None)]


def test_daily_flights_cabins_and_repeated_rows(load, write):
    lines = [
        f"BOS,DEN,Zephyr Air,1,6:00,4:30,1 stop,{fare}" for fare in ("Coach,$99", "coach,80", "First Class,1.2005E+03")
    ]
    rows = load(write("t.csv", "\n".join(["from,to,airline,flight,departs,duration,stops,class,fare", *lines])))
    flight = "BOS", "DEN", "Zephyr Air", 1, None, "06:00", 270, 1
    assert rows == [(*flight, "economy", 80), (*flight, "first", 1200.5)]


@pytest.mark.parametrize(
    ("row", "minutes"),
    [
        ("LAX,SYD,QF,12,2019-03-01,22:30,08:30", 900),
        ("AKL,HNL,NZ,10,2019-03-01,09:00,19:00", 540),
        ("LAX,JFK,AA,30,2019-03-09,23:00,08:30", 330),  # The clocks go forward during the flight.
        ("ATL,BHM,DL,1,2019-03-01,09:00,08:55", 55),
        ("BOS,SIN,SQ,1,2019-03-01,09:00,23:00+1", 1500),
    ],
)
def test_the_duration_follows_from_local_times(load, write, row, minutes):
    assert load(write("t.csv", HEADER + row))[0].minutes == minutes


def test_each_bad_row_is_named(load, write):
    good = "BOS,DEN,UA,15,2019-03-25,17:05,19:35"
    slips = [("DEN", "Chicago"), ("03-25", "02-30"), ("17:05", "25:05"), ("2019-03-25", "3/4/2019"), ("UA", "")]
    with pytest.raises(hubbub.HubbubError) as refusal:
        load(write("t.csv", HEADER + "\n".join([good, *(good.replace(*slip) for slip in slips)])))
    assert [line.partition("t.csv:")[2] for line in str(refusal.value).splitlines()] == [
        "3: Chicago is not one known airport; write one of ORD, MDW",
        "4: there is no date 2019-02-30",
        "5: 25:05 is not a local time such as 17:05, 5:05 pm or 1705",
        "6: 3/4/2019 could have the day or the month first; write dates as 2019-03-25",
        "7: the flight has no airline",
    ]


def test_one_clear_date_settles_the_order_for_its_column(load, write):
    rows = load(write("t.csv", HEADER + "BOS,DEN,UA,1,3/4/2019,1705,1935\nBOS,DEN,UA,1,25/4/2019,1705,1935"))
    assert [row.day for row in rows] == ["2019-04-03", "2019-04-25"]


@pytest.mark.parametrize("cell", ["20190305", "2019/3/5", "5-Mar-19", "5 March 2019", "5.3.2019", "43529"])
def test_dates(cell):
    assert cells.read_date(cell, None) == date(2019, 3, 5)


def test_a_flight_number_may_have_a_thousands_separator(load, write):
    assert load(write("t.csv", HEADER + 'BOS,DEN,UA,"1,204",,1705,1935'))[0].number == 1204


def test_a_fare_with_three_digits_after_its_mark_is_thousands_only_if_a_fare_could_be(load, write):
    row = "origin,destination,number,departs,minutes,price\nBOS,DEN,UA15,17:05,270,"
    assert load(write("a.csv", f"{row}1.250"))[0].price == 1250
    with pytest.raises(hubbub.HubbubError, match=r"a\.csv:2: 199\.500 could be a decimal or thousands"):
        load(write("a.csv", f"{row}199.500"))


def test_a_timetable_may_be_a_workbook(load, write, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Origin", "Destination", "Number", "Date", "Departs", "Minutes", "Price"])
    book.active.append(["BOS", "DEN", "UA15", date(2019, 3, 5), time(17, 5), 270, 199.5])
    book.save(tmp_path / "a.xlsx")
    text = "origin,destination,number,date,departs,minutes,price\nBOS,DEN,UA15,2019-03-05,17:05,270,199.50"
    assert load(tmp_path / "a.xlsx") == load(write("a.csv", text))


def test_packed_files_are_read_up_to_the_limit(load, tmp_path, monkeypatch):
    (tmp_path / "t.gz").write_bytes(gzip.compress(DATED.encode()))
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("flights.csv", DATED)
        archive.writestr("__MACOSX/._flights.csv", "\0")
    assert len(load(tmp_path / "t.gz")) == len(load(tmp_path / "t.zip")) == 3
    (tmp_path / "cut.gz").write_bytes(gzip.compress(DATED.encode())[:-20])
    with pytest.raises(hubbub.HubbubError, match=r"cut\.gz: cannot read it"):
        load(tmp_path / "cut.gz")
    monkeypatch.setattr(tables, "MAX_STREAMED_BYTES", 100)
    with pytest.raises(hubbub.HubbubError, match="larger than the limit"):
        load(tmp_path / "t.gz")
