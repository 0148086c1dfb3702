"""How a task file's line finds its class: in hooks.py, or by an installed package's entry point."""

import pytest
from support import SHOP, make_domain

from hubbub import HubbubError, Server
from servers.domain.files import Domain

CLASSES = "from hubbub import Server\nclass KeyWords(Server):\n    home = {!r}\nplain = object\n"
ENTRY_POINTS = "[hubbub.parsers]\nkey_words = acme:KeyWords\nplain = acme:plain\nabsent = acme:Absent\n"


@pytest.fixture
def engines(tmp_path, write, monkeypatch):
    write("site/acme.py", CLASSES.format("package"))
    write("site/acme-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: acme\nVersion: 1.0\n")
    write("site/acme-1.0.dist-info/entry_points.txt", ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path / "site")

    def find(line, hooks=""):
        files = SHOP | {"shop.task": f"{line}\n{SHOP['shop.task']}", "hooks.py": hooks}
        return Domain(make_domain(tmp_path / "shop", files)).engines("Parser", Server)

    return find


@pytest.mark.parametrize(("hooks", "home"), [("", "package"), (CLASSES.format("hooks"), "hooks")])
def test_hooks_come_before_packages_and_case_does_not_matter(engines, hooks, home):
    assert [engine.home for engine in engines("Parser: keywords", hooks)] == [home]


def test_an_engine_that_no_line_names_is_not_used_and_hooks_are_not_run(engines):
    assert engines("", "raise SystemExit") == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("key_wards", "neither hooks.py nor an installed package has .* key_wards; did you mean key_words"),
        ("plain", "acme:plain is not a subclass of hubbub.Server"),
        ("absent", "acme:Absent cannot be loaded: .*no attribute 'Absent'"),
    ],
)
def test_a_name_that_leads_nowhere_is_blamed_on_its_line(engines, name, cause):
    with pytest.raises(HubbubError, match=f"shop.task:1: {cause}"):
        engines(f"Parser: {name}")
