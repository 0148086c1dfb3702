"""The kinds of value that flags take, and the groups of flags that several commands have."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from datetime import date, datetime, time
from functools import partial

from servers.messages.calls import SRTP_CHOICES, digits_dialled

DOMAIN_HELP = "a built-in domain's name, or a task file or its folder"
MOST_SECONDS = 86_400
MOST_DAYS = 36_500


def number(kind: type[float], wanted: str, holds: Callable[[float], bool]) -> Callable[[str], float]:
    """Make the type of a flag that takes an int or a float in plain digits. `wanted` describes it in the error."""

    def convert(text: str) -> float:
        digits = text if kind is int else text.replace(".", "", 1)
        if not digits.isdecimal() or not holds(kind(text)):
            raise ArgumentTypeError(f"{text} is not {wanted}")
        return kind(text)

    return convert


def count(most: int | None = None) -> Callable[[str], float]:
    return number(int, f"a number from 1 {f'to {most}' if most else 'up'}", lambda n: 1 <= n <= (most or math.inf))


port = number(int, "a port from 0 to 65535", lambda n: n <= 65535)
seconds = number(float, f"a number of seconds from 0 to {MOST_SECONDS}", lambda n: n <= MOST_SECONDS)
days = number(float, f"a number of days above 0, and up to {MOST_DAYS}", lambda n: 0 < n <= MOST_DAYS)


def clock(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text} is not a date and time such as 2019-03-01T09:00") from None


def fraction(text: str) -> float:
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        share = -1
    if not 0 <= share <= 1:
        raise ArgumentTypeError(f"{text} is not a share such as 0.2 or 20%")
    return share


def _moment(of_a_day: time, text: str) -> float:
    try:
        is_a_day = len(text) <= len("2019-03-01")
        when = datetime.combine(date.fromisoformat(text), of_a_day) if is_a_day else datetime.fromisoformat(text)
        return when.timestamp()
    except (ValueError, OverflowError):
        raise ArgumentTypeError(f"{text} is not a date such as 2019-03-01, or 2019-03-01T09:00") from None


def add_dates(command: ArgumentParser) -> None:
    """Add the flags that pick calls by date. They give seconds since 1970."""
    command.add_argument("--since", metavar="DATE", type=partial(_moment, time.min), help="from this day or time")
    command.add_argument("--until", metavar="DATE", type=partial(_moment, time.max), help="to this day's end, or time")


def add_line_flags(command: ArgumentParser) -> None:
    command.add_argument("--port", metavar="N", type=port, default=8000, help="the page and WebSockets (8000)")
    command.add_argument("--audiosocket", metavar="N", type=port, help="a TCP port for Asterisk")
    command.add_argument("--sip", metavar="N", type=port, help="a port for SIP over UDP and TCP")
    command.add_argument("--sip-tls", metavar="N", type=port, help="a port for SIP over TLS, with --certificate")
    command.add_argument("--register", metavar="HOST", help="a SIP provider to register with, or tls://HOST")
    add_sip_flags(command)
    command.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    command.add_argument("--allow", metavar="NET", action="append", default=[], help="admit only these addresses")
    command.add_argument("--trust", metavar="NET", action="append", default=[], help="SIP peers that vouch for callers")
    command.add_argument("--extension", metavar="NAME", action="append", default=[], help="a caller, or many, as 2XX")
    command.add_argument("--origin", metavar="URL", action="append", default=[], help="another site that may call")
    command.add_argument("--public-url", metavar="URL", help="the https address in front of --port")
    command.add_argument("--lines", metavar="N", type=count(256), default=16, help="the most calls at once (16)")
    add_certificate_flags(command)


def add_sip_flags(command: ArgumentParser) -> None:
    command.add_argument("--public-address", metavar="HOST", help="at which SIP peers reach this machine behind NAT")
    command.add_argument("--rtp-ports", metavar="FIRST-LAST", help="for SIP calls' sound, two a call (20000-20999)")
    command.add_argument(
        "--srtp", choices=SRTP_CHOICES, default="auto", help="when SIP calls' sound is encrypted (auto)"
    )
    command.add_argument("--codec", metavar="NAME", action="append", default=[], help="PCMU, PCMA or G722 (all three)")
    command.add_argument("--sip-ca", metavar="FILE", help="the authorities for SIP peers' certificates (the system's)")


def add_certificate_flags(command: ArgumentParser) -> None:
    command.add_argument("--certificate", metavar="FILE", help="speak TLS, with this certificate and its chain in PEM")
    command.add_argument("--certificate-key", metavar="FILE", help="its private key, if that is in another file")


def add_hearing_flags(command: ArgumentParser) -> None:
    command.add_argument("--adapted", metavar="FOLDER", help="models from hubbub adapt")
    command.add_argument(
        "--whisper", metavar="MODEL", help="a Whisper model's folder, a name from hubbub models, or none"
    )
    command.add_argument("--whisper-only", action="store_true", help="recognize by that model alone")
    command.add_argument("--recognizer", metavar="ADDRESS", help="a Wyoming server in Whisper's place: tcp://HOST:PORT")


def number_and_domain(text: str) -> str:
    number, _, domain = map(str.strip, text.partition("="))
    if not (digits_dialled(number) and domain):
        raise ArgumentTypeError(f"{text} is not a number and its domain, such as +13035550100=coffee")
    return f"{number}={domain}"


def _variable(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip().isidentifier()):
        raise ArgumentTypeError(f"{text} is not a name and a value, such as day=2019-03-05")
    return name.strip(), value.strip()


def add_variables_flag(command: ArgumentParser) -> None:
    meaning = "a variable of the call"
    command.add_argument("--set", metavar="NAME=VALUE", type=_variable, action="append", default=[], help=meaning)


def add_recording_flag(command: ArgumentParser) -> None:
    command.add_argument("--no-audio", action="store_true", help="keep no sound in the call log")


def add_voice_flag(command: ArgumentParser) -> None:
    command.add_argument("--voice", metavar="PATH", help="a built voice, a Piper .onnx file, or tcp://HOST:PORT")


def add_llm_flag(command: ArgumentParser) -> None:
    command.add_argument("--llm", metavar="URL", help="an OpenAI-compatible server, for turns that are not understood")


def add_retention_flag(command: ArgumentParser) -> None:
    command.add_argument("--keep-days", metavar="DAYS", type=days, help="purge the domain's calls at this age")


def add_service_flags(command: ArgumentParser) -> None:
    command.add_argument("--drain", metavar="SECONDS", type=seconds, default=60, help="for calls after SIGTERM (60)")
    command.add_argument("--monitor", metavar="N", type=port, help="a port for /healthz, /readyz and /metrics")
    command.add_argument("--monitor-host", metavar="HOST", default="127.0.0.1", help="its address (127.0.0.1)")
