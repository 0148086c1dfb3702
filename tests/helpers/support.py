"""Helpers, and a small domain written as an outsider would write it."""

import contextlib
import importlib
import io
import json
import re
import resource
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from hubbub.cli.arguments import read_arguments
from hubbub.cli.output import Output
from servers.synthesizer.voices import find_voice

HUBBUB = [sys.executable, "-m", "hubbub"]

COUNTING = "with recursive n(i) as (select 1 union all select i + 1 from n where i != {most}) select count(*) from n"
ENDLESS = COUNTING.format(most=0)

SHOP = {
    "shop.task": """\
Table: fruit "fruit.csv"
List: [Fruit] "select name from fruit"

Frame: Basket
  Confirm: "[count] of [fruit] for [day], is that right?"
  Save: basket
  [fruit]+
    Prompt: "Which fruit, señor?"
    Lookup: "select name as value, price from fruit where name = '!'"
  [count]+
    Type: number
    Prompt: "How many?"
  [day]+
    Type: date
    Prompt: "For what day?"
""",
    "shop.gra": """\
#include numbers.gra
[wish]
\t(i'd like *[Number] [Fruit])
;
[Fruit]
\t(açaí)
;
""",
    "shop.j2": """\
{% macro greet() %} Café Fruit here. {% endmacro %}
{% macro saved() %} That is {{ (count * fruit.price) | price }}. {% endmacro %}
""",
    "fruit.csv": "Name,Price\nApples,0.5\nPiña,2.25\nStar fruit,3\n",
}


def make_domain(folder, files=SHOP, **replacements):
    """`replacements` are (old, new) pairs by file suffix, such as task=("a", "b")."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        if change := replacements.get(name.rpartition(".")[2]):
            assert change[0] in text
            text = text.replace(*change)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def files_in(page):
    """The example files of a page of the manual, by name. Each follows a line such as "`hooks.py`, beside it:"."""
    text = (Path(__file__).parents[2] / page).read_text()
    return dict(re.findall(r"^`(\w+\.\w+)`[^\n]*:\n\n```\w*\n(.*?)```", text, re.M | re.S))


def run(*args, stdin=b"", command=HUBBUB, **options):
    """The exit status, the JSON lines and standard error."""
    stdin = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run([*command, *map(str, args), "--json"], input=stdin, capture_output=True, **options)
    errors = done.stderr.decode()
    assert "Traceback" not in errors, errors
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()], errors


def run_here(*args, as_json=True):
    """In this process, which is quicker: the exit status and the lines. Bad input raises."""
    arguments, printed = read_arguments(list(map(str, args))), io.StringIO()
    output = Output(printed, as_json)
    getattr(importlib.import_module(f"hubbub.cli.{arguments.module}"), arguments.function)(arguments, output)
    return output.status, [json.loads(line) if as_json else line for line in printed.getvalue().splitlines()]


def talk(call, *lines):
    return [call.say(line) for line in lines][-1]


def voice_with(folder, **inference):
    """The default voice under other settings."""
    model = find_voice(None).path
    settings = json.loads(Path(f"{model}.json").read_bytes())
    settings["inference"] |= inference
    (folder / "voice.onnx.json").write_text(json.dumps(settings))
    if not (voice := folder / "voice.onnx").exists():
        voice.symlink_to(model)
    return voice


def eventually(condition, seconds=30, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return result


def children_running(process, name):
    """One that is ending meanwhile, as after a reload, is left out."""
    found = []
    for child in process.children():
        with contextlib.suppress(psutil.NoSuchProcess):
            if child.cmdline()[-1:] == [name]:
                found.append(child)
    return found


def select(engine, sql):
    """Runs any statement, and gives its rows."""
    with engine.begin() as connection:
        result = connection.exec_driver_sql(sql)
        return [tuple(row) for row in result] if result.returns_rows else []


def at_once(work, items):
    """The results of `work` on each item, on threads that set off together."""
    items = list(items)
    ready = threading.Barrier(len(items))

    def work_when_ready(item):
        ready.wait()
        return work(item)

    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(work_when_ready, items))


@contextlib.contextmanager
def disk_full(system):
    """The system's processes cannot write a byte to any file. Unlike filling a disk, this needs no privilege."""
    usual, most = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limit(size):
        for process in (process for replicas in system.process_ids().values() for process in replicas):
            with contextlib.suppress(ProcessLookupError):
                resource.prlimit(process, resource.RLIMIT_FSIZE, (size, most))

    limit(0)
    try:
        yield
    finally:
        limit(usual)


def fetch(url):
    """The status and the body."""
    try:
        response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30)
    except urllib.error.HTTPError as refusal:
        response = refusal
    with response:
        return response.status, response.read().decode()


def samples_in(text):
    """As Prometheus's own parser reads them: by name without `hubbub_`, followed by any labels' values."""
    from prometheus_client.parser import text_string_to_metric_families

    found = {}
    for family in text_string_to_metric_families(text):
        assert family.type != "unknown" and family.documentation
        for sample in family.samples:
            name = sample.name.removeprefix("hubbub_")
            key = (name, *sample.labels.values()) if sample.labels else name
            assert key not in found
            found[key] = sample.value
    return found
