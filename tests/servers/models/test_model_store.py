"""The store of models, against a hub of our own on loopback."""

import os
import shutil
import subprocess
import sys
import time

import pytest
from conftest import ROOT
from model_hub import CONTENTS, TOY, ModelHub

from hubbub import HubbubError
from servers.folders import models_folder
from servers.models import receipts
from servers.models.catalogue import CATALOGUE
from servers.models.store import converted_folder, is_stored, model_folder

# In a process of its own, since the hub's client reads its settings when it is imported.
FETCH = """
import sys
from model_hub import TOY
from servers.models import catalogue, store
catalogue.CATALOGUE["toy"] = TOY
try:
    store.model_folder("toy")
except store.MissingModelError as error:
    sys.exit(str(error))
print("huggingface_hub" in sys.modules)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_MODELS", str(tmp_path / "models"))
    monkeypatch.setitem(CATALOGUE, "toy", TOY)
    return tmp_path / "models" / "toy"


@pytest.fixture
def hub(tmp_path, monkeypatch):
    server = ModelHub()
    monkeypatch.delenv("HF_HUB_OFFLINE", raising=False)
    monkeypatch.delenv("HF_TOKEN", raising=False)
    monkeypatch.setenv("HF_ENDPOINT", server.url)
    monkeypatch.setenv("HF_HOME", str(tmp_path / "hf"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("PYTHONPATH", f"{ROOT}{os.pathsep}{ROOT / 'tests/helpers'}")
    yield server
    server.close()


@pytest.fixture
def placed(folder):
    """The model's files, put there by hand."""
    folder.mkdir(parents=True)
    for file in TOY.files:
        (folder / file.name).write_bytes(CONTENTS[file.path])
    return folder


def start_fetching():
    return subprocess.Popen([sys.executable, "-c", FETCH], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def fetch():
    return start_fetching().communicate()


def visible(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != receipts.RECEIPT)


def test_a_model_is_fetched_once_and_then_needs_neither_the_hub_nor_its_client(hub, folder):
    imported, errors = fetch()
    assert imported == "True\n" and "fetching toy (0 MB, CC0-1.0) from someone/toy" in errors
    assert (folder / "weights.bin").read_bytes() == CONTENTS["deep/down/weights.bin"]
    assert visible(folder) == ["config.json", "weights.bin"]
    hub.requests.clear()
    assert (fetch(), hub.requests) == (("False\n", ""), [])


def test_processes_that_want_it_at_once_share_one_download(hub):
    processes = [start_fetching() for _ in range(3)]
    assert sorted(process.communicate()[0] for process in processes) == ["False\n", "False\n", "True\n"]
    assert hub.downloads() == list(CONTENTS)


@pytest.mark.parametrize("fault", ["only main", "moved on"])
def test_the_pinned_files_are_found_on_a_mirror_and_after_the_publisher_has_changed_them(hub, fault):
    hub.fault = fault
    fetch()
    assert is_stored("toy")


@pytest.mark.parametrize(
    ("fault", "cause"), [("corrupt", "SHA-256"), ("truncated", "SHA-256"), ("refusing", "403"), ("dropping", "")]
)
def test_a_failed_download_is_named_at_once_and_leaves_nothing(hub, folder, fault, cause):
    hub.fault = fault
    error = fetch()[1].splitlines()[-1]
    assert error.startswith("the model toy is not in") and error.endswith("`hubbub models --fetch toy`")
    assert cause in error and len(hub.downloads()) <= 1
    assert visible(folder) == [] and not is_stored("toy")
    if fault == "dropping":
        assert len(hub.requests) == 1


def test_offline_mode_is_honoured(hub, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    assert "hubbub models --fetch toy" in fetch()[1] and hub.requests == []


def test_a_damaged_model_and_a_killed_download_are_replaced(hub, placed):
    assert is_stored("toy")
    (placed / ".partial-1").mkdir()
    weights = placed / "weights.bin"
    weights.write_bytes(weights.read_bytes()[::-1])
    os.utime(weights, (time.time() + 5,) * 2)
    hub.fault = "refusing"
    assert "the model toy is damaged" in fetch()[1]
    hub.fault = None
    fetch()
    assert is_stored("toy") and visible(placed) == ["config.json", "weights.bin"]


def test_files_put_there_by_hand_are_hashed_once(placed, monkeypatch):
    (placed / receipts.RECEIPT).write_text("[not a receipt")
    assert model_folder("toy") == placed
    monkeypatch.setattr(receipts, "sha256_of", lambda _: pytest.fail("hashed again"))
    assert model_folder("toy") == placed


def test_the_store_follows_the_data_folder_only_for_a_service_with_no_home(tmp_path, monkeypatch):
    monkeypatch.delenv("HUBBUB_MODELS")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("HUBBUB_DATA", str(tmp_path / "state"))
    assert models_folder() == tmp_path / "home/hubbub/models"
    (tmp_path / "home").touch()
    assert models_folder() == tmp_path / "state/models"


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(HubbubError, match="did you mean whisper-base"):
        model_folder("wisper-base")


class Converter:
    runs = 0

    def __call__(self, source, out):
        self.runs += 1
        (out / "small.bin").write_bytes((source / "weights.bin").read_bytes()[:10])


def test_a_conversion_is_made_once_for_each_form_and_moves_with_the_store(placed, tmp_path, monkeypatch):
    convert = Converter()
    assert converted_folder("toy", "v1", convert) != converted_folder("toy", "v2", convert)
    shutil.copytree(placed.parent, tmp_path / "copy", copy_function=shutil.copyfile)
    monkeypatch.setenv("HUBBUB_MODELS", str(tmp_path / "copy"))
    made = converted_folder("toy", "v1", convert) / "small.bin"
    assert convert.runs == 2 and made.is_relative_to(tmp_path / "copy")
    os.truncate(made, 3)
    assert (converted_folder("toy", "v1", convert) / "small.bin").stat().st_size == 10


def test_a_conversion_that_fails_is_not_kept(placed):
    def fail(source, out):
        (out / "small.bin").write_bytes(b"half")
        raise ValueError("no room")

    with pytest.raises(ValueError, match="no room"):
        converted_folder("toy", "v1", fail)
    assert (converted_folder("toy", "v1", Converter()) / "small.bin").read_bytes() == bytes(range(10))


def test_a_users_own_model_is_converted_again_when_it_changes(placed):
    convert = Converter()
    assert converted_folder(placed, "v1", convert) == converted_folder(placed, "v1", convert)
    (placed / "weights.bin").write_bytes(b"other")
    assert (converted_folder(placed, "v1", convert) / "small.bin").read_bytes() == b"other" and convert.runs == 2


def test_a_store_that_cannot_be_written_leaves_conversion_to_the_cache(placed, tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path / "cache"))
    # Permissions would not stop root.
    (placed.parent / "converted").touch()
    assert converted_folder("toy", "v1", Converter()).is_relative_to(tmp_path / "cache")
