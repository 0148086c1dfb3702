"""Whatever happens to the cache's files, what is derived comes out the same."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from support import SHOP, at_once, make_domain, run

from servers.cache import derived
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.speech import Speech, TimedWord


def overwrite(file):
    """As a failing disk does, it leaves the size and the time as they were."""
    status, content = file.stat(), bytearray(file.read_bytes())
    content[len(content) // 2] ^= 0x40
    file.write_bytes(content)
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


DAMAGE = {
    "cut short": lambda file: os.truncate(file, file.stat().st_size // 2),
    "emptied": lambda file: file.write_bytes(b""),
    "zeroed": lambda file: file.write_bytes(bytes(file.stat().st_size)),
    "overwritten": overwrite,
    "deleted": Path.unlink,
}
damages = pytest.mark.parametrize("damage", DAMAGE.values(), ids=list(DAMAGE))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


class Builder:
    runs = 0

    def __call__(self, folder):
        self.runs += 1
        (folder / "inner").mkdir()
        (folder / "inner" / "model").write_text("weights")


def stored_files(cache):
    return [file for file in cache.rglob("*") if file.is_file() and not file.is_symlink()]


@damages
@pytest.mark.parametrize("name", ["inner/model", ".checksums"])
def test_a_damaged_folder_is_built_again_once_by_all_who_need_it(cache, damage, name):
    build = Builder()
    damage(derived("toys", 1, build) / name)
    found = at_once(lambda _: (derived("toys", 1, build) / "inner/model").read_text(), range(4))
    assert (found, build.runs) == (["weights"] * 4, 2)
    assert len(list((cache / "toys").iterdir())) == 1


def test_a_file_in_the_place_of_a_folder_gives_way_and_a_stray_file_does_no_harm(cache):
    build = Builder()
    folder = derived("toys", 1, build)
    (folder / ".DS_Store").write_text("a file manager's")
    assert derived("toys", 1, build) == folder and build.runs == 1
    folder.rename(cache / "moved")
    folder.write_text("not a folder")
    assert (derived("toys", 1, build) / "inner/model").is_file()


def test_a_file_that_a_build_cannot_read_is_not_blamed_on_the_cache(cache, tmp_path):
    with pytest.raises(FileNotFoundError):
        derived("toys", 1, lambda _: (tmp_path / "absent").read_text())


@damages
def test_a_damaged_phrase_is_not_played_and_a_voice_with_a_damaged_digest_is_the_same_voice(cache, damage):
    before = Inventory(None, {})
    before.put("Hello.", Speech(np.full(1000, 0.5, np.float32), [TimedWord("Hello.", 0, 0.05)]))
    assert before.get("Hello.")
    for file in stored_files(cache):
        if file.name != ".checksums":
            damage(file)
    after = Inventory(None, {})
    assert after.voice.digest == before.voice.digest
    assert after.get("Hello.") is None and not after.size("Hello.")


def test_a_chat_is_the_same_after_its_database_is_cut_short(cache, tmp_path):
    shop, lines = make_domain(tmp_path / "shop", SHOP), "two apples\ntomorrow\nyes\n"
    first = run("chat", shop, "--now", "2030-03-01T09:00", stdin=lines)
    (database,) = cache.rglob("data.db")
    os.truncate(database, 5000)
    status, turns, errors = run("chat", shop, "--now", "2030-03-01T09:00", stdin=lines)
    assert status == 0 and "one dollar" in turns[-1]["say"]
    assert [turn["say"] for turn in turns[:-1]] == [turn["say"] for turn in first[1][:-1]]
    assert errors.count("in the cache was damaged") == 1


HINDERED = """
import os, resource, sqlite3, sys
from hub.errors import HubbubError
from servers.cache import cache_folder, derived
from servers.synthesizer.store import PhraseStore

def build(folder):
    sqlite3.connect(folder / "data.db").execute("create table fruit (name)")

kept = derived("toys", "kept", build)
phrases = PhraseStore(cache_folder("phrases"))
phrases.put("kept", b"sound")
if sys.argv[1] == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
else:
    for folder in (kept.parent, cache_folder("phrases"), kept.parents[1]):
        folder.chmod(0o555)
    if os.getuid() == 0:  # Whom permissions do not stop.
        os.setuid(65534)
assert derived("toys", "kept", build) == kept
phrases.put("new", b"sound")
phrases.put("newer", b"sound")
assert (phrases.get("kept"), phrases.get("new")) == (b"sound", None)
try:
    derived("toys", "new", build)
except HubbubError as error:
    print(error)
"""


@pytest.mark.parametrize("hindrance", ["read-only", "full"])
def test_a_cache_that_cannot_be_written_serves_what_it_has_and_names_its_variable(hindrance):
    # Another user could not reach pytest's folders.
    with tempfile.TemporaryDirectory() as cache:
        command, environment = [sys.executable, "-c", HINDERED, hindrance], os.environ | {"HUBBUB_CACHE": cache}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, umask=0o022)
    assert f"cannot write to the cache {cache}/toys" in done.stdout and "HUBBUB_CACHE" in done.stdout, done.stderr
    assert done.stderr.count("HUBBUB_CACHE") == 1
