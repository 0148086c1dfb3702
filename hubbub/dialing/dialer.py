"""The Python API for placing calls."""

import contextlib
import hashlib
import json
import logging
import os
import threading
import time
import uuid
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet
from zoneinfo import ZoneInfo

import phonenumbers

from hub.errors import HubbubError, Place
from hubbub.dialing.callees import Callee, callee_of, number_column, number_to_dial, read_list
from hubbub.dialing.limits import Limits
from hubbub.dialing.phones import LivePhones
from hubbub.dialing.run import Dialled, Run
from hubbub.hearing import FilePath, access_secrets, certificate_settings, hearing_settings, llm_setting, sip_settings
from hubbub.runtime import Runtime
from hubbub.system import GivenHooks, hooks_by_name
from servers.audio.transports.sip.destination import read_address
from servers.audio.transports.sip.digest import user_and_password
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.given import TooLateError, given_values
from servers.domain.hours import Hours
from servers.domain.phrases import Phrase
from servers.domain.queries import zone_of
from servers.domain.zones import zone_named
from servers.english.details import COUNTRY
from servers.folders import default_database_url
from servers.messages.calls import call_clock
from servers.messages.dialing import Order
from servers.storage.engines import open_store
from servers.wyoming.address import voice_setting

BY_NUMBER = "callee"
_TWILIO_PORT = 8000
_MOST_MISTAKES_SHOWN = 10

log = logging.getLogger("hubbub.dial")


