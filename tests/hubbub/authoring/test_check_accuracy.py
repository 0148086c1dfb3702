"""What `hubbub check` says of a domain's examples and answers."""

import surgery
from support import make_domain, run_here

TWINS = "closing,When are you open until?,At five.\nclosing,What time do you shut?,\nclosing,When do you close?,\n"


def figures_in(lines):
    figures = (line["accuracy"] for line in lines if "accuracy" in line)
    return {(figure["of"], figure["name"]): (figure["cases"], figure["score"]) for figure in figures}


def test_accuracy_is_given_by_slot_intent_and_topic_with_what_is_thin_or_confusable(tmp_path):
    domain = make_domain(tmp_path, surgery.FILES, csv=("parking,Where", f"{TWINS}parking,Where"))
    status, lines = run_here("check", domain)
    figures = figures_in(lines)
    assert (status, {line["severity"] for line in lines}) == (0, {"note"})
    assert all(line.keys() >= {"file", "line", "message"} for line in lines)
    assert (figures["slot", "treatment"], figures["topic", "parking"]) == ((6, 1), (3, 1))
    assert [figures[of, None][0] for of in ("slot", "intent", "topic")] == [15, 10, 9]
    assert figures["topic", "hours"][1] < 1
    notes = [line["message"] for line in lines if "accuracy" not in line]
    assert [note.split()[0] for note in notes if "is thin" in note] == ["[day]", "[old_day]", "[new_day]"]
    assert notes[-1].startswith("the topics closing and hours were taken for each other")

    _, printed = run_here("check", domain, as_json=False)
    assert ["parking", "3", "100%"] in [line.split() for line in printed]
    assert printed[-1] == "0 errors, 0 warnings"


def test_a_marked_value_that_its_slot_refuses_is_a_warning_at_its_line(tmp_path):
    status, lines = run_here("check", make_domain(tmp_path, surgery.FILES, yml=("[tomorrow]", "[the zoo]")))
    (warning,) = (line for line in lines if line["severity"] == "warning")
    assert (status, warning["file"], warning["line"]) == (0, str(tmp_path / "nlu.yml"), 8)
    assert warning["message"].startswith('"the zoo" is no value of [day]')


def test_a_domain_with_an_error_is_not_measured(tmp_path):
    status, lines = run_here("check", make_domain(tmp_path, surgery.FILES, yml=("[tomorrow](", "[tomorrow] (")))
    assert (status, [line["severity"] for line in lines]) == (1, ["error"])


def test_one_example_and_one_topic_are_too_few_to_measure(tmp_path):
    files = {"nlu.yml": "nlu:\n- intent: book\n  examples: a [filling](treatment)\n"}
    files["faq.csv"] = "topic,question,answer\nhours,When are you open?,Always.\n"
    status, lines = run_here("check", make_domain(tmp_path, surgery.FILES | files))
    assert (status, figures_in(lines)) == (0, {})
