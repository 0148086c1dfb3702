"""The examples in the manual, run as they are printed."""

import re
import subprocess
import sys

from conftest import ROOT
from support import files_in, make_domain, run


def test_the_readme_example():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed == code.rpartition("# ")[2]


def test_the_polite_server(tmp_path):
    make_domain(tmp_path, files_in("docs/reference/hub.md"))
    _, turns, _ = run("chat", "coffee", "--script", "polite.pgm", stdin="a mocha", cwd=tmp_path)
    assert turns[1]["say"] == "Dear guest, what size would you like?"


def test_the_coffee_transcript(tmp_path):
    make_domain(tmp_path, files_in("docs/reference/testing.md"))
    status, results, _ = run("test", "coffee", "orders.chat", cwd=tmp_path)
    assert (status, len(results)) == (0, 2)
