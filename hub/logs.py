"""The log on standard error, in the same form from the command and from every server's process.

A record belongs to the call whose request is being served, or to the one that it names by starting with "call %s".
"""

import json
import logging
import os
import re
import sys
import threading
from contextvars import ContextVar
from datetime import UTC, datetime

FORMATS, LEVELS = ("text", "json"), ("debug", "info", "warning", "error")
_SECRET_VARIABLE = re.compile(r"HUBBUB_\w*(TOKEN|CREDENTIALS|_KEY)")
# Blanking a shorter one would garble ordinary words, and so give it away.
_SHORTEST_SECRET = 6
# SQLAlchemy's errors list a statement's parameters, which are what callers said.
_PRIVATE = re.compile(r"(://[^/:@\s]*:)\S+(?=@)|(\b(?:password|token)=)[^&\s]+|(\[parameters: ).*")

current_server: ContextVar[str] = ContextVar("server", default="")
current_call: ContextVar[str] = ContextVar("call", default="")


def without_secrets(text: str) -> str:
    """Blanks the secrets in the environment, passwords in URLs, and SQL's parameters."""
    for variable, secret in os.environ.items():
        if len(secret) >= _SHORTEST_SECRET and _SECRET_VARIABLE.fullmatch(variable):
            text = text.replace(secret, "***")
    return _PRIVATE.sub(r"\1\2\3***", text)


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"hubbub: {without_secrets(super().format(record))}"


class _Json(logging.Formatter):
    def __init__(self, process: str) -> None:
        super().__init__()
        self._process = process

    def format(self, record: logging.LogRecord) -> str:
        named = record.args[0] if isinstance(record.args, tuple) and str(record.msg).startswith("call %s") else None
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "server": "hub" if record.name == "hubbub.hub" else current_server.get() or self._process,
            "call": named or getattr(record, "call", None) or current_call.get(),
            "message": without_secrets(record.getMessage()),
            "traceback": record.exc_info and without_secrets(self.formatException(record.exc_info)),
        }
        return json.dumps({name: value for name, value in fields.items() if value}, default=str)


def logs_json() -> bool:
    return os.environ.get("HUBBUB_LOG_FORMAT") == "json"


def log_to_standard_error(process: str = "hubbub") -> None:
    """Set up logging, in the format and at the level that the environment names. Child processes inherit those."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Json(process) if logs_json() else _Text())
    logging.basicConfig(handlers=[handler])
    log, level = logging.getLogger("hubbub"), os.environ.get("HUBBUB_LOG_LEVEL")
    log.setLevel("DEBUG" if os.environ.get("HUBBUB_DEBUG") else level.upper() if level in LEVELS else "WARNING")
    if logs_json():
        logging.captureWarnings(True)
        sys.excepthook = lambda _kind, error, _trace: log.critical("the process failed", exc_info=error)
        threading.excepthook = lambda failure: log.error("a thread failed", exc_info=failure.exc_value)
