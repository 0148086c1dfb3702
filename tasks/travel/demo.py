"""A spoken travel call through the real recognizer, with a synthesized caller."""

import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile

import hubbub

ANSWERS = {
    "origin": "I want to fly from Boston to Portland.",
    "destination": "I'm going to Portland.",
    "depart_date": "Next Tuesday morning.",
    "outbound": "I'll take the first one.",
    "trip_type": "Yes, please.",
    "return_date": "I'm coming back three days later, in the evening.",
    "inbound": "I'll take the first one.",
    "pin": "No, thank you.",
}
MAX_TURNS = 16
# The caller is the system's own voice played faster, so that the two can be told apart.
CALLER_SPEED = 1.08


def answer_to(turn: hubbub.Turn) -> str:
    if turn.act == "clarify":
        return "Portland, Oregon."
    if turn.act == "add":
        return "No, that's all."
    return "Yes, that's right." if turn.act == "confirm" else ANSWERS.get(turn.asks or "", "Let's start over.")


def synthesize(text: str, path: Path) -> Path:
    subprocess.run([sys.executable, "-m", "hubbub", "say", text, "--out", path], stdout=subprocess.DEVNULL, check=True)
    samples, rate = soundfile.read(path, dtype="int16")
    soundfile.write(path, samples, round(rate * CALLER_SPEED))
    return path


def main(out: str) -> int:
    print("The caller is synthesized speech, heard by the real recognizer. The flights are sample data.\n")
    with (
        tempfile.TemporaryDirectory() as folder,
        hubbub.System("travel", hearing=True, speaking=True, db=f"sqlite:///{folder}/demo.db") as system,
        system.call(recording=out) as call,
    ):
        turn = call.greeting
        for _ in range(MAX_TURNS):
            print(f"System: {turn.say}", flush=True)
            if turn.done:
                break
            text = answer_to(turn)
            turn = call.play(synthesize(text, Path(folder, "caller.wav")))
            print(f"Caller: {text}\n        (heard: {turn.heard})")
    print(f"\nWrote {out}")
    return 0 if turn.done and turn.results else 1


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1] if len(sys.argv) > 1 else "demo.wav"))
    except KeyboardInterrupt:
        sys.exit(130)
    except hubbub.HubbubError as error:
        sys.exit(f"hubbub: {error}")
