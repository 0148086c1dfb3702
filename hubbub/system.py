"""The Python API for holding conversations."""

import contextlib
import os
import queue
import secrets
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import Any, Self, TypeVar

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.api.events import Event, Events
from hubbub.api.live import LiveCall
from hubbub.api.records import Record, read_record
from hubbub.api.sound import Audio, as_file, as_wav, check_rate, name_of
from hubbub.hearing import NO_WHISPER, FilePath, hearing_settings, llm_setting
from hubbub.runtime import Runtime
from hubbub.turns import Hearing, Turn, hearing_from, turn_from
from servers.english.normalise import spoken_words
from servers.messages.calls import call_clock
from servers.phoenix.search import MAX_WORDS, check_length
from servers.wyoming.address import voice_setting

Variables = Mapping[str, str | float]
GivenHooks = Mapping[str, Callable[..., Any]] | Iterable[Callable[..., Any]]
Subscriber = TypeVar("Subscriber", bound=Callable[[Event], object])

# Other processes need these too, and find them only in hooks.py.
_ONLY_IN_A_FILE = ("load", "build", "companions", "add_import")


def hooks_by_name(hooks: GivenHooks) -> dict[str, Callable[..., Any]]:
    named = dict(hooks) if isinstance(hooks, Mapping) else {getattr(hook, "__name__", ""): hook for hook in hooks}
    for name, hook in named.items():
        if not (callable(hook) and name.isidentifier()):
            raise HubbubError(f"hooks are named functions, or a dict of functions by name, not {hook!r}")
        if name in _ONLY_IN_A_FILE or isinstance(hook, type):
            raise HubbubError(f"{name} has to be in hooks.py, since other processes need it")
    return named


def _facts(caller: str | None, variables: Variables | None) -> Keys:
    if not isinstance(caller, str | None):
        raise HubbubError(f"a caller's number is text, not {caller!r}")
    for name, value in (variables or {}).items():
        if not (isinstance(name, str) and isinstance(value, str | int | float | None)):
            raise HubbubError(f"the variable {name} should be text or a number, not {value!r:.40}")
    return {"caller": caller, "variables": dict(variables) if variables else None}


