"""The commands for calls that go out."""

from pathlib import Path

from hubbub.cli.arguments import flags
from hubbub.cli.arguments.commands import Commands
from hubbub.cli.arguments.flags import DOMAIN_HELP


def add_to(commands: Commands) -> None:
    dial = commands.add("dial", "dial", "Call a number, or each in a list, by SIP or Twilio.", hub=True)
    dial.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    dial.add_argument("number", metavar="NUMBER", help="a phone number, a sip: address, or a CSV or xlsx file of them")
    flags.add_variables_flag(dial)
    dial.add_argument("--batch", metavar="NAME", help="a call is made once under each name")
    dial.add_argument("--voicemail", action="store_true", help="leave the domain's message on an answering machine")
    dial.add_argument("--out", metavar="CSV", type=Path, help="write the results here too")

    line = dial.add_argument_group("the line")
    line.add_argument("--trunk", metavar="HOST", help="the PBX or SIP provider, as host, host:port or tls://host")
    line.add_argument("--twilio", action="store_true", help="call by Twilio")
    line.add_argument("--caller-id", metavar="NUMBER", help="the number that the callee sees")
    line.add_argument("--host", default="127.0.0.1", help="this machine's address to use (127.0.0.1)")
    line.add_argument("--port", metavar="N", type=flags.port, help="for SIP (any), or for Twilio's streams (8000)")
    line.add_argument("--public-url", metavar="URL", help="the https address in front of --port, for Twilio")

    limits = dial.add_argument_group("limits")
    rate = flags.number(float, "a number above 0, and up to 6000", lambda n: 0 < n <= 6000)
    retries = flags.number(int, "a number from 0 to 10", lambda n: n <= 10)
    minutes = flags.number(float, "a number of minutes up to a week's", lambda n: n <= 7 * 24 * 60)
    limits.add_argument("--at-once", metavar="N", type=flags.count(256), default=1, help="the most calls at once (1)")
    limits.add_argument("--per-minute", metavar="N", type=rate, default=30, help="the most calls begun a minute (30)")
    limits.add_argument("--hours", action="append", default=[], help='when to call, as "Mon-Fri 9:00-18:00"')
    limits.add_argument("--zone", help="of the hours: a time zone, or callee to go by the number (the domain's)")
    limits.add_argument("--ring", metavar="SECONDS", type=flags.count(600), default=30, help="how long to ring (30)")
    limits.add_argument("--retries", metavar="N", type=retries, default=0, help="if no person answers (0)")
    limits.add_argument("--retry-after", metavar="MINUTES", type=minutes, default=30, help="between two tries (30)")
    flags.add_certificate_flags(dial)
    flags.add_sip_flags(dial)
    flags.add_hearing_flags(dial)
    flags.add_recording_flag(dial)
    flags.add_voice_flag(dial)
    flags.add_llm_flag(dial)

    listed = commands.group("do-not-call", "Keep the list of numbers that are not to be called.")
    listed.add("list", "dial", "Show the numbers.", uses=["--db"]).set_defaults(function="show")
    add = listed.add("add", "dial", "Put numbers on the list.", uses=["--db"])
    remove = listed.add("remove", "dial", "Take numbers off the list.", uses=["--db"])
    for command in (add, remove):
        command.add_argument("inputs", metavar="NUMBER", nargs="+", help="a number, or a CSV or xlsx file of them")
    for command in (dial, add, remove):
        command.add_argument("--country", metavar="CODE", default="US", help="of numbers that have no + (US)")
        command.add_argument("--column", metavar="NAME", help="the file's column of numbers, if that is not clear")
