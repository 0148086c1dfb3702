"""The manual's slot type, used as an outsider would use it. Speech is synthesized."""

import os
import re
import tomllib
from contextlib import closing
from datetime import datetime

import pytest
from clocked import Phone, clocked_system
from support import files_in, make_domain, run, run_here, talk

import hubbub
from hubbub.authoring.checks.domain import check_domain
from hubbub.simulation.calls import Simulation
from servers.domain.files import Domain
from servers.generator.repertoire import repertoire
from servers.language_model.sources import GrammarSource
from servers.slots.built_in import BUILT_IN, REPLACEABLE

PARCEL = files_in("docs/extending/slot-types.md")
PROJECT = tomllib.loads(PARCEL.pop("pyproject.toml"))["project"]
NOW = datetime(2030, 5, 14, 9)
LIMIT = ("  [day]+", '  [limit]+\n    Type: Weight\n    After: [load]\n    Prompt: "At most?"\n  [day]+')


@pytest.fixture
def parcel(tmp_path):
    return make_domain(tmp_path / "parcel", PARCEL)


def line_of(text):
    return PARCEL["hooks.py"].partition(text)[0].count("\n") + 1


def with_method(source):
    return "    def from_keys", f"    {source}\n\n    def from_keys"


def findings(folder):
    return [f"{os.path.basename(str(found.place))}: {found.message}" for found in check_domain(str(folder))]


def test_the_manuals_conversation_passes_typed(parcel):
    assert [found for found in check_domain(str(parcel)) if not found.paste] == []
    status, lines = run_here("test", parcel)
    assert (status, [line["passed"] for line in lines]) == (0, [True])


def test_it_is_heard_by_voice(parcel, caller):
    files = [caller("it weighs about five hundred grams"), caller("no, twelve kilos")]
    status, turns, _ = run("call", parcel, *files, "--out", parcel / "call.wav")
    assert (status, [turn["state"] for turn in turns]) == (0, [{}, {"load": 500}, {"load": 12000}])
    assert "12 kilos" in turns[-1]["say"]


@pytest.mark.realtime
def test_it_is_keyed_and_a_stuck_caller_is_told_how(tmp_path, caplog):
    # Keys that begin with 9 meet a bug.
    folder = make_domain(tmp_path / "parcel", PARCEL, py=("{int(keys)}", "{int(keys.replace('9', 'x'))}"))
    with clocked_system(str(folder), tmp_path) as runtime:
        phone = Phone(runtime)
        phone.next_turn()
        hints = [phone.type("xyzzy")["say"] for _ in range(4)]
        assert hints[2].endswith("For example, say two kilos or five hundred grams.")
        assert hints[3].endswith("Key in the grams, and then press pound.")
        assert phone.press("750#")["state"] == {"load": 750}
        phone.hang_up()

        phone = Phone(runtime)
        phone.next_turn()
        assert phone.press("9")["act"] == "trouble"
        assert "(in the slot type weight)" in caplog.text
        assert phone.type("two kilos")["state"] == {"load": 2000}
        phone.hang_up()


def test_it_is_found_by_its_entry_point(parcel, tmp_path, write):
    [(group, entries)] = PROJECT["entry-points"].items()
    write("site/parcel_types-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: parcel-types\nVersion: 1.0\n")
    write("site/parcel_types-1.0.dist-info/entry_points.txt", f"[{group}]\nweight = {entries['weight']}\n")
    (parcel / "hooks.py").rename(tmp_path / "site" / "parcel_types.py")
    path = os.pathsep.join(filter(None, (str(tmp_path / "site"), os.environ.get("PYTHONPATH"))))
    status, turns, _ = run("chat", parcel, stdin="3 kilos\ntomorrow\n", env=os.environ | {"PYTHONPATH": path})
    assert (status, turns[-1]["state"]["load"]) == (0, 3000)
    assert turns[-1]["say"].startswith("That's 3 kilos,")


def test_it_reaches_the_repertoire_and_simulated_callers(parcel):
    said = repertoire(Domain(parcel))
    assert {"2 kilos", "500 grams", "7 grams"} <= set(said.values["[load]"])
    assert "Key in the grams, and then press pound." in said.sentences
    with closing(Simulation(Domain(parcel), NOW)) as simulation:
        calls = [simulation.play(seed) for seed in range(8)]
    assert [call.outcome for call in calls] == ["complete"] * 8
    assert len({call.goal[0]["state"]["load"] for call in calls}) > 4


def test_an_edit_reaches_a_running_line_and_the_key_of_the_decoders_cache(parcel):
    before = GrammarSource(Domain(parcel)).content
    with hubbub.System(parcel) as system, system.call() as call:
        assert call.say("four kilograms").state == {}
        hooks = PARCEL["hooks.py"].replace("[Number] kilos", "[Number] kilograms").replace("} kilos", "} kg")
        (parcel / "hooks.py").write_text(hooks)
        assert system.reload() == ["hooks.py"]
        assert talk(call, "four kilograms", "tomorrow").say.startswith("That's 4 kg,")
    assert GrammarSource(Domain(parcel)).content != before


