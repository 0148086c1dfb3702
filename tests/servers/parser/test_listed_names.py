"""Names in a List:, as callers say and type them."""

import pytest
from support import make_domain

from servers.dialogue.caller_turn import descendants
from servers.domain import word_lists
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.normalise import spoken_words
from servers.language_model.spoken import spoken_part
from servers.parser.base import Question
from servers.parser.phoenix import PhoenixParser

FOUND_BY = {
    "Main St & Oak Ave": "main street and oak avenue | Main St & Oak Ave | main st and oak ave | oak avenue | "
    "oak ave and main st | oak avenue and main street | main and oak | oak and main",
    "Main St & 5th Ave": "main street and fifth avenue | main and 5th",
    "Macy’s": "macys | Macy's | MACYS",
    "Kohls": "kohl's",
    "P.F. Chang's": "pf changs | p f chang's | PF Chang's | p.f. changs | changs | pfchangs",
    "Bill & Ted's Diner": "Bill & Ted's | bill and teds | bill and ted's diner | teds diner | the diner",
    "Adastra (UK)": "adastra | ad astra | adastra uk",
    "Wal-Mart #2231": "walmart | wal mart | Wal-Mart | walmart 2231 | wal mart number twenty two thirty one",
    "Smith, John": "john smith | smith john | Smith, John",
    "Dr. Amara Okafor": "doctor amara okafor | amara okafor | okafor | dr okafor",
    "O'Brien, Mary-Jane": "mary jane o'brien | mary jane obrien | obrien | o brien",
    "The Home Depot": "home depot | the home depot | homedepot",
    "JetBlue": "jet blue | jetblue",
    "Starbucks": "star bucks",
    "AT&T": "att | at&t | at and t",
    "Acme Widgets, Inc.": "acme widgets | acme",
    "Café Zoë": "cafe zoe",
    "7-Eleven": "seven eleven | 7 eleven | 7-11",
    "271": "271 | two seventy one | two seven one | two hundred and seventy one",
    "Pier 405": "pier four oh five | pier four zero five | pier 405",
    "St. Mary's Hospital": "saint mary's hospital | st marys hospital | st marys | saint mary's",
    "Target #12": "target 12 | target number twelve",
    "Target #48": "target 48",
    "Verdi": "verdi",
    "Verdi (Annex)": "verdi annex",
    "Central Library": "central library",
    "Good April Park": "good april park",
    "Help Desk (East)": "help desk",
}
MALL = {
    "mall.task": """\
Table: places "places.csv"
List: [Place] "select name from places"
Frame: Visit
  [goal]+
    Prompt: "Where to?"
    [Place]*
  [day]
    Type: date
""",
    "mall.gra": "[Goal]\n\t(take me to [Place])\n;\n",
    "places.csv": "name,floor\n" + "".join(f'"{name}",1\n' for name in FOUND_BY),
}


@pytest.fixture(scope="module")
def mall(tmp_path_factory):
    return PhoenixParser(load_grammar(Domain(str(make_domain(tmp_path_factory.mktemp("mall"), MALL)))))


def places(parser, text, *expected):
    readings = parser.read(spoken_words(text), Question(expected=expected))
    concepts = descendants(reading.concept for reading in readings if reading.concept)
    return [concept.get("choices", concept["value"]) for concept in concepts if concept["name"] == "Place"]


def test_a_list_on_disk_gives_the_same_whole_names(tmp_path, monkeypatch):
    domain = Domain(str(make_domain(tmp_path, MALL)))
    monkeypatch.setattr(word_lists, "parts_of", lambda words: [])
    mall = PhoenixParser(load_grammar(domain))
    monkeypatch.setattr(word_lists, "MOST_NAMES_IN_MEMORY", 2)
    monkeypatch.setattr(word_lists, "STAND_INS", 1)
    on_disk = PhoenixParser(load_grammar(domain))
    sayings = [said for ways in FOUND_BY.values() for said in ways.split(" | ")] + ["target", "help", "april"]
    differing = {said for said in sayings if places(on_disk, said, "Place") != places(mall, said, "Place")}
    assert differing == set()


@pytest.mark.parametrize(("name", "said"), [(name, said) for name in FOUND_BY for said in FOUND_BY[name].split(" | ")])
def test_a_name_is_found(mall, name, said):
    assert places(mall, said, "Place") == [name]
    assert places(mall, f"take me to {said} tomorrow") == [name]


def test_a_form_of_several_names_gives_them_all(mall):
    assert places(mall, "target") == [["Target #12", "Target #48"]]
    assert places(mall, "take me to main street") == [["Main St & Oak Ave", "Main St & 5th Ave"]]


@pytest.mark.parametrize(
    "said", ["the", "good", "where can I park", "in april", "send me the bill", "help", "71", "john said so"]
)
def test_everyday_words_are_no_names(mall, said):
    assert places(mall, said, "Place") == []


def test_an_everyday_word_is_a_name_only_as_the_whole_answer(mall):
    assert places(mall, "the library please", "Place") == ["Central Library"]
    assert places(mall, "yes smith", "Place") == ["Smith, John"]
    assert places(mall, "the library please") == []


def test_the_recognizer_listens_for_sayings_and_not_for_spellings(mall):
    patterns = spoken_part(mall.search.grammar).nets["Place"].patterns
    heard = {" ".join(item.name for item in pattern.items) for pattern in patterns}
    assert heard >= {"main street and oak avenue", "john smith", "two seventy one", "wal mart"}
    assert heard.isdisjoint({"macys", "walmart", "pf changs"})


def test_a_list_with_shared_forms_lets_the_caller_choose_by_position(mall):
    assert mall.read("the second one".split(), Question(expected=("Choice",)))[0].name == "Choice"
