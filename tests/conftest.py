import compileall
import os
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

# As the command line does, and before NumPy loads: further threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Nothing is rendered in the background, which would take the time of other tests.
os.environ["HUBBUB_AHEAD_SECONDS"] = "0"

import pytest
from hypothesis import settings
from postgres import Postgres, postgres_programs
from schedule import is_worker
from sip_phone import Exchange
from web_support import site_maker

import hubbub
from servers.audio.transports.sip import listener
from servers.english.recognition import WHISPER_MODEL
from servers.folders import models_folder
from servers.models.store import MissingModelError, model_folder
from servers.storage.engines import open_store

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
NOW = datetime(2019, 3, 1, 9)  # A Friday.


def pytest_configure(config):
    if not is_worker(config):
        # Hundreds of processes start, and where Python is told to write no bytecode each would compile its own.
        for package in ("hub", "servers", "hubbub", "tasks"):
            compileall.compile_dir(ROOT / package, quiet=2)


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory, worker_id):
    """The cache is new for each run, and its workers share it. The models are the machine's, whatever HOME becomes."""
    os.environ["HUBBUB_MODELS"] = str(models_folder())
    folder, run = tmp_path_factory.mktemp("home"), tmp_path_factory.getbasetemp()
    os.environ["HUBBUB_CACHE"] = str((run if worker_id == "master" else run.parent) / "cache")
    os.environ["HUBBUB_DATA"] = str(folder / "data")
    os.environ["HUBBUB_DB"] = f"sqlite:///{folder}/hubbub.db"


def require(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def whisper_base():
    """The default Whisper model's folder, as it is published."""
    try:
        return model_folder(WHISPER_MODEL)
    except MissingModelError as error:
        require(False, f"a model: {error}")


@pytest.fixture(scope="session")
def corpora():
    """Other people's recordings and grammars, which are not ours to distribute."""
    folder = Path(os.environ.get("HUBBUB_TEST_DATA", ROOT.parent / "shared" / "data"))
    require(folder.is_dir(), "the evaluation data; set HUBBUB_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def caller(tmp_path_factory):
    """Synthesizes a line in a voice that is not the system's."""
    require(shutil.which("flite"), "flite")
    folder = tmp_path_factory.mktemp("caller")

    def speak(text, voice="slt"):
        # Left to itself, flite spells out a hum.
        said = ["-p", "pau m m m hh m m m pau"] if text == "mm hm" else ["-t", text]
        path = folder / f"{len(os.listdir(folder))}.wav"
        subprocess.run(["flite", "-voice", voice, *said, "-o", path], check=True)
        return path

    return speak


@pytest.fixture
def sip_exchange(monkeypatch):
    """Starts SIP listeners with stand-in lines."""
    monkeypatch.setattr(listener, "CLOSING_SECONDS", 0.02)
    started = []

    def start(**options):
        started.append(Exchange(**options))
        return started[-1]

    yield start
    for exchange in started:
        exchange.close()
        assert exchange.errors == []
        assert [len(line.reasons) for line in exchange.lines] == [1] * len(exchange.lines)


@pytest.fixture(scope="session")
def postgres():
    """A worker's tests share it, so one that stops it must start it again."""
    require(postgres_programs(), "PostgreSQL")
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def reused_postgres_url(postgres):
    return postgres.new_database()


@pytest.fixture
def postgres_url(postgres, reused_postgres_url):
    """An empty database for one test. A fixture that lasts longer takes `postgres.new_database()`."""
    postgres.empty(reused_postgres_url)
    return reused_postgres_url


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.full)])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/calls.db"
    return request.getfixturevalue("postgres_url")


@pytest.fixture
def store(database_url):
    engine = open_store(database_url)
    yield engine
    engine.dispose()


@pytest.fixture(scope="session")
def travel_system(private_folders):
    with hubbub.System("travel") as system:
        yield system


@pytest.fixture
def trip(travel_system):
    with travel_system.call(now=NOW) as call:
        yield call


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    """A file that each example of a property test writes anew."""
    return tmp_path_factory.mktemp("drafts") / "draft"


@pytest.fixture
def make_site():
    with site_maker() as make:
        yield make
