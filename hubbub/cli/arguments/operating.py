"""The commands for running a service, whole or in parts on any hosts."""

from pathlib import Path

from hubbub.cli.arguments import flags
from hubbub.cli.arguments.commands import Commands
from hubbub.cli.arguments.flags import DOMAIN_HELP

ADDRESS = "tcp://127.0.0.1:5500"


def add_to(commands: Commands) -> None:
    health = commands.add("health", "operating", "Ask a --monitor port whether all is well; exit 0 or 1.")
    health.add_argument("url", metavar="URL", help="or just the port; with no path, /readyz")
    health.add_argument(
        "--timeout", metavar="SECONDS", type=flags.seconds, default=5.0, help="to wait for the answer (5)"
    )

    models = commands.add("models", "models", "List the models that come from their publishers, or fetch them ahead.")
    models.add_argument("names", metavar="NAME", nargs="*", help="only these models")
    models.add_argument("--fetch", action="store_true", help="fetch those named, or else the default ones")

    actions = commands.group("actions", "See to the actions that are unsettled.")
    listing = actions.add("list", "actions", "List them, oldest first.", uses=["--db"])
    listing.set_defaults(function="show")
    listing.add_argument("domain", metavar="DOMAIN", nargs="?", help="only this domain's")
    listing.add_argument("--all", action="store_true", help="list the latest actions, settled or not")
    retry = actions.add("retry", "actions", "Try actions again now, under the same keys.", uses=["--db"])
    retry.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    retry.add_argument("keys", metavar="KEY", nargs="+", help="an action's key, or its start")
    settle = actions.add("settle", "actions", "Say that an action was done, or is to be dropped.", uses=["--db"])
    settle.add_argument("key", metavar="KEY", help="an action's key, or its start")
    settle.add_argument("outcome", choices=["done", "dropped"])
    settle.add_argument("--result", metavar="JSON", help="what the service would have answered")

    keys = commands.add("keys", "keys", "Make the keys by which servers join a hub. Those that exist are kept.")
    keys.add_argument("folder", metavar="FOLDER", type=Path)
    keys.add_argument("--holder", metavar="NAME", default="servers", help="whom the servers' key is for (servers)")

    hub = commands.add("hub", "hosting", "Run a hub and its call log, for servers to join.", hub=True, servers=False)
    hub.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    hub.add_argument("--bind", metavar="ADDRESS", default=ADDRESS, help=f"where to listen ({ADDRESS})")
    hub.add_argument("--state", metavar="FOLDER", type=Path, help="keep the calls' state there, for a restart")
    flags.add_recording_flag(hub)
    flags.add_retention_flag(hub)

    server = commands.add("server", "joining", "Run servers for a hub elsewhere.", hub=True)
    server.add_argument("names", metavar="NAME", nargs="*", help="a server or group of the hub script; by default, all")
    server.add_argument("--without", metavar="NAME", action="append", default=[], help="one to leave to another host")
    server.add_argument("--hub", metavar="ADDRESS", default=ADDRESS, help=f"where the hub is ({ADDRESS})")
    server.add_argument("--domain", help="this host's copy of the hub's domain, if it is at another path")
    flags.add_line_flags(server)

    for command in (hub, server):
        command.add_argument("--keys", metavar="FOLDER", type=Path, help="from hubbub keys")
        flags.add_hearing_flags(command)
        flags.add_voice_flag(command)
        flags.add_llm_flag(command)
        flags.add_service_flags(command)
