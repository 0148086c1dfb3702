"""A macro that goes on and on is stopped and named, and the generic wording stands in."""

import pytest
from support import make_domain, talk

import hubbub
from hub.errors import SourceError
from servers.generator.templates import Templates

NESTED = "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}"
OVER_A_RANGE = "{% set n = range(99999) %}{% for a in n %}"
RUNAWAYS = {
    "nested ranges": NESTED,
    "loops that call nothing": OVER_A_RANGE + "{% for b in n %}.{% endfor %}{% endfor %}",
    "a loop that skips all": OVER_A_RANGE + "{% for b in n if b < 0 %}{% endfor %}{% endfor %}",
    "slow rounds": OVER_A_RANGE + "{{ n | sort | length }}{% endfor %}",
    "a recursive loop": "{% for a in [1, 2] recursive %}{{ loop([1, 2]) if loop.depth < 40 }}{% endfor %}",
    "recursive macros": "{% macro f(n) %}{{ f(n - 1) ~ f(n - 1) if n }}{% endmacro %}{{ f(40) }}",
}


@pytest.mark.parametrize("body", RUNAWAYS.values(), ids=RUNAWAYS)
def test_a_runaway_is_stopped_at_its_line(write, body):
    text = f"{{% macro saved() %}}\n{body}\n{{% endmacro %}}\n{{% macro greet() %}}Hello{{% endmacro %}}"
    templates = Templates(write("shop.j2", text), [])
    with pytest.raises(SourceError, match=r"shop\.j2:2: the macro saved was stopped after 0\.1 s of loops or calls"):
        templates.render("saved", {})
    assert templates.render("greet", {}) == "Hello"


def test_loops_work_as_ever(write):
    body = "{% for a in 'abc' if a != 'b' %}{{ a }}{{ loop.length }}{{ ', ' if not loop.last }}{% else %}-{% endfor %}"
    assert Templates(write("shop.j2", f"{{% macro m() %}}{body}{{% endmacro %}}"), []).render("m", {}) == "a2, c2"


def test_its_caller_is_answered_in_the_generic_wording(tmp_path):
    shop = make_domain(tmp_path / "shop", j2=("That is", NESTED))
    with hubbub.System(shop) as system:
        turn = talk(system.call(), "i'd like two apples", "tomorrow", "yes")
    assert turn.done and turn.say
    assert "shop.j2:2: the macro saved was stopped" in turn.error
