"""Warnings on standard error, in the same form from the command and from every server's process."""

import logging
import os


def log_to_standard_error() -> None:
    logging.basicConfig(format="hubbub: %(message)s")
    logging.getLogger("hubbub").setLevel(logging.DEBUG if os.environ.get("HUBBUB_DEBUG") else logging.WARNING)
