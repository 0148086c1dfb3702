"""Names the plug-in that an error came from."""

from collections.abc import Iterator
from contextlib import contextmanager

from hub.errors import HubbubError
from hub.serving import explain
from servers.messages.secrecy import WITHHELD_CAUSE


@contextmanager
def blaming(plugin: str, has_secret: bool = False) -> Iterator[None]:
    """An error often quotes what the plug-in was given, so if that may be a secret only its line and kind are kept."""
    try:
        yield
    except Exception as error:
        cause = explain(error)
        if has_secret:
            cause = cause.removesuffix(str(error)) + WITHHELD_CAUSE
        raise HubbubError(f"{plugin}: {cause}") from None
