import sqlite3

import pytest
from support import SHOP, make_domain, talk

import hubbub
from servers.domain.phrases import Variable, fill_text
from servers.domain.reader import read_task
from servers.domain.sql import build_query
from servers.domain.task import value_of

# The example in section 1.6 of Pellom et al., "University of Colorado Dialog Systems for Travel and Navigation".
PAPER = """\
Frame:Air
 [Depart_Loc]+
    Prompt: "where are you departing from"
    [City_Name]*
 Confirm: "You are departing from $([City_Name]).
    Is that correct?"
 Sql: "dep_$[leg_num] in (select airport_code from
 airport_codes where city like '!%' $(and state_province
like '[Depart_Loc].[State]' ) )"
    [Airport_Code]*
"""


def paper_query(write, **parts):
    city = read_task(write("air.task", PAPER)).frames["Air"].slots["Depart_Loc"].children[0]
    values = {"Depart_Loc": {"value": "", "parts": parts}}

    def lookup(blank):
        return "1" if blank == Variable("leg_num") else value_of(blank, values)

    return build_query(city.sql, lookup), fill_text(city.confirm.parts, lookup)


def test_the_papers_example_loads(write):
    query, confirm = paper_query(write, City_Name="Portland", State="Maine")
    assert confirm == "You are departing from Portland. Is that correct?"
    assert " ".join(query["sql"].split()) == (
        "dep_1 in (select airport_code from airport_codes where city like :p0 and state_province like :p1 )"
    )
    assert query["parameters"] == {"p0": "Portland%", "p1": "Maine"}


def test_values_are_bound_and_unfilled_groups_left_out(write):
    query, _ = paper_query(write, City_Name="O'Fallon'); drop table x; --")
    assert "Fallon" not in query["sql"]
    assert "state_province" not in query["sql"]
    assert query["parameters"] == {"p0": "O'Fallon'); drop table x; --%"}


def test_the_papers_example_holds_a_conversation(tmp_path):
    grammar = "[Depart_Loc]\n\t(from [City_Name])\n;\n[City_Name]\n\t(boulder)\n;\n"
    with hubbub.System(make_domain(tmp_path, {"air.task": PAPER, "air.gra": grammar})) as system:
        call = system.call()
        assert call.greeting.say == "Hello. Where are you departing from?"
        turn = call.say("from Boulder")
    assert (turn.state, turn.done) == ({"Depart_Loc": "boulder"}, True)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r\n")]
)
def test_a_domain_of_files_alone_works_however_they_were_saved(tmp_path, encoding, newline):
    for name, text in (SHOP | {"shop.pgm": ";; Señor's own script.\n#include main.pgm\n"}).items():
        (tmp_path / name).write_bytes(text.replace("\n", newline).encode(encoding))
    with hubbub.System(tmp_path) as system:
        call = system.call()
        assert call.greeting.say == "Café Fruit here. Which fruit, señor?"
        assert call.say("acai").say == "I don't know acai. Which fruit, señor?"
        assert call.say("I'd like 3 pina").state == {"fruit": "Piña", "count": 3}
        assert talk(call, "tomorrow", "yes").say == "That is six dollars and seventy five cents. Goodbye."


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"task": ('Prompt: "How', 'Promt: "How')}, "shop.task:12: unknown directive Promt; did you mean Prompt?"),
        ({"task": ('many?"', "many?")}, "shop.task:12: the string that starts here has no closing quote"),
        (
            {"task": ("[count] of", "[cont] of")},
            "shop.task:5: the frame Basket has no slot [cont]; did you mean [count]?",
        ),
        ({"task": ("Type: date", "Type: day")}, "shop.task:14: expected Type: text or date or time or number"),
        ({"task": ("    Type: date\n", "")}, "shop.task:13: nothing fills [day]: the grammar has no net [Day]"),
        ({"task": ("value, price", "value, cost")}, "shop.task:9: the database refused this SQL: no such column: cost"),
        ({"task": ("select name from", "selec name from")}, "shop.task:2: the database refused this SQL"),
        ({"task": ("'!'", "'!")}, "shop.task:9: a ' in this string is never closed"),
        ({"task": ("'!'", "! or $[who]")}, "shop.task:9: $[who] has no value"),
        (
            {"task": ("[fruit] for", "[fruit].prise for")},
            "shop.task:5: [fruit] has no column prise; did you mean price?",
        ),
        ({"task": ("name = '!'", "1")}, "shop.task:9: a Lookup: must use the slot's value"),
        ({"gra": ("like", "like*")}, "shop.gra:3: like*: a * or + goes before its word"),
        ({"task": ("fruit.csv", "gone.csv")}, "shop.task:1: cannot read"),
        ({"task": ("\nFrame", 'Pronounce: acai "AH X"\nFrame')}, "shop.task:3: X is not a phone"),
        (
            {"gra": ("[Number] [Fruit]", "[Number] [Friut]")},
            "shop.gra:3: there is no net [Friut]; did you mean [Fruit]?",
        ),
        ({"gra": ("i'd", "I'd")}, "shop.gra:3: no macro I'd is defined below"),
        ({"gra": ("numbers.gra", "nmbers.gra")}, "shop.gra:1: cannot read"),
        ({"j2": ("(count *", "(cuont *")}, "shop.j2:2: cuont is not a slot of the task; did you mean count?"),
        ({"j2": ("| price", "| prize")}, "shop.j2:2: there is no filter prize; did you mean price?"),
        ({"j2": ("greet()", "gret()")}, "shop.j2:1: gret is not a dialogue act"),
        ({"j2": ("price }}", "price }")}, "shop.j2:2: unexpected '}'"),
        ({"csv": ("2.25", "2,25")}, "fruit.csv:3: the value 25 is in a column that has no name"),
    ],
)
def test_mistakes_are_found_at_start_up(tmp_path, change, message):
    with pytest.raises(hubbub.HubbubError) as caught:
        hubbub.System(make_domain(tmp_path, **change))
    assert str(caught.value).startswith(f"{tmp_path}/{message}")


