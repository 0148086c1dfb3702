"""Patterns of weight 0 are understood, and never reach a recognizer."""

import pytest

from servers.domain.files import Domain
from servers.language_model.sources import GrammarSource
from servers.parser.server import Parser
from servers.recognizer.language import domain_language
from servers.recognizer.priming import domain_wording

FRUITS = "apple apricot banana cherry fig grape lemon lime mango melon peach pear".split()
TASK = """
Table: fruits "fruits.csv"
List: [Fruit] "select name from fruits where spoken = 1"
{typed}
Frame: Order
  Confirm: "[fruit]?"
  [fruit]+
    Prompt: "Which?"
"""
TYPED = """Typed_List: [Fruit] "select name from fruits where spoken = 0"
Typed_List: [code] "select name || 'x' from fruits where spoken = 0"
"""
PLAIN = "[order]\n\t(buy [Fruit])\n\t(get me [Fruit]) #%%0.2%%\n;\n"
WITH_RARE = """[order]
\t(buy *[slang] [Fruit])
\t(get me [Fruit]) #%%0.2%%
\t(GIMME [Fruit]) #%%0%%
\t(item [code])
GIMME
\t(gimme)
;
[slang]
\t(sum) #%%0%%
;
[aside]
\t(lol) #%%0.0%%
;
"""


@pytest.fixture
def domains(write):
    write("fruits.csv", "\n".join(["name,spoken", *(f"{fruit},1" for fruit in FRUITS), "bananna,0"]))
    write("plain.gra", PLAIN)
    write("rare.gra", WITH_RARE)
    return write("plain.task", TASK.format(typed="")), write("rare.task", TASK.format(typed=TYPED))


@pytest.mark.parametrize("text", ["gimme mango", "buy sum bananna", "item banannax", "lol"])
def test_it_is_understood(domains, text):
    assert Parser(str(domains[1])).parse(text).coverage == 1


def test_the_recognizers_files_are_as_if_it_were_not_there(domains):
    plain, rare = (domain_language(Domain(path)) for path in domains)
    assert GrammarSource(Domain(domains[1])).classes == {"[Fruit]": [(fruit,) for fruit in FRUITS]}
    assert any(path.suffix == ".fsg" for path in plain.iterdir())
    for path in plain.iterdir():
        assert path.suffix == ".npz" or path.read_bytes() == (rare / path.name).read_bytes()


def test_whisper_is_primed_without_it(domains):
    plain, rare = (domain_wording(Domain(path)) for path in domains)
    assert plain.sentences("") == rare.sentences("") != []
    assert set(plain.phrases) == set(rare.phrases)


def test_the_concept_model_scores_as_if_it_were_not_there(domains):
    texts = ["buy mango", "gimme mango", "lol", "bananna"]
    plain, rare = ([m["log_probability"] for m in Parser(str(path)).rescore(texts).measures] for path in domains)
    assert plain == pytest.approx(rare)
