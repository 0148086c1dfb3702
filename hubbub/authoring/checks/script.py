"""Checks a hub script against its servers' classes. None is started, so no model is loaded."""

from pathlib import Path

from hub.errors import HubbubError
from hub.mistakes import carrying_on, report
from hub.operations import describe
from hub.script.check import check_entry, check_server, check_start
from hub.script.model import Script, ServerBlock
from hub.script.reader import read_script
from hub.server import server_class
from hub.serving import explain
from servers.folders import TASKS


def check_script(path: Path) -> None:
    script = read_script(path, [TASKS])
    check_entry(script, "new_call")
    for block in script.servers.values():
        if not block.switched_off:
            check_start(block)
            with carrying_on():
                _check_operations(script, block)


def _check_operations(script: Script, block: ServerBlock) -> None:
    if not block.start:
        return
    try:
        operations = describe(server_class(block.located_start))
    except HubbubError:
        raise
    except Exception as error:
        report(block.place, f"{block.name} cannot be loaded: {explain(error)}")
    else:
        check_server(script, block.name, operations)