@pytest.mark.parametrize(
    ("expression", "cause"), [("fruit.weight", "no column or detail 'weight'"), ("count.__class__", "unsafe")]
)
def test_a_template_that_fails_in_a_call_gives_its_line(tmp_path, expression, cause):
    with hubbub.System(make_domain(tmp_path, j2=("(count * fruit.price) | price", expression))) as system:
        turn = talk(system.call(), "apples", "two", "tomorrow", "yes")
    assert turn.error.startswith(f"{tmp_path}/shop.j2:2: ")
    assert cause in turn.error
    assert turn.say.startswith("That is saved.")


def test_a_slot_takes_what_it_lacks_from_the_one_that_it_is_like(tmp_path):
    gift = """
Frame: Gift
  Called: "gift"
  [present]+
    Like: Basket [fruit]
    Prompt: "Which present?"
  [boxes]+
    Like: Basket [count]
    Range: 1 3
    Prompt: "How many boxes at [present].price?"
"""
    task = SHOP["shop.task"].replace("'!'\"\n", "'[fruit].[Fruit]'\"\n    [Fruit]*\n") + gift
    with hubbub.System(make_domain(tmp_path, SHOP | {"shop.task": task})) as system:
        call = system.call()
        assert talk(call, "gift", "star fruit").say == "How many boxes at 3.0?"
        turn = call.say("four")
    assert turn.say.startswith("I can take from one to three.")
    assert turn.state == {"present": "Star fruit"}


def test_an_existing_database_is_read_and_never_written(tmp_path):
    make_domain(tmp_path, task=('Table: fruit "fruit.csv"', 'Database: "my shop.db"'))
    with sqlite3.connect(tmp_path / "my shop.db") as database:
        database.executescript("create table fruit (name, price); insert into fruit values ('figs', 1)")
    with hubbub.System(tmp_path) as system:
        assert system.call().say("figs").state == {"fruit": "figs"}
    task = tmp_path / "shop.task"
    task.write_text(task.read_text().replace("select name from fruit", "delete from fruit returning name"))
    with pytest.raises(hubbub.HubbubError, match="readonly"):
        hubbub.System(tmp_path)
