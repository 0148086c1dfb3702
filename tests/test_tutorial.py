"""Follows docs/tutorial.md from top to bottom, as its reader would."""

import doctest
import re
import shlex
import subprocess

from conftest import ROOT
from support import HUBBUB

STEP = re.compile(
    r"^```console\n\$ (?P<command>[^\n]+)\n(?P<printed>.*?)```"
    r"|^(?P<adding>Add this to the end of )?`(?P<file>[\w/.]+)`:\n\n```\n(?P<text>.*?)```"
    r"|In `(?P<edited>\S+)`, change `(?P<old>\S+)` to `(?P<new>\S+)`\."
    r"|Delete `(?P<deleted>\S+)`",
    re.MULTILINE | re.DOTALL,
)


def printed_by(command, typed, folder):
    script = f'hubbub() {{ {shlex.join(HUBBUB)} "$@"; }}; {command}'
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(["sh", "-c", script], input=typed, text=True, cwd=folder, **pipes).stdout


def test_the_tutorial(tmp_path):
    page, commands = (ROOT / "docs/tutorial.md").read_text(), []
    for step in STEP.finditer(page):
        if step["command"]:
            typed = "".join(re.findall(r"^You: +(.*\n)", step["printed"], re.MULTILINE))
            printed = printed_by(step["command"], typed, tmp_path)
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(step["printed"], printed, flags), printed
            commands.append(step["command"])
        elif step["file"]:
            with (tmp_path / step["file"]).open("a" if step["adding"] else "w") as file:
                file.write(step["text"])
        elif step["edited"]:
            path = tmp_path / step["edited"]
            path.write_text(path.read_text().replace(step["old"], step["new"]))
        else:
            (tmp_path / "cinema" / step["deleted"]).unlink()
    assert len(commands) == page.count("\n$ ") > 0
