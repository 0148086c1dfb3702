"""Installs into a clean environment, and holds a spoken call from another folder."""

import os
import shutil
import subprocess
import sys
from functools import partial

import pytest
from conftest import ROOT, require
from support import run

pytestmark = pytest.mark.full

PROJECT = ["hub", "servers", "hubbub", "tasks", "grammars", "templates", "pyproject.toml", "README.md", ".gitignore"]


def shell(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def wheel(source):
    shell(sys.executable, "-m", "build", "--outdir", source.parent / "dist", source)
    return next((source.parent / "dist").glob("*.whl"))


def git_url(source):
    require(shutil.which("git"), "git")
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        shell("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Empty at first. The second install finds there only what the first one required."""
    folder = tmp_path_factory.mktemp("environment")
    shell(sys.executable, "-m", "venv", "--without-pip", folder)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def pip(environment):
    command = [sys.executable, "-m", "pip", "--python", environment / "bin/python"]
    yield partial(shell, *command)
    shell(*command, "uninstall", "--yes", "hubbub")


@pytest.mark.timeout(600)
@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_install_holds_a_spoken_call(tmp_path, environment, pip, package):
    source, elsewhere = tmp_path / "source", tmp_path / "elsewhere"
    source.mkdir()
    for name in PROJECT:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    assert not (environment / "bin/hubbub").exists()
    pip("install", "--no-compile", "--constraint", ROOT / "constraints.txt", package(source))
    shutil.rmtree(source)
    # A user's own folder of this name must not be taken for ours.
    (elsewhere / "servers").mkdir(parents=True)
    (elsewhere / "servers/__init__.py").touch()
    clean = {"PATH": os.defpath, "HOME": str(elsewhere), "HUBBUB_MODELS": os.environ["HUBBUB_MODELS"]}
    options = {"command": [environment / "bin/hubbub"], "cwd": elsewhere, "env": clean}
    assert run("say", "I'd like a large latte with whole milk.", "--out", "order.wav", **options)[0] == 0
    assert run("say", "Yes, that's right.", "--out", "yes.wav", **options)[0] == 0
    status, turns, errors = run("call", "coffee", "order.wav", "yes.wav", "--out", "call.wav", **options)
    assert (status, errors, turns[-1]["done"]) == (0, "", True)
    assert turns[-1]["state"] == {"coffeeDrink": "latte", "size": "large", "milkAmount": "whole milk"}
    assert run("chat", "travel", stdin="to Denver", **options)[1][1]["state"] == {"destination": "Denver"}
