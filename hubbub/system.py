"""The Python API for holding conversations."""

import contextlib
import os
import uuid
from collections.abc import Mapping
from datetime import datetime
from typing import Self

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.hearing import NO_WHISPER, FilePath, hearing_settings, llm_setting
from hubbub.runtime import Runtime
from hubbub.turns import Hearing, Turn, hearing_from, turn_from
from servers.english.normalise import spoken_words
from servers.messages.calls import call_clock
from servers.phoenix.search import MAX_WORDS, check_length
from servers.wyoming.address import voice_setting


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
    ) -> None:
        if (domain is None) == (sentences is None):
            raise HubbubError("name either a domain or a file of sentences")
        self._hearing, self._speaking = hearing or domain is None, speaking
        if domain is None:
            # A file of sentences says what is to be heard.
            whisper = whisper or NO_WHISPER
        settings = hearing_settings(adapted, whisper, whisper_only, recognizer) if self._hearing else {}
        settings |= {"speaking": speaking, "log_audio": log_audio, "voice": voice_setting(voice)}
        settings |= {"llm": llm_setting(llm), "dry_run": dry_run}
        files = {"sentences": sentences, "data": data}
        settings |= {name: os.path.abspath(path) for name, path in files.items() if path}
        self._runtime = Runtime(None if domain is None else os.fspath(domain), settings, db, script, processes)
        self._name, self._client = self._runtime.domain_name, self._runtime.client
        self._calls: set[Call] = set()

    def call(
        self,
        *,
        now: datetime | str | None = None,
        recording: FilePath | None = None,
        caller: str | None = None,
        variables: Mapping[str, str | float] | None = None,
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
        facts = {"caller": caller, "variables": dict(variables) if variables else None, "outgoing": outgoing or None}
        return Call(self, now, {"speaking": self._speaking or None, "recording": file, **facts})

    def listen(self, file: FilePath, *, now: datetime | str | None = None) -> Hearing:
        """Hears a file as the first turn of a new call, which then ends with nothing said or saved."""
        with Call(self, now, {"only_listen": True}) as call:
            token = call._send_file(file)
        if "error" in token:
            raise HubbubError(f"{file}: {token['error']}")
        return hearing_from(os.fspath(file), token)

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
            self._runtime.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Call:
    """One conversation, made by `System.call`. Input that is refused raises, and the call goes on."""

    def __init__(self, system: System, now: datetime | str | None, keys: Keys) -> None:
        self.id = uuid.uuid4().hex
        self._system = system
        try:
            clock = call_clock(datetime.fromisoformat(str(now)) if now else None)
        except ValueError:
            raise HubbubError(f"now is a datetime, or text such as 2019-03-01T09:00, not {now!r}") from None
        system._calls.add(self)
        try:
            self.greeting = turn_from(self._request("new_call", {"domain": system._name, "now": clock, **keys}))
        except HubbubError:
            self.hang_up()
            raise

    def say(self, text: str) -> Turn:
        """A typed turn."""
        text = check_length(text).encode(errors="replace").decode()
        if (words := len(spoken_words(text))) > MAX_WORDS:
            raise HubbubError(f"a line of {words} words is over the limit of {MAX_WORDS}")
        return turn_from(self._request("typed_turn", {"text": text}))

    def play(self, file: FilePath) -> Turn:
        """A spoken turn, from an audio file."""
        return turn_from(self._send_file(file), spoken=True)

    def hang_up(self) -> None:
        self._hang_up(timeout=10)

    def _hang_up(self, timeout: float) -> None:
        if self in self._system._calls:
            self._system._calls.discard(self)
            with contextlib.suppress(HubbubError):
                self._system._client.request("hang_up", self.id, {}, timeout)

    def _send_file(self, file: FilePath) -> Keys:
        if not self._system._hearing:
            raise HubbubError("hearing audio needs System(..., hearing=True)")
        return self._request("recorded_turn", {"file": os.path.abspath(file)})

    def _request(self, program: str, keys: Keys) -> Keys:
        if self not in self._system._calls:
            raise HubbubError("this call has been hung up")
        return self._system._client.request(program, self.id, keys)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # After Ctrl-C a turn may still be running, and nobody wants to wait for it.
        self._hang_up(timeout=0.5 if kind else 10)
