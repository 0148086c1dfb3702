"""The configuration file and its environment overrides."""

import os
import re
from datetime import datetime
from pathlib import Path

import pytest
from conftest import ROOT
from support import run

from hubbub.cli.arguments import read_arguments
from hubbub.operating.settings import settings_of


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Parses a command line, with this file and only these HUBBUB_ variables."""

    def read(line, file=None, **variables):
        monkeypatch.setattr(os, "environ", {f"HUBBUB_{name}": str(value) for name, value in variables.items()})
        if file is not None:
            (tmp_path / "h.toml").write_bytes(file.encode() if isinstance(file, str) else file)
        return read_arguments(line.split() + ["--config", str(tmp_path / "h.toml")] * (file is not None))

    return read


@pytest.fixture
def refusal(read, capsys, tmp_path):
    def refusal(*args, **variables):
        with pytest.raises(SystemExit, match="2"):
            read(*args, **variables)
        return capsys.readouterr().err.strip().removeprefix("hubbub: ").replace(f"{tmp_path}/", "")

    return refusal


def test_flag_beats_environment_beats_file_and_the_specific_beats_the_general(read):
    file = "port = 1\n[serve]\nport = 2"
    assert read("serve coffee").port == 8000
    assert read("serve coffee", "port = 1").port == 1
    assert read("serve coffee", file).port == 2
    assert read("serve coffee", file, PORT=3).port == 3
    assert read("serve coffee", file, PORT=3, SERVE_PORT=4).port == 4
    assert read("serve coffee --port 8000", file, PORT=3, SERVE_PORT=4).port == 8000
    assert read("serve coffee", file, PORT="").port == 2
    assert not hasattr(read("chat coffee", file), "port")


def test_every_kind_of_flag(read):
    file = 'now = 2019-03-01T09:00:00\n[serve]\ndomain = "travel"\nallow = ["::1", "10.0.0.0/8"]\nwhisper-only = true'
    args = read("serve", file, ORIGIN="http://a, http://b", PROCESSES="yes")
    assert (args.domain, args.now, args.whisper_only, args.processes) == ("travel", datetime(2019, 3, 1, 9), True, True)
    assert (args.allow, args.origin) == (["::1", "10.0.0.0/8"], ["http://a", "http://b"])
    args = read("serve coffee --allow 127.0.0.1", file, WHISPER_ONLY="0")
    assert (args.domain, args.allow, args.whisper_only) == ("coffee", ["127.0.0.1"], False)
    assert read("chat coffee", LOG_LEVEL="INFO").log_level == "info"
    assert read("voice build takes", '[voice_build]\nout = "/v"').out == Path("/v")
    assert read("readers --delete Ann", 'csv = "all.csv"').csv is None
    assert read("call coffee a.wav --out b.wav", 'domain = "travel"').domain == "coffee"


def test_paths_are_relative_to_the_file(read, tmp_path):
    (tmp_path / "shop").mkdir()
    args = read("serve", 'domain = "shop"\ndata = "a.csv"\nscript = "b.pgm"\ndb = "sqlite:///c.db"\ncache = "d"')
    assert (args.domain, args.data, args.script) == (f"{tmp_path}/shop", tmp_path / "a.csv", f"{tmp_path}/b.pgm")
    assert (args.db, os.environ["HUBBUB_CACHE"]) == (f"sqlite:///{tmp_path}/c.db", f"{tmp_path}/d")
    assert read("chat coffee", 'db = "sqlite:////var/c.db"').db == "sqlite:////var/c.db"


def test_variables_that_mean_something_else_are_left_alone(read):
    args = read("serve coffee", DATA="/var/lib/hubbub", PORT="tcp://10.0.0.1:80", SERVE_PORT="udp://10.0.0.1:80")
    assert (args.data, args.port) == (None, 8000)
    assert read("test coffee", DATA="/a", TEST_DATA="/corpora").data is None
    assert os.environ["HUBBUB_DATA"] == "/a"
    assert read("serve coffee", DATA_FILE="town.pbf").data == Path("town.pbf")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_windows_saves_it(read, encoding):
    assert read("talk coffee", '[talk]\r\ndevice = "Café"\r\n'.encode(encoding)).device == "Café"


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("\n\nmoniter = 1", "3: there is no setting moniter; did you mean monitor?"),
        ("lines = 1\n[serve]\n# lnes = 1\nlnes = 2", "4: [serve] has no setting lnes; did you mean lines?"),
        ("\nserve.lnes = 2", "2: [serve] has no setting lnes; did you mean lines?"),
        ("[chat]\nlines = 2", "2: [chat] has no setting lines; it belongs in [serve]"),
        ("\n[sevre]", "2: there is no command sevre; did you mean serve?"),
        ("[serve]\nport = 70000", "2: port: 70000 is not a port from 0 to 65535"),
        ("[serve]\nport = [1]", "2: port: it takes a number or text, not a list"),
        ("[simulate]\nseed = 1.5", "2: seed: 1.5 is not a whole number"),
        ('json = "yes"', "1: json: it takes true or false, without quotes"),
        ("token = 12345678", "1: token: it takes text in quotes"),
        ('log_format = "jsno"', "1: log_format: it is one of text, json, not jsno; did you mean json?"),
        ('log_level = "info"\nlog-level = "info"', "2: log_level is set twice"),
        ("\ntoken = hunter22", '2: not TOML: invalid value; text needs straight quotes, as in host = "::1"'),
        ("a = " + "[" * 5000, " its lists nest too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_its_line(refusal, file, message):
    assert refusal("serve coffee", file).startswith(f"h.toml:{message}")


def test_a_bad_variable_or_secret_file_is_named(refusal, tmp_path):
    secret = tmp_path / "secret"
    assert refusal("serve coffee", LINES="many") == "HUBBUB_LINES: many is not a number from 1 to 256"
    assert refusal("serve coffee", TOKEN_FILE=secret).startswith("HUBBUB_TOKEN_FILE: secret: cannot read it")
    secret.write_text("\n")
    assert refusal("serve coffee", TOKEN_FILE=secret) == "HUBBUB_TOKEN_FILE: secret is empty"
    secret.write_text("one")
    assert "HUBBUB_TOKEN is set as well" in refusal("serve coffee", TOKEN_FILE=secret, TOKEN="two")


def test_the_effective_settings_are_shown_with_their_origins_and_no_secret(tmp_path):
    (tmp_path / "h.toml").write_text('token = "hunter1"\n[serve]\nlines = 4')
    (tmp_path / "url").write_text("postgresql://ann:hunter2@db/calls\n")
    variables = {
        "HUBBUB_DB": "",
        "HUBBUB_DB_FILE": "url",
        "HUBBUB_CONFIG": "h.toml",
        "HUBBUB_SIP_CREDENTIALS": "hunter3",
    }
    status, lines, errors = run("serve", "--show-config", "--sip", "5060", cwd=tmp_path, env=os.environ | variables)
    shown = {line["setting"]: (line["value"], line["from"]) for line in lines}
    assert (status, errors) == (0, "")
    assert [shown[name] for name in ("lines", "sip", "port", "db", "token")] == [
        (4, "h.toml:3"),
        (5060, "the command line"),
        (8000, "the default"),
        ("(secret)", "HUBBUB_DB_FILE"),
        ("(secret)", "h.toml:1"),
    ]
    assert "hunter" not in str(lines)


def test_the_console_has_a_token_of_its_own():
    assert [name for name in settings_of("console", []) if "token" in name] == ["console_token"]


def test_the_file_in_the_manual(read):
    args = read("serve", re.search(r"```toml\n(.*?)```", (ROOT / "docs/reference/operating.md").read_text(), re.S)[1])
    assert (args.domain, args.monitor, args.log_format) == ("coffee", 9180, "json")


@pytest.mark.parametrize(("command", "shown"), [("purge", True), ("metrics", True), ("chat", True), ("echo", False)])
def test_help_shows_the_database_only_where_it_is_used(command, shown, capsys):
    with pytest.raises(SystemExit):
        read_arguments([command, "--help"])
    assert ("--db URL" in capsys.readouterr().out) == shown
