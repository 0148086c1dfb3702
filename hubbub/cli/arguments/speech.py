"""The commands that converse, listen and speak, and those that make a voice."""

from pathlib import Path
from typing import Any

from hubbub.cli.arguments import flags
from hubbub.cli.arguments.commands import Commands
from hubbub.cli.arguments.flags import DOMAIN_HELP

NAMES, MOST_NAMES = 200, 10_000


def add_to(commands: Commands) -> None:
    chat = commands.add("chat", "conversations", "Hold a typed conversation. The line /new starts another.", hub=True)
    chat.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)

    call = commands.add("call", "conversations", "Hold a spoken call, with one audio file for each turn.", hub=True)
    call.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    call.add_argument("audio", metavar="AUDIO", nargs="+")
    for command in (chat, call):
        command.add_argument("--caller", metavar="NUMBER", help="the number that the call comes from")
        command.add_argument("--outgoing", action="store_true", help="go as a call that was dialled would")
        flags.add_variables_flag(command)
        command.add_argument("--dry-run", action="store_true", help="send no action, and take each as done")

    listen = commands.add("listen", "conversations", "Recognize and parse each file as a call's first turn.", hub=True)
    listen.usage = "hubbub listen [options] DOMAIN AUDIO...\n       hubbub listen [options] --sentences FILE AUDIO..."
    listen.add_argument("inputs", metavar="DOMAIN AUDIO", nargs="+", help=DOMAIN_HELP + ", then audio files")
    listen.add_argument("--sentences", metavar="FILE", help="recognize by these sentences, with no domain")

    parse = commands.add("parse", "parse", "Parse the lines of standard input.", uses=["--data"])
    parse.add_argument("domain", metavar="DOMAIN", nargs="?", help=DOMAIN_HELP)
    parse.add_argument("--grammar", metavar="GRA", type=Path, help="a Phoenix grammar")
    parse.add_argument("--frames", metavar="FILE", type=Path, help="its frames or forms file")

    say = commands.add("say", "say", "Speak text into a WAV file.")
    say.add_argument("text", metavar="TEXT")
    say.add_argument("--rate", type=int, choices=(8000, 16000), default=16000, help="samples a second (16000)")
    say.add_argument("--out", metavar="WAV", required=True, help="the file to write, or - for standard output")

    serve = commands.add("serve", "live", "Take live calls by browser and phone.", hub=True)
    serve.add_argument(
        "domain", metavar="DOMAIN", nargs="?", help=f"{DOMAIN_HELP}; it takes every call without a --number"
    )
    serve.add_argument(
        "--number",
        metavar="NUMBER=DOMAIN",
        type=flags.number_and_domain,
        action="append",
        default=[],
        help="the domain that takes calls to a number",
    )
    flags.add_line_flags(serve)
    flags.add_service_flags(serve)
    flags.add_retention_flag(serve)

    talk = commands.add("talk", "live", "Hold a call on this computer's microphone and speaker.", hub=True)
    talk.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    talk.add_argument("--device", help="a sound device's number, or part of its name")

    echo = commands.add("echo", "echo", "Run a live call's echo canceller and barge-in detector over two files.")
    echo.add_argument("far", metavar="FAR", type=Path, help="what was played")
    echo.add_argument("mic", metavar="MIC", type=Path, help="what the microphone got")

    adapt = commands.add(
        "adapt",
        "adapt",
        "Adapt the recognizers to transcribed calls, and the language model to text.",
        uses=["--db", "--data"],
    )
    adapt.add_argument("domain", metavar="DOMAIN", nargs="?", help="the domain whose language model to adapt")
    adapt.add_argument("--sentences", metavar="FILE", type=Path, help="adapt these sentences' model, with no domain")
    several: dict[str, Any] = {"type": Path, "nargs": "+", "action": "extend", "default": []}
    adapt.add_argument("--calls", metavar="MANIFEST", **several, help="recordings: a manifest, or a folder")
    adapt.add_argument("--corrections", action="store_true", help="the call log's corrected turns")
    flags.add_dates(adapt)
    adapt.add_argument("--gender", choices=("f", "m"), help="use only the manifest's recordings of this gender")
    adapt.add_argument("--text", metavar="FILE", **several, help="transcripts, notes or an agenda")
    adapt.add_argument("--child", metavar="POWER", type=float, help="derive children's voices from the adults'")
    adapt.add_argument("--out", metavar="FOLDER", type=Path, required=True, help="the folder to write to")

    for hearing in (call, listen, serve, talk):
        flags.add_hearing_flags(hearing)
        flags.add_recording_flag(hearing)
    for writing in (call, echo):
        writing.add_argument("--out", metavar="WAV", type=Path, required=True, help="the file to write")
    for speaking in (call, say, serve, talk):
        flags.add_voice_flag(speaking)
    for conversing in (chat, call, serve, talk):
        flags.add_llm_flag(conversing)
    _add_voice_commands(commands)


def _add_voice_commands(commands: Commands) -> None:
    voice = commands.group("voice", "Make a voice from someone's recordings.")

    script = voice.add("script", "voice_script", "Write the lines to record for a domain's voice.", uses=["--data"])
    script.add_argument("domain", help=DOMAIN_HELP)
    script.add_argument("--out", metavar="FOLDER", type=Path, help="write a .txt for each line that it still lacks")
    names = flags.number(int, f"a number of names from 1 to {MOST_NAMES}", lambda n: 1 <= n <= MOST_NAMES)
    script.add_argument("--names", metavar="N", type=names, default=NAMES, help=f"from each list; {NAMES} by default")

    build = voice.add(
        "build", "voice", "Build a voice from recordings, each beside a .txt of the same name.", uses=["--data"]
    )
    build.add_argument("folder", metavar="FOLDER", type=Path)
    build.add_argument("--out", metavar="PATH", type=Path, required=True, help="the voice file to write")
    build.add_argument("--textgrids", metavar="FOLDER", type=Path, help="write the boundaries here, for correcting")
    build.add_argument("--domain", metavar="DOMAIN", help="whose pronunciations the speaker used")