class System:
    """A running hub with its servers. Close it, or use it in a `with` block.

    `hearing` starts the recognizers and `speaking` the voice; typed calls need neither.
    `sentences` is a text file to recognize by, in place of a domain.
    `data` is a file for the domain to run on, such as a timetable.
    `processes` gives the hub and every server a process, including those that the script runs as threads.
    `adapted` is a folder from `hubbub adapt`. `whisper` is another Whisper model's name or folder, or "none". It does
    all recognition with `whisper_only`. Without `log_audio`, the call log keeps no sound.
    `recognizer` is the address of a Wyoming server, which takes Whisper's place. `voice` is a file or such an address.
    `llm` is the URL of an OpenAI-compatible server, which is asked about the turns that nothing else understands.
    A `dry_run` sends no action, and takes each as done.
    `hooks` are functions to use as if they were in hooks.py. `lines` is how many live calls `connect` can hold at once.
    """

    def __init__(
        self,
        domain: FilePath | None = None,
        *,
        hearing: bool = False,
        speaking: bool = False,
        db: str | None = None,
        script: FilePath | None = None,
        voice: FilePath | None = None,
        sentences: FilePath | None = None,
        processes: bool = False,
        adapted: FilePath | None = None,
        whisper: FilePath | None = None,
        whisper_only: bool = False,
        data: FilePath | None = None,
        log_audio: bool = True,
        recognizer: str | None = None,
        llm: str | None = None,
        dry_run: bool = False,
        hooks: GivenHooks = (),
        lines: int = 0,
    ) -> None:
        if (domain is None) == (sentences is None):
            raise HubbubError("name either a domain or a file of sentences")
        if lines < 0 or (lines and domain is None):
            raise HubbubError("lines is a number of live calls, and those need a domain")
        self._hearing, self._speaking = hearing or domain is None or lines > 0, speaking or lines > 0
        if domain is None:
            # A file of sentences says what is to be heard.
            whisper = whisper or NO_WHISPER
        settings = hearing_settings(adapted, whisper, whisper_only, recognizer) if self._hearing else {}
        settings |= {"llm": llm_setting(llm), "dry_run": dry_run}
        settings |= {"speaking": self._speaking, "log_audio": log_audio, "voice": voice_setting(voice)}
        files = {"sentences": sentences, "data": data}
        settings |= {name: os.path.abspath(path) for name, path in files.items() if path}
        settings["hooks"] = hooks_by_name(hooks)
        self._token = secrets.token_hex(16) if lines else None
        if lines:
            settings["live"] = {"transports": {"program": 0}, "access": {"token": self._token}, "most": lines}
        self._calls: set[Call] = set()
        with contextlib.ExitStack() as undo:
            self._events = undo.enter_context(contextlib.closing(Events()))
            path = None if domain is None else os.fspath(domain)
            self._runtime = Runtime(path, settings, db, script, processes, listener=self._events)
            undo.callback(self._runtime.close)
            self._name, self._client = self._runtime.domain_name, self._runtime.client
            if lines:
                self._client.request("open_lines", "", {"now": call_clock()})
                undo.callback(self._close_lines)
            self._undo = undo.pop_all()

    def call(
        self,
        *,
        now: datetime | str | None = None,
        recording: FilePath | None = None,
        caller: str | None = None,
        variables: Variables | None = None,
        outgoing: bool = False,
    ) -> "Call":
        """Opens a call. `now` is its clock, and `recording` a WAV file to write both sides to.

        `caller` is the number that it comes from, and `variables` are for the task file's `$[name]`.
        An `outgoing` call goes as one that was dialled to that number would, though no phone rings.
        """
        if not self._name:
            raise HubbubError("a call needs a domain")
        if recording and not self._speaking:
            raise HubbubError("recording a call needs System(..., speaking=True)")
        file = recording and os.path.abspath(recording)
        facts = _facts(caller, variables) | {"outgoing": outgoing or None}
        return Call(self, now, {"speaking": self._speaking or None, "recording": file, **facts})

    def connect(self, *, rate: int = 16000, caller: str | None = None, variables: Variables | None = None) -> LiveCall:
        """Opens a live call, whose sound goes both ways at this `rate`. It raises if every line is busy."""
        return LiveCall(*self._way_in(rate, caller, variables))

    def _way_in(self, rate: int, caller: str | None, variables: Variables | None) -> tuple[tuple[str, int], Keys]:
        """Give the address of the lines, and a call's first message. An audio server that was restarted opens anew."""
        if not self._token:
            raise HubbubError("a live call needs System(..., lines=1) or more")
        start = {"token": self._token, "rate": check_rate(rate), **_facts(caller, variables)}
        host, _, port = self._client.request("reopen_lines", "", {})["addresses"]["program"].rpartition(":")
        return (host, int(port)), start

    def _close_lines(self) -> None:
        """End the live calls, and give the hub a moment to finish with them."""
        with contextlib.suppress(HubbubError):
            self._client.request("close_lines", "", {}, timeout=4)
        deadline = time.monotonic() + 1
        while self._events.has_calls and time.monotonic() < deadline:
            time.sleep(0.01)

    def record(self, reference: str) -> Record | None:
        """Reads the domain's saved record with this reference, if there is one. It asks for no PIN."""
        return read_record(self._runtime.database, self._name or "", str(reference))

    def subscribe(self, subscriber: Subscriber) -> Subscriber:
        """Has a function called with each `Event` of every call. It can be a decorator."""
        self._events.subscribers.append(subscriber)
        return subscriber

    def unsubscribe(self, subscriber: Callable[[Event], object]) -> None:
        self._events.subscribers.remove(subscriber)

    def listen(self, file: Audio, *, now: datetime | str | None = None, rate: int | None = None) -> Hearing:
        """Hears audio as the first turn of a new call, which then ends with nothing said or saved."""
        with Call(self, now, {"only_listen": True}) as call:
            token = call._send_file(file, rate)
        if "error" in token:
            raise HubbubError(f"{name_of(file)}: {token['error']}")
        return hearing_from(name_of(file), token)

    def reload(self) -> list[str]:
        """Takes up the domain's edited files, and names them. A mistake raises once, and changes nothing."""
        return self._runtime.reloader.reload()

    def process_ids(self) -> dict[str, list[int]]:
        """The servers that run as processes, by name, and "hub" if that does."""
        return self._runtime.launcher.process_ids()

    def close(self) -> None:
        try:
            for call in list(self._calls):
                call._hang_up(timeout=0.5)
        finally:
            self._undo.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Call:
    """One conversation, made by `System.call`. Input that is refused raises, and the call goes on."""

    def __init__(self, system: System, now: datetime | str | None, keys: Keys) -> None:
        self.id = uuid.uuid4().hex
        self.caller: str | None = keys.get("caller")
        self.variables: dict[str, Any] = dict(keys.get("variables") or {})
        self._system, self._one_turn = system, threading.Lock()
        self._played: list[Keys] = []
        try:
            clock = call_clock(datetime.fromisoformat(str(now)) if now else None)
        except ValueError:
            raise HubbubError(f"now is a datetime, or text such as 2019-03-01T09:00, not {now!r}") from None
        system._calls.add(self)
        if keys.get("speaking"):
            system._events.sounds[self.id] = queue.SimpleQueue()
        try:
            self.greeting = turn_from(self._request("new_call", {"domain": system._name, "now": clock, **keys}))
        except HubbubError:
            self.hang_up()
            raise

    @property
    def audio(self) -> bytes:
        """The latest reply, or the greeting, as the contents of a WAV file."""
        if not self._system._speaking:
            raise HubbubError("a reply's audio needs System(..., speaking=True)")
        rate = self._played[0]["rate"] if self._played else 16000
        return as_wav(b"".join(piece["payload"] for piece in self._played), rate)

    def say(self, text: str) -> Turn:
        """A typed turn."""
        text = check_length(text).encode(errors="replace").decode()
        if (words := len(spoken_words(text))) > MAX_WORDS:
            raise HubbubError(f"a line of {words} words is over the limit of {MAX_WORDS}")
        return turn_from(self._request("typed_turn", {"text": text}))

    def play(self, file: Audio, *, rate: int | None = None) -> Turn:
        """A spoken turn, from an audio file or its bytes. With a `rate`, the bytes are bare 16-bit mono samples."""
        return turn_from(self._send_file(file, rate), spoken=True)

    def hang_up(self) -> None:
        self._hang_up(timeout=10)

    def _hang_up(self, timeout: float) -> None:
        if self in self._system._calls:
            self._system._calls.discard(self)
            self._system._events.sounds.pop(self.id, None)
            with contextlib.suppress(HubbubError):
                self._system._client.request("hang_up", self.id, {}, timeout)

    def _send_file(self, file: Audio, rate: int | None) -> Keys:
        if not self._system._hearing:
            raise HubbubError("hearing audio needs System(..., hearing=True)")
        with as_file(file, rate) as path:
            return self._request("recorded_turn", {"file": path})

    def _request(self, program: str, keys: Keys) -> Keys:
        if self not in self._system._calls:
            raise HubbubError("this call has been hung up")
        with self._one_turn:
            sound = self._system._events.sounds.get(self.id)
            token = self._system._client.request(program, self.id, keys)
            if sound:
                self._played = []
                # The hub's report of the reply may come a moment after the reply.
                with contextlib.suppress(queue.Empty):
                    self._played += iter(lambda: sound.get(timeout=2), None)
        return token

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # After Ctrl-C a turn may still be running, and nobody wants to wait for it.
        self._hang_up(timeout=0.5 if kind else 10)
