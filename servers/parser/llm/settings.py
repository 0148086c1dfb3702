"""Where the language model is, and how it is asked."""

import os
from dataclasses import dataclass, field
from urllib.parse import SplitResult

from hub.errors import HubbubError
from servers.web_service import service_url

USUAL_SECONDS = 3.0
# The hub's rule waits for ten.
MOST_SECONDS = 8.0


@dataclass(frozen=True)
class Settings:
    url: SplitResult = field(repr=False)
    model: str
    key: str = field(repr=False)
    seconds: float


def read_settings(url: str) -> Settings:
    """Check the server's URL, and read the rest from the environment. No error repeats the URL or the key."""
    try:
        parts = service_url(url)
    except ValueError:
        raise HubbubError(
            "--llm takes a URL such as http://127.0.0.1:8080/v1, with no user's name; a key goes in HUBBUB_LLM_KEY"
        ) from None
    base = parts.path.rstrip("/").removesuffix("/chat/completions") if parts.path.strip("/") else "/v1"
    key = os.environ.get("HUBBUB_LLM_KEY", "").strip()
    if not (key.isascii() and key.isprintable()):
        raise HubbubError("HUBBUB_LLM_KEY has a character that no key can have")
    model = os.environ.get("HUBBUB_LLM_MODEL", "")
    return Settings(parts._replace(path=f"{base}/chat/completions"), model, key, _seconds())


def _seconds() -> float:
    text = os.environ.get("HUBBUB_LLM_TIMEOUT") or str(USUAL_SECONDS)
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) <= MOST_SECONDS:
        raise HubbubError(f"HUBBUB_LLM_TIMEOUT takes seconds above 0 and up to {MOST_SECONDS:g}, not {text}")
    return float(text)
