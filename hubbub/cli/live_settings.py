"""From the flags of a command that takes live calls to its servers' settings."""

import ipaddress
import os
from argparse import Namespace
from collections.abc import Sequence

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.cli.output import Output
from hubbub.hearing import access_secrets, certificate_settings, hearing_settings, llm_setting, sip_settings
from servers.audio.transports.sip.messages import UDP
from servers.audio.transports.sip.registration import registrar_of
from servers.messages.calls import call_clock
from servers.wyoming.address import voice_setting


def line_settings(args: Namespace) -> Keys:
    for flag, networks in (("--allow", args.allow), ("--trust", args.trust)):
        for network in networks:
            try:
                ipaddress.ip_network(network, strict=False)
            except ValueError:
                raise HubbubError(f"{flag} takes an address or a network such as 192.0.2.0/24, not {network}") from None
    access = {"host": args.host, "allow": args.allow, "origins": args.origin, "public_url": args.public_url}
    access |= {"trust": args.trust, "extensions": args.extension}
    access |= access_secrets() | certificate_settings(args.certificate, args.certificate_key)
    access |= sip_settings(args.public_address, args.srtp, args.sip_ca, args.codec, args.rtp_ports)
    access["register"] = args.register or None
    _check_sip(args, access)
    ports = {"web": args.port, "audiosocket": args.audiosocket, "sip": args.sip, "sip_tls": args.sip_tls}
    transports = {name: port for name, port in ports.items() if port is not None}
    return {"transports": transports, "access": access, "most": args.lines}


def _check_sip(args: Namespace, access: Keys) -> None:
    if args.sip_tls is not None and not args.certificate:
        raise HubbubError("--sip-tls needs --certificate")
    if args.register:
        is_udp = registrar_of(args.register, access["trunk_credentials"]).transport == UDP
        if args.sip is None and (is_udp or args.sip_tls is None):
            raise HubbubError("--register needs --sip, such as --sip 5060")


def live_settings(args: Namespace, lines: Keys) -> Keys:
    settings = hearing_settings(args.adapted, args.whisper, args.whisper_only, args.recognizer)
    settings |= {"speaking": True, "live": lines | {"now": args.now and call_clock(args.now)}}
    settings["voice"] = voice_setting(args.voice)
    settings["llm"] = llm_setting(args.llm)
    settings["data"] = args.data and os.path.abspath(args.data)
    return settings


def announce_lines(
    output: Output,
    domain: str | None,
    addresses: Keys,
    with_numbers: Sequence[str] = (),
    limits: tuple[int, int] | None = None,
) -> None:
    """Say where calls are taken. `limits` are the lines that the machine should hold, and those that are allowed."""
    listed = [f"  {name}: {address}" for name, address in addresses.items()]
    listed += [f"  {name}: {addresses['web']}{name}/" for name in dict.fromkeys(with_numbers)]
    if os.environ.get("HUBBUB_TOKEN"):
        listed.append("  Add ?token= and the value of HUBBUB_TOKEN to the page's address.")
    if limits:
        listed.append(f"This machine should hold about {limits[0]} lines, and --lines allows {limits[1]}.")
        addresses = addresses | {"capacity": limits[0]}
    output.write(addresses, "\n".join([f"Taking {domain} calls. Ctrl-C stops.", *listed]))
