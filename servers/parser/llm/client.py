"""Asks an OpenAI-compatible server for a JSON object, and keeps track of whether it is worth waiting for."""

import asyncio
import json
import logging
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from servers.parser.llm.settings import Settings
from servers.web_service import ServiceError, fetch

MAX_AT_ONCE = 16
MAX_TOKENS = 200
# The wait for a server that was late last time. A quick one that is back is used at once.
SECONDS_WHILE_LATE = 0.25

log = logging.getLogger("hubbub.llm")

Answer = dict[str, Any]


class Client:
    """Lives on one event loop. A server that was late gets one request at a time, until it answers one in time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._threads = ThreadPoolExecutor(MAX_AT_ONCE, "llm")
        self._under_way = 0
        self._is_late = False
        self._has_failed = False

    @property
    def patience(self) -> float:
        """The seconds for which a caller may be kept waiting."""
        return min(self._settings.seconds, SECONDS_WHILE_LATE) if self._is_late else self._settings.seconds

    async def ask(self, instructions: str, message: str, schema: dict[str, Any]) -> Answer | None:
        """Give the model's object, or None after any failure."""
        if self._under_way >= (1 if self._is_late else MAX_AT_ONCE):
            return None
        request = {
            "messages": [{"role": "system", "content": instructions}, {"role": "user", "content": message}],
            "response_format": {"type": "json_schema", "json_schema": {"name": "slots", "schema": schema}},
            "temperature": 0,
            "max_tokens": MAX_TOKENS,
        }
        seconds = self._settings.seconds
        self._under_way += 1
        try:
            async with asyncio.timeout(seconds):
                answer = await asyncio.get_running_loop().run_in_executor(self._threads, self._post, request)
        except TimeoutError:
            self._note(f"it did not answer within {seconds:g} s", is_late=True)
        except ServiceError as error:
            self._note(str(error))
        else:
            self._note("")
            return answer
        finally:
            self._under_way -= 1
        return None

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _post(self, request: dict[str, Any]) -> Answer:
        settings = self._settings
        headers = {"Content-Type": "application/json"}
        if settings.key:
            headers["Authorization"] = f"Bearer {settings.key}"
        if settings.model:
            request["model"] = settings.model
        body = fetch(settings.url, settings.seconds, json.dumps(request).encode(), headers)
        try:
            answer = json.loads(json.loads(body)["choices"][0]["message"]["content"])
        except (ValueError, LookupError, TypeError, RecursionError):
            answer = None
        if not isinstance(answer, dict):
            raise ServiceError("its answer is not a chat completion that holds a JSON object")
        return answer

    def _note(self, fault: str, is_late: bool = False) -> None:
        """Log a change for the worse or the better, in our own words. The server's may quote the key."""
        if fault and not self._has_failed:
            log.warning("the language model failed: %s; turns go without it until it answers again", fault)
        elif self._has_failed and not fault:
            log.warning("the language model answers again")
        self._has_failed = bool(fault)
        self._is_late = is_late
