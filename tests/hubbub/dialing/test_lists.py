"""Numbers and lists. Everyone in them is on the do-not-call list, so nothing is started and no phone rings."""

import pytest
from reminders import REMINDERS
from support import make_domain, run_here

from hubbub import HubbubError
from hubbub.dialing.callees import number_to_dial
from servers.storage.do_not_call import plain_number

ANN, BOB = "+13035550101", "+442079460102"


@pytest.mark.parametrize(
    "written",
    ["(303) 555-0101", "1.303.555.0101", "'+1 303 555 0101", '="3035550101"', "3035550101.0", "\u202a303‑555‑0101"],
)
def test_a_number_is_read_as_people_and_spreadsheets_write_it(written):
    assert number_to_dial(written, "US") == ANN


@pytest.mark.parametrize(
    "written", ["911", "3.03556E+09", "303 555 0101 x12", "020 7946 0102", "30355501", "", "n/a", "sip:a@b\r\nTo: c"]
)
def test_what_might_ring_the_wrong_phone_is_refused(written):
    with pytest.raises(HubbubError):
        number_to_dial(written, "US")


@pytest.fixture
def dial(tmp_path):
    def run(text, *flags):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        line = ["--trunk", "127.0.0.1:9", "--now", "2019-03-01T09:00"]
        return run_here("dial", folder, tmp_path / "list.csv", *line, *db, *flags)[1]

    folder, db = make_domain(tmp_path / "vet", REMINDERS), ["--db", f"sqlite:///{tmp_path}/calls.db"]
    run_here("do-not-call", "add", ANN, BOB, *db)
    return run


def test_a_saved_spreadsheet_gives_numbers_and_variables(dial, tmp_path):
    rows = "3035550101;=Rex;05/03/2019;2:30 PM\r\n;;;\r\n+442079460102;Tom;25/03/2019;\r\n3035550101;=Rex;5/3/19;14:30"
    ann, bob = dial(f"\ufeffReminders;;;\r\nMobile Phone;Pet;Day;Time\r\n{rows}", "--out", tmp_path / "out.csv")
    assert (ann["number"], ann["line"], ann["result"]) == (ANN, 3, "opted_out")
    assert ann["variables"] == {"pet": "=Rex", "day": "2019-03-05", "time": "14:30"}
    assert (bob["number"], bob["variables"]) == (BOB, {"pet": "Tom", "day": "2019-03-25"})
    assert ",'=Rex,2019-03-05,14:30" in (tmp_path / "out.csv").read_text()


def test_a_date_may_be_a_spreadsheets_count_of_days(dial):
    assert dial(f"phone,pet,day\n{ANN},Rex,43529")[0]["variables"]["day"] == "2019-03-05"


def test_a_bare_list_of_numbers_takes_its_variables_from_the_flags(dial):
    results = dial(f"{ANN}\n{BOB}\n", "--set", "pet=Rex", "--set", "day=March 5")
    assert [(result["number"], result["line"]) for result in results] == [(ANN, 1), (BOB, 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"phone,pet,day\n{ANN},,May 1\n12,Tom,May 1", r"(?s)csv:2: .*variable pet.*csv:3: '12' is not.*2 of 2"),
        (f"phone,pet,day\n{ANN},Rex,3/4/2019", "csv:2: .*the day or the month first"),
        (f"home phone,work phone\n{ANN},{BOB}", "csv:1: home_phone and work_phone .*--column"),
        (f"phone,pet,day,zone\n{ANN},Rex,May 1,Mountain", "csv:2: Mountain is not a time zone"),
    ],
)
def test_a_mistake_is_named_before_anyone_is_called(dial, text, cause):
    with pytest.raises(HubbubError, match=cause):
        dial(text)


def test_the_do_not_call_list_is_kept_by_command(tmp_path):
    db = ["--db", f"sqlite:///{tmp_path}/calls.db"]
    (tmp_path / "registry.csv").write_text("Name,Tel\nBob,020 7946 0102\n")
    run_here("do-not-call", "add", tmp_path / "registry.csv", ANN, ANN, "--country", "gb", *db)
    assert run_here("do-not-call", "remove", "303 555 0101", *db) == (0, [{"number": ANN}])
    assert run_here("do-not-call", "remove", ANN, *db)[0] == 2
    assert [entry["number"] for entry in run_here("do-not-call", "list", *db)[1]] == [BOB]


@pytest.mark.parametrize("written", ["sips:ann@127.0.0.1", "sip:ann@127.0.0.1;transport=TCP"])
def test_an_address_is_one_person_by_whichever_transport(written):
    assert plain_number(number_to_dial(written, "US")) == "sip:ann@127.0.0.1"
