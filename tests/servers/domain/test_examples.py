"""Files of examples, and what they add to a domain's grammar."""

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from hub.errors import Place, SourceError
from hubbub.authoring.checks.domain import check_domain
from servers.domain.examples.markup import read_example
from servers.domain.examples.reader import Examples, read_into
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.language_model.sources import GrammarSource

RASA = """\
version: "3.1"
nlu:
- intent: no
  examples: |
    - nope

    - not [today](day)
- intent: trip
  metadata: {sentiment: neutral}
  examples:
  - text: |
      from [NYC]{"entity": "city", "role": "from", "value": "New York"} to [Zürich]{"entity": "city", "role": "to"}
    metadata: {source: log}
  - text: "[Rome][{\\"entity\\": \\"city\\"}, {\\"entity\\": \\"topic\\"}] please"
- synonym: New York
  examples: |
    - the big apple
- lookup: city
  examples: |
    - Oslo
- regex: zip
  examples: |
    - \\d{5}
responses:
  utter_greet:
  - text: Hey
"""
TASK = """\
Learn: "nlu.yml"
Frame: Trip
  [origin]+
    Called: "origin" "from"
  [destination]+
    Called: "destination" "to"
  [day]
    Type: date
"""


def read(path):
    examples = Examples()
    read_into(examples, path)
    return examples


def values_of(grammar, net):
    return {" ".join(item.name for item in pattern.items): pattern.value for pattern in grammar.nets[net].patterns}


def test_a_rasa_file_loads_as_it_is(write):
    examples = read(write("nlu.yml", RASA))
    assert [(one.place.line, one.intent, one.text) for one in examples.sentences] == [
        (5, "no", "nope"),
        (7, "no", "not today"),
        (12, "trip", "from NYC to Zürich"),
        (14, "trip", "Rome please"),
    ]
    assert examples.sentences[2].marks == (
        (1, 2, "NYC", "city", "from", "New York"),
        (3, 4, "Zürich", "city", "to", ""),
    )
    assert [mark.entity for mark in examples.sentences[3].marks] == ["city", "topic"]
    assert (examples.synonyms, examples.lookups) == ({"New York": ["the big apple"]}, {"city": ["Oslo"]})


def test_plain_text_has_the_same_markup(write):
    text = (
        "# Ours\nhello\n## Intent: trip\n- to [NYC](city:New York)\n\n* [2](size) [10:30](time)\n## lookup: city\nOslo"
    )
    examples = read(write("examples.txt", text))
    assert [(one.intent, one.text) for one in examples.sentences] == [
        ("", "hello"),
        ("trip", "to NYC"),
        ("trip", "2 10:30"),
    ]
    assert examples.sentences[1].marks[0].value == "New York"
    assert [mark[:2] for mark in examples.sentences[2].marks] == [(0, 1), (1, 3)]
    assert examples.lookups == {"city": ["Oslo"]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_another_encoding_reads_the_same(write, encoding):
    clean = read(path := write("nlu.yml", RASA))
    path.write_bytes(RASA.replace("\n", "\r\n").encode(encoding))
    assert read(path) == clean


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("nlu:\n- intent: a\n  examples: |\n    - fine\n    - to [Oslo] (city)", 5, "with no space"),
        ("nlu:\n- intent: a\n  examples: |\n    - to [Oslo(city)", 4, "a value is marked as"),
        ("nlu:\n- intent: a\n  examples: |\n    - to [Oslo]{'entity': 1}", 4, "is not JSON"),
        ('nlu:\n- intent: a\n  examples: |\n    - to [Oslo]{"role": "to"}', 4, "names no entity"),
        ("nlu:\n- intent: a\n  examples: |\n    - to [?](city)", 4, "marks no words"),
        ("nlu:\n- intent: a\n  examples: |\n    - " + "la " * 400, 4, "limit of 1000 characters"),
        ("nlu:\n- intent: a\n  examples:\n    - [Oslo](city) please", 4, "write examples: |"),
        ("nlu:\n- intent: a\n  examples: >\n    - one\n    - two", 3, "write examples: |"),
        ("nlu:\n- intent: a\n\texamples: |\n    - one", 3, "not YAML"),
        ("nlu:\n- intent: a\n  example: |\n    - one", 2, "and then examples:"),
        ("intents:\n- a", 1, "expected nlu:"),
    ],
)
def test_a_bad_example_is_named_by_its_line(write, text, line, cause):
    with pytest.raises(SourceError) as raised:
        read(write("nlu.yml", text))
    assert raised.value.place.line == line
    assert cause in raised.value.cause


@seed(17)
@settings(max_examples=300, deadline=None)
@given(
    st.lists(st.sampled_from([*"[](){}:, .$7", "12:30", "pm", "St.", "day", "[5](n)", '{"entity": "e"}']), max_size=12)
)
def test_marks_lie_within_the_words(pieces):
    try:
        example = read_example("".join(pieces), "", Place("x", 1))
    except SourceError:
        return
    assert all(0 <= mark.start < mark.end <= len(example.words) for mark in example.marks)


def test_slots_of_one_entity_share_its_values(write):
    write("nlu.yml", RASA)
    grammar = load_grammar(Domain(write("trip.task", TASK)))
    assert values_of(grammar, "Origin_Or_Destination") == {
        "nyc": "New York",
        "new york": "New York",
        "the big apple": "New York",
        "the big apples": "New York",
        "zurich": "Zürich",
        "rome": "Rome",
        "oslo": "Oslo",
    }


def test_a_list_gains_synonyms_and_no_values(write):
    write("nlu.yml", RASA)
    lists = "".join(f"List: [{net}] \"select 'New York'\"\n" for net in ("Origin", "Destination"))
    values = values_of(load_grammar(Domain(write("trip.task", lists + TASK))), "Origin_Or_Destination")
    assert set(values.values()) == {"New York"}
    assert {"nyc", "the big apple"} < values.keys()


def test_the_decoders_listen_for_the_examples_words(write):
    write("nlu.yml", RASA.replace("- nope", "- whisk me away"))
    assert {"whisk", "oslo"} < GrammarSource(Domain(write("trip.task", TASK))).words


def test_check_reports_every_mistake_and_slip(write):
    lines = ["## intent: trips", "to [Oslo](destination", "to [Oslo](destnation)", "from [Rome](origin)", "[x]"]
    write("nlu.txt", "\n".join(lines))
    findings = check_domain(str(write("trip.task", TASK.replace("yml", "txt"))))
    found = [(one.place.file[-4:], one.place.line, one.severity, one.message) for one in findings]
    assert ("task", 5, "error") in [one[:3] for one in found if "mark a value as [words](destination)" in one[3]]
    assert [line for file, line, severity, _ in found if (file, severity) == (".txt", "error")] == [2, 5]
    assert any("did you mean destination" in message for *_, message in found)
    assert any("intent trips enters no frame; did you mean Trip" in message for *_, message in found)


def test_a_missing_file_is_blamed_on_its_line(write):
    with pytest.raises(SourceError, match=r"trip.task:1: cannot read .*nlu.yml"):
        Domain(write("trip.task", TASK))
