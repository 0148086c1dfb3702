"""The launcher's settings for a system that hears."""

import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.operating.settings import LINE_SECRETS
from servers.audio.transports.certificate import client_context, server_context
from servers.domain.files import Domain
from servers.english.recognition import WHISPER_MODEL
from servers.messages.calls import CODECS, RTP_PORTS, SRTP_CHOICES
from servers.models.catalogue import CATALOGUE
from servers.models.store import MissingModelError
from servers.wyoming.address import recognizer_address

FilePath = str | os.PathLike[str]
NO_WHISPER = "none"
_ENGINE_SETTINGS = {"Recognizer": "task_recognizer", "Front_End": "has_front_ends"}

log = logging.getLogger("hubbub.hearing")


def engine_settings(domain: Domain | None) -> Keys:
    """Tell the script and the audio server which kinds of engine the task file names."""
    named = domain.task.engines if domain else {}
    return {setting: True for line, setting in _ENGINE_SETTINGS.items() if line in named}


def hearing_settings(
    adapted: FilePath | None, whisper: FilePath | None, whisper_only: bool, recognizer: str | None = None
) -> Keys:
    if recognizer:
        recognizer_address(recognizer)
    if whisper_only and whisper in (None, "", NO_WHISPER):
        raise HubbubError(f"Whisper alone needs the folder of its model, or a name: --whisper {WHISPER_MODEL}")
    if whisper == NO_WHISPER:
        whisper = None
    elif not whisper:
        whisper = WHISPER_MODEL if not recognizer and _has_default_model() else None
    elif os.path.isdir(whisper) or whisper not in CATALOGUE:
        whisper = os.path.abspath(whisper)
    settings: Keys = {"hearing": True, "whisper": whisper, "whisper_only": whisper_only, "recognizer": recognizer}
    if adapted:
        from servers.acoustics.transforms import FILE_NAME as VOICES
        from servers.language_model.adaptation import FILE_NAME as LANGUAGE

        has_voices = Path(adapted, VOICES).exists()
        if not (has_voices or Path(adapted, LANGUAGE).exists()):
            raise HubbubError(f"there is no {VOICES} or {LANGUAGE} in {adapted}; hubbub adapt makes them")
        settings |= {"adapted": os.path.abspath(adapted), "adapted_voices": has_voices}
    return settings


def access_secrets() -> Keys:
    """Read what the lines take from the environment, so that it shows in no list of processes."""
    return {name: os.environ.get(f"HUBBUB_{name.upper()}") or None for name in LINE_SECRETS}


def certificate_settings(certificate: FilePath | None, key: FilePath | None) -> Keys:
    """Check a certificate and its key before anything starts."""
    files = [os.path.abspath(file) if file else None for file in (certificate, key)]
    server_context(*files)
    return {"certificate": files[0], "certificate_key": files[1]}


def sip_settings(
    public_address: str | None, srtp: str, sip_ca: FilePath | None, codec: str | Sequence[str], rtp_ports: str | None
) -> Keys:
    """Check what SIP calls in both directions share, before anything starts."""
    if srtp not in SRTP_CHOICES:
        raise HubbubError(f"srtp is one of {', '.join(SRTP_CHOICES)}, not {srtp}")
    codecs = [name.upper().replace(".", "") for name in ([codec] if isinstance(codec, str) else codec)] or list(CODECS)
    if unknown := set(codecs) - set(CODECS):
        raise HubbubError(f"--codec is one of {', '.join(CODECS)}, not {min(unknown)}")
    if public_address and not re.fullmatch(r"[\w.-]+|[\da-f]*:[\da-f]*:[\da-f:]*", public_address, re.ASCII | re.I):
        raise HubbubError(f"--public-address takes an address or a host's name, with no port, not {public_address}")
    authorities = os.path.abspath(sip_ca) if sip_ca else None
    if authorities:
        client_context(authorities, None, None)
    reached_at = {"public_address": public_address or None, "rtp_ports": _port_range(rtp_ports)}
    return reached_at | {"srtp": srtp, "sip_ca": authorities, "codecs": codecs}


def _port_range(text: str | None) -> tuple[int, int]:
    if not text:
        return RTP_PORTS
    found = re.fullmatch(r"(\d{1,5}) *- *(\d{1,5})", text.strip(), re.ASCII)
    first, last = map(int, found.groups()) if found else (0, 0)
    if not 0 < first + first % 2 < last <= 65535:
        raise HubbubError(f"--rtp-ports takes a range such as 20000-20099, with an even port and the next, not {text}")
    return first, last


def llm_setting(url: str | None) -> str | None:
    """Check the language model's URL, and what the environment says of it, before anything starts."""
    if url:
        from servers.parser.llm.settings import read_settings

        read_settings(url)
    return url


def _has_default_model() -> bool:
    """Make the neural recognizer's model ready, fetching it the first time. Without it the decoders work alone."""
    from servers.recognizer.whisper_conversion import converted

    try:
        converted(WHISPER_MODEL)
    except MissingModelError as error:
        log.warning("only the domain's own words can be heard, since %s", error)
        return False
    return True
