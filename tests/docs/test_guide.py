"""Follows the guide as its reader would, and runs the README's example."""

import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from guide_reader import Reader
from guide_steps import Command, Edit, Listing, Write, prose_of, steps_in

ROOT = Path(__file__).resolve().parents[2]
GUIDE = ROOT / "docs/guide"
CHAPTERS = list(dict.fromkeys(re.findall(r"\(guide/([\w-]+)\.md\)", (ROOT / "docs/README.md").read_text())))
SPOKEN_OR_SERVING = {"speech", "calls", "evaluating", "service"}

# By how the command, or the block's first line, starts.
CANNOT_RUN = {
    "make ": "installs Hubbub",
    ". .venv/bin/activate": "needs that install",
    "pip install": "installs Hubbub",
    "mkdir ~/roxy": "the test has a folder of its own",
    "hubbub talk": "needs a sound card",
    "hubbub voice build takes": "needs a person to record the lines",
    "HUBBUB_SIP_CREDENTIALS=pbx:secret hubbub serve": "listens on a network's address",
    "hubbub dial reminder": "needs an exchange",
    "; pjsip.conf": "needs Asterisk",
    "; extensions.conf": "needs Asterisk",
    "<?xml": "needs Twilio",
    "sudo ": "installs a system service",
    "[Unit]": "needs systemd",
    "docker ": "needs a container engine",
}
# The commands whose files later chapters depend on.
MAKES_FILES = ("hubbub new ", "rm ")


def steps_of(chapter):
    return list(steps_in((GUIDE / f"{chapter}.md").read_text()))


def cannot_run(step):
    return isinstance(step, Command | Listing) and step.line.startswith(tuple(CANNOT_RUN))


def skip_to(chapter, reader):
    """Leave the files as the earlier chapters do, without holding their calls."""
    for earlier in CHAPTERS[: CHAPTERS.index(chapter)]:
        for step in steps_of(earlier):
            if isinstance(step, Write | Edit) or step.line.startswith(MAKES_FILES):
                reader.take(step)


def follow(chapter, reader):
    for step in steps_of(chapter):
        if not cannot_run(step):
            reader.take(step)


@pytest.mark.parametrize("chapter", [chapter for chapter in CHAPTERS if chapter not in SPOKEN_OR_SERVING])
def test_a_typed_chapter(chapter, tmp_path):
    with closing(Reader(tmp_path)) as reader:
        skip_to(chapter, reader)
        follow(chapter, reader)


@pytest.mark.full
@pytest.mark.timeout(900)
def test_the_guide_from_top_to_bottom(tmp_path):
    with closing(Reader(tmp_path)) as reader:
        for chapter in CHAPTERS:
            follow(chapter, reader)


def test_the_contents_list_every_chapter():
    assert sorted(CHAPTERS) == sorted(page.stem for page in GUIDE.glob("*.md"))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_block_is_run_or_has_a_reason(chapter):
    assert [step for step in steps_of(chapter) if isinstance(step, Listing) and not cannot_run(step)] == []
    prose = prose_of((GUIDE / f"{chapter}.md").read_text())
    assert re.findall(r"^(?: {4}|\t|.*```|~~~).*", prose, re.MULTILINE) == [], "only plain fenced blocks are run"


def test_every_reason_is_still_needed():
    lines = [step.line for chapter in CHAPTERS for step in steps_of(chapter) if cannot_run(step)]
    assert [start for start in CANNOT_RUN if not any(line.startswith(start) for line in lines)] == []


def test_a_command_that_prints_something_else_fails(tmp_path):
    with pytest.raises(AssertionError, match="The guide has"):
        Reader(tmp_path).take(Command("echo hello", prints="goodbye\n"))


def test_the_readme_example():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed == code.rpartition("# ")[2]
