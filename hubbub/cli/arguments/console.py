"""The command that serves the call console."""

from hubbub.cli.arguments.commands import Commands
from hubbub.cli.arguments.operating import port


def add_to(commands: Commands) -> None:
    console = commands.add(
        "console", "console", "Review logged calls in the browser, and correct their transcripts.", uses=["--db"]
    )
    console.add_argument("--port", metavar="N", type=port, default=8001, help="the page's port (8001)")
    console.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    console.add_argument("--origin", metavar="URL", action="append", default=[], help="a name that it is reached by")