def test_values_are_put_in_the_types_own_order(tmp_path):
    heaviest_first = with_method("def sort_key(self, grams):\n        return -grams")
    with hubbub.System(make_domain(tmp_path, PARCEL, task=LIMIT, py=heaviest_first)) as system, system.call() as call:
        assert talk(call, "two kilos", "three kilos").say == "3 kilos is before the load. At most?"
        assert call.say("900 grams").state == {"load": 2000, "limit": 900}
        assert call.say("no, two kilos").state == {"load": 2000, "limit": 2000}


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        ("def resolve(self, said):\n        return {'grams': 5}[said.words[1]]", r"hooks.py:\d+: KeyError: 'kilos'"),
        ("def resolve(self, said):\n        return 5 if 'grams' in said.words else said", "not a SpokenValue"),
    ],
)
def test_a_bug_in_resolve_is_named_and_the_call_goes_on(tmp_path, method, cause):
    folder = make_domain(tmp_path, PARCEL, py=with_method(method))
    with hubbub.System(folder) as system, system.call() as call:
        turn = call.say("two kilos")
        assert re.search(rf"{cause} \(in the slot type weight\)", turn.error)
        assert (turn.say, turn.done) == ("Sorry, something went wrong. Please say that again.", False)
        assert call.say("five grams").state == {"load": 5}
    assert any(re.search(cause, found) for found in findings(folder))


def test_a_value_that_the_type_fails_to_say_is_said_plainly(tmp_path):
    folder = make_domain(tmp_path, PARCEL, py=("grams // 1000", "grams // 0"))
    with hubbub.System(folder) as system, system.call() as call:
        turn = talk(call, "two kilos", "tomorrow")
        assert turn.say.startswith("That's 2000,")
        assert f"hooks.py:{line_of('grams // 1000')}: ZeroDivisionError" in turn.error
        assert call.say("yes").say.startswith("That is saved.")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"task": ("Type: weight", "Type: wieght")}, r"parcel.task:5: .* named wieght; did you mean Weight\?"),
        ({"task": ("Type: date", "Type: dat")}, r"parcel.task:8: .* named dat; did you mean date\?"),
        ({"task": ("Type: weight", "Type: weight\n    Range: 1 5")}, "parcel.task:4: .* needs Type: time, number,"),
        ({"py": ("(one kilo)", "one kilo")}, f"hooks.py:{line_of('(one kilo)')}: a pattern goes in parentheses"),
        ({"py": ("  (one kilo)", r"\tone kilo")}, "Weight.grammar:6: a pattern goes in parentheses"),
        ({"py": ("numbers.gra", "number.gra")}, f"hooks.py:{line_of('#include')}: .* library's files: .*numbers.gra"),
        ({"py": ("[Weight]", "[Mass]")}, r"hooks.py:5: the slot type weight has no net \[Weight\]"),
        ({"py": ('("two kilos", "five hundred grams")', '"two kilos"')}, "parcel.task:5: .* a list as its examples"),
        ({"py": with_method("def __init__(self, unit): ...")}, "parcel.task:5: the slot type weight cannot be made"),
    ],
)
def test_a_mistake_is_blamed_on_its_line_at_start_up_and_by_check(tmp_path, change, message):
    folder = make_domain(tmp_path, PARCEL, **change)
    with pytest.raises(hubbub.HubbubError, match=message):
        hubbub.System(folder).close()
    assert any(re.match(message, found) for found in findings(folder))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('return f"{grams //', 'f"{grams //'), f"hooks.py:{line_of('def say')}: say must give a string, not None"),
        (("return grams if", "return [grams] if"), f"hooks.py:{line_of('def resolve')}: resolve must .*, not a list"),
        (('f"{int(keys)} grams"', "int(keys)"), f"hooks.py:{line_of('def from_keys')}: from_keys .*, not an int"),
        (("int(keys)", "keys.whole"), f"hooks.py:{line_of('int(keys)')}: AttributeError: .* slot type weight"),
        (("def from_keys", "def from_key"), f"hooks.py:{line_of('def from_keys')}: .*did you mean from_keys"),
        (("keypad_hint", "keypad_hints"), "parcel.task:4: Hubbub does not use Weight.keypad_hints; did you mean"),
        (with_method('key_count = "3"'), "parcel.task:5: Weight needs a whole number as its key_count, not '3'"),
        (("Weight(SlotType)", "Weight"), "parcel.task:5: Weight in hooks.py is not a subclass of hubbub.SlotType"),
        (("class Weight", "class Wieght"), "parcel.task:5: .* did you mean Wieght"),
        (("def say(self, grams):", "def say(self, grams)"), f"hooks.py:{line_of('def say')}: expected ':'"),
        (("[Weight]", "[Weights]"), r"hooks.py:5: .* has no net \[Weight\]; did you mean \[Weights\]"),
        (("    ([Number] kilos)", "([Number] kilos)"), f"hooks.py:{line_of('[Number] kilos')}: .* must be indented"),
    ],
)
def test_check_reports_a_mistake_in_a_type_once_and_nothing_that_follows_from_it(tmp_path, change, message):
    [found] = [found for found in findings(make_domain(tmp_path, PARCEL, py=change)) if "dictionary" not in found]
    assert re.match(message, found)


def test_check_warns_of_an_example_that_the_type_does_not_understand(tmp_path):
    folder = make_domain(tmp_path, PARCEL, py=('"two kilos"', '"two pounds"'))
    assert any('"two pounds" of the slot type weight is no use' in found for found in findings(folder))


def test_a_type_that_a_later_release_adds_yields_to_the_users_own(parcel, monkeypatch):
    class Shipped(hubbub.SlotType):
        pass

    assert list(BUILT_IN) == ["text", "date", "time", "number", "digits", "pin"]
    monkeypatch.setitem(REPLACEABLE, "weight", Shipped)
    assert Domain(parcel).task.first.slots["load"].type.say(2000) == "2 kilos"
    (parcel / "hooks.py").unlink()
    assert isinstance(Domain(parcel).task.first.slots["load"].type, Shipped)


def test_built_in_types_do_not_run_the_hooks(tmp_path):
    folder = make_domain(tmp_path, PARCEL | {"hooks.py": "1 / 0"}, task=("Type: weight", "Type: number"))
    assert [kind.name for kind in Domain(folder).task.types()] == ["number", "date"]