class Dialer:
    """Places a domain's calls, by SIP or by `twilio`. Close it, or use it in a `with` block.

    The arguments are the flags of `hubbub dial`, which docs/reference/dialing.md describes. Those from `db` on are
    as in `System`. Threads can share it, and take turns.
    """

    def __init__(
        self,
        domain: FilePath,
        *,
        trunk: str | None = None,
        twilio: bool = False,
        caller_id: str | None = None,
        host: str = "127.0.0.1",
        port: int | None = None,
        public_url: str | None = None,
        certificate: FilePath | None = None,
        certificate_key: FilePath | None = None,
        public_address: str | None = None,
        rtp_ports: str | None = None,
        srtp: str = "auto",
        sip_ca: FilePath | None = None,
        codec: str | Sequence[str] = (),
        country: str = COUNTRY,
        at_once: int = 1,
        per_minute: float = 30,
        hours: str | Sequence[str] = (),
        zone: str | None = None,
        ring: float = 30,
        retries: int = 0,
        retry_after: float = 30,
        voicemail: bool = False,
        now: datetime | None = None,
        db: str | None = None,
        script: FilePath | None = None,
        data: FilePath | None = None,
        voice: FilePath | None = None,
        processes: bool = False,
        adapted: FilePath | None = None,
        whisper: FilePath | None = None,
        whisper_only: bool = False,
        recognizer: str | None = None,
        llm: str | None = None,
        log_audio: bool = True,
        hooks: GivenHooks = (),
    ) -> None:
        data = os.path.abspath(data) if data else None
        self._domain, self._country, self._now = Domain(os.fspath(domain), data), country.upper(), now
        if self._country not in phonenumbers.SUPPORTED_REGIONS:
            raise HubbubError(f"{country} is not a country's code of two letters, such as US or GB")
        if min(at_once, per_minute, ring) <= 0:
            raise HubbubError("the calls at once, the calls a minute and the seconds to ring must be above 0")
        self._zone = _business_zone(self._domain)
        hours_zone = zone_named(zone) if zone and zone != BY_NUMBER else self._zone
        calling_hours = _calling_hours([hours] if isinstance(hours, str) else hours)
        self._limits = Limits(
            at_once, per_minute, retries, 60 * retry_after, calling_hours, hours_zone, zone == BY_NUMBER
        )
        self._has_a_route = bool(trunk or twilio)
        access = {"host": host, "public_url": public_url, "trunk": trunk}
        access |= {"caller_id": caller_id and number_to_dial(caller_id, self._country), **access_secrets()}
        access |= certificate_settings(certificate, certificate_key)
        access |= sip_settings(public_address, srtp, sip_ca, codec, rtp_ports)
        transports = _twilio_line(access, port) if twilio else _sip_line(access, port)
        live = {"transports": transports, "access": access | {"takes_calls": False}, "most": at_once}
        settings = {"speaking": True, "live": live | {"now": now and call_clock(now)}, "log_audio": log_audio}
        settings |= {
            "voice": voice_setting(voice),
            "llm": llm_setting(llm),
            "data": data,
            "hooks": hooks_by_name(hooks),
        }

        def start() -> Runtime:
            hearing = hearing_settings(adapted, whisper, whisper_only, recognizer)
            return Runtime(os.fspath(domain), settings | hearing, db, script, processes)

        self._phones = LivePhones(start, Order("", "", ring, voicemail=voicemail), self._clock)
        self._engine, self._turn = open_store(db or default_database_url()), threading.RLock()
        self._runs: WeakSet[Generator[Dialled, None, None]] = WeakSet()

    def dial(self, number: str, variables: Mapping[str, Any] | None = None, *, batch: str | None = None) -> Dialled:
        """Call one number, and give the result. Only with a `batch` is a call that was made before not made again."""
        callee = self._checked(callee_of({**(variables or {}), "": number}, "", self._country))
        [result] = self._run([callee], uuid.uuid4().hex if batch is None else batch)
        return result

    def dial_all(
        self,
        callees: FilePath | Iterable[Mapping[str, Any]],
        variables: Mapping[str, Any] | None = None,
        *,
        batch: str | None = None,
        column: str | None = None,
    ) -> Iterator[Dialled]:
        """Call each row of a file or a list, and give the results as they come. `variables` are for all the rows.

        Every row is checked before any is called. One that was called before, in the same `batch`, is not called again.
        """
        rows: list[tuple[Place, Mapping[str, Any]]]
        if isinstance(callees, str | os.PathLike):
            column, lines = read_list(Path(callees), column, self._domain.task.outgoing)
            rows = [(Place(os.fspath(callees), line), row) for line, row in lines.items()]
        else:
            rows = [(Place("the list", line), row) for line, row in enumerate(callees, 1)]
            column = column or (number_column(list(rows[0][1]), None) if rows else "")
        checked, mistakes = [], []
        for place, row in rows:
            given = {name: cell for name, cell in row.items() if cell not in (None, "")}
            try:
                checked.append(self._checked(callee_of({**(variables or {}), **given}, column, self._country, place)))
            except HubbubError as error:
                mistakes.append(f"{place}: {error}")
        if mistakes:
            count = f"nobody was called, since {len(mistakes)} of {len(rows)} rows cannot be"
            raise HubbubError("\n".join([*mistakes[:_MOST_MISTAKES_SHOWN], count]))
        self._runs.add(run := self._run(checked, batch or ""))
        return run

    def close(self) -> None:
        """End any calls that are under way, and store their results."""
        self._phones.hang_up()
        for run in list(self._runs):
            run.close()
        self._phones.close()
        self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, callees: list[Callee], batch: str) -> Generator[Dialled, None, None]:
        by_key: dict[str, Callee] = {}
        for callee in callees:
            if (first := by_key.setdefault(self._key(callee, batch), callee)) is not callee:
                log.warning("%s: this is the same call as %s, and is made once", callee.place, first.place)
        ahead = self._now.replace(tzinfo=self._now.tzinfo or self._zone).timestamp() - time.time() if self._now else 0
        with self._turn:
            run = Run(self._engine, self._domain.name, batch, self._phones, self._limits, self._why_too_late, ahead)
            yield from run.results(by_key)

    def _key(self, callee: Callee, batch: str) -> str:
        """Name a call by its number and what it is about, so that a list may be sorted or annotated between runs."""
        task = self._domain.task
        frame, variables = task.outgoing, callee.variables.items()
        about = {
            name: str(value) for name, value in variables if name in task.variables or (frame and frame.slot(name))
        }
        identity = json.dumps([self._domain.name, batch, callee.number, about], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()

    def _checked(self, callee: Callee) -> Callee:
        if not (self._has_a_route or callee.number.startswith(("sip:", "sips:"))):
            raise HubbubError("to call a phone number, give --trunk HOST or --twilio")
        self._why_too_late(callee)
        return callee

    def _why_too_late(self, callee: Callee) -> str | None:
        """Try a callee's variables on the outgoing frame. A day that has passed spoils only its own call."""
        try:
            if frame := self._domain.task.outgoing:
                given_values(frame, callee.variables, self._clock())
        except TooLateError as error:
            return str(error)
        return None

    def _clock(self) -> str:
        now = self._now or datetime.now().astimezone()
        return call_clock((now.astimezone(self._zone) if now.tzinfo else now).replace(tzinfo=None))


def _business_zone(domain: Domain) -> ZoneInfo | None:
    if not isinstance(domain.task.zone, Phrase):
        return domain.task.zone
    with contextlib.closing(DomainData(domain)) as data:
        return zone_of(domain.task, data)


def _calling_hours(written: Sequence[str]) -> Hours:
    try:
        return Hours(*written)
    except ValueError as error:
        raise HubbubError(f"the calling hours: {error}") from None


def _twilio_line(access: dict[str, Any], port: int | None) -> dict[str, int]:
    needs = {"twilio_account": "HUBBUB_TWILIO_ACCOUNT", "twilio_token": "HUBBUB_TWILIO_TOKEN"}
    needs |= {"public_url": "--public-url", "caller_id": "--caller-id"}
    if missing := [name for setting, name in needs.items() if not access[setting]]:
        raise HubbubError(f"calling by Twilio needs {' and '.join(missing)}")
    if access["trunk"]:
        raise HubbubError("give either --trunk or --twilio")
    return {"web": _TWILIO_PORT if port is None else port}


def _sip_line(access: dict[str, Any], port: int | None) -> dict[str, int]:
    if not access["trunk"]:
        # Any address in a list could ask for the password's digest.
        access["trunk_credentials"] = None
    elif read_address(access["trunk"], "a trunk").user:
        raise HubbubError("a trunk is a host with no user, which goes in HUBBUB_TRUNK_CREDENTIALS")
    elif access["trunk_credentials"]:
        user_and_password(access["trunk_credentials"])
    return {"sip": port or 0}
