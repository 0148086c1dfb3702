"""Writes the files in `stored/`. It must be run on the first release, since they stand for what its users have.

Copy this folder into `tests/` of a checkout of commit aebf2d9, run `PYTHONPATH=.:tests python -m release.make_stored`
there, and bring `stored/` back. Never make them with later code. All speech is synthesized, with flite.
"""

import json
import lzma
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from release.live_calls import Phone, select, serving
from release.released_surface import command_surface, fields_of, python_surface
from release.stored_outputs import PIN, READER, command_outputs, console_outputs, printed

import hubbub

RELEASE = "aebf2d9"
STORED = Path(__file__).with_name("stored")
NOW = "2019-03-01T09:00"
VOICE_SENTENCES = [
    "What would you like to drink?",
    "That's a large latte.",
    "The beige hue on the waters of the loch impressed all.",
    "Joyce should choose a thin gold ring for her brown cow.",
    "Can I get a small mocha with five sugars?",
]
CALLERS_SENTENCES = [
    "can i get a large latte with whole milk",
    "i would like a small dark roast coffee",
    "give me a medium cappuccino with some sugar",
    "i want a double shot espresso",
    "may i have an iced mocha with soy milk",
    "make me a twelve ounce americano with a little cream",
    "brew a light roast drip coffee with brown sugar",
]
NOTES = "can i get a large marzipan latte\ni want a marzipan latte\na small marzipan mocha please\n" * 3
TIMETABLE = "origin,destination,airline,number,departs,arrives,price\nBOS,DEN,United,15,17:05,19:35,199.50\n"


def speak(text, path, voice="rms"):
    path.parent.mkdir(exist_ok=True)
    subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
    return path


def recordings(sentences, folder, voice):
    for number, text in enumerate(sentences):
        speak(text, folder / f"{number}.wav", voice).with_suffix(".txt").write_text(text)
    return folder


def store_compressed(name, content):
    (STORED / f"{name}.xz").write_bytes(lzma.compress(content, preset=9))


def store_surface():
    fields = {name: fields_of(name) for name in ("Turn", "Hearing")}
    parts = {"python": python_surface(), "fields": fields, "commands": command_surface()}
    sections = []
    for part, entries in parts.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        sections.append(f' "{part}": {{\n{lines}\n }}')
    (STORED / "surface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


def store_voice(work):
    voice = work / "built.voice"
    printed("voice", "build", recordings(VOICE_SENTENCES, work / "voice", "rms"), "--out", voice)
    store_compressed(voice.name, voice.read_bytes())
    texts = (VOICE_SENTENCES[1], "Can I get a large mocha?")
    return [printed("say", text, "--voice", voice, "--out", "said.wav", cwd=work)[0] for text in texts]


def store_adapted(work):
    (work / "notes.txt").write_text(NOTES)
    calls = recordings(CALLERS_SENTENCES, work / "callers", "awb")
    printed("adapt", "coffee", "--calls", calls, "--text", work / "notes.txt", "--out", work / "adapted")
    shutil.copytree(work / "adapted", STORED / "adapted", dirs_exist_ok=True)


def store_import(work):
    (work / "timetable.csv").write_text(TIMETABLE)
    printed("import", "travel", work / "timetable.csv")
    shutil.copytree(work / "data" / "imports", STORED / "imports", dirs_exist_ok=True)


def hold_typed_and_recorded_calls(work, database):
    flags = ["--db", f"sqlite:///{database}"]
    trip = f"one way from Boston to Denver on March 5th\nthe first one\nno\nyes\n{PIN}\n"
    printed("chat", "travel", "--now", NOW, *flags, stdin=trip)
    printed("chat", "coffee", "--now", NOW, *flags, stdin="a giraffe\nhelp\na small mocha\nyes\n/new\na latte\n")
    printed("chat", "conference", "--now", "2030-05-14T10:40", *flags, stdin="vote for the twins talk\nyes\nno\n")
    files = [speak(text, work / f"{text}.wav") for text in ("can i get a large latte", "yes")]
    printed("call", "coffee", *files, "--out", work / "call.wav", "--now", NOW, *flags)
    ((call,),) = select(database, "select distinct call_id from hubbub_sounds")
    (work / "corrected.trn").write_text(f"can i have a large latte ({call}_001)\n")
    printed("metrics", "--import-trn", work / "corrected.trn", *flags)


def hold_live_call(work, database):
    """The caller breaks into the greeting and the list of flights, presses 1 to save, and keys a PIN."""
    with serving("travel", database, "--now", NOW) as server, Phone(server, database) as phone:
        phone.until(lambda: phone.loud_seconds > 1)
        phone.say(speak("one way from Chicago to Seattle on March fifth", work / "trip.wav"))
        phone.until_prompt_begins(2)
        phone.wait(4)
        phone.say(speak("the first one", work / "first.wav"))
        phone.until_prompt_ends(3)
        phone.say(speak("no that's all", work / "no.wav"))
        phone.until_prompt_ends(4)
        phone.press("1")
        phone.until_prompt_ends(5)
        phone.press(PIN + "#")
        phone.until_goodbye()


def store_database(work):
    database = work / "calls.db"
    hold_typed_and_recorded_calls(work, database)
    hold_live_call(work, database)
    reading = speak("Mia had a new blue kite. One windy day she took it up the hill.", work / "reading.wav", "slt")
    printed("read", "the-red-kite", reading, "--reader", READER, "--db", f"sqlite:///{database}")
    outputs = {"commands": command_outputs(database), "console": console_outputs(database)}
    select(database, "vacuum into ?", str(work / "whole.db"))
    store_compressed(database.name, (work / "whole.db").read_bytes())
    return outputs


def main():
    checkout = Path(hubbub.__file__).parent
    commit = subprocess.run(["git", "rev-parse", "HEAD"], cwd=checkout, capture_output=True, text=True).stdout
    if not commit.startswith(RELEASE):
        raise SystemExit(f"run this on the first release, commit {RELEASE}")
    store_surface()
    with tempfile.TemporaryDirectory(prefix="hubbub") as folder:
        work = Path(folder)
        os.environ |= {"HUBBUB_DATA": str(work / "data"), "HUBBUB_AHEAD_SECONDS": "0"}
        outputs = {"say": store_voice(work), **store_database(work)}
        store_compressed("outputs.json", json.dumps(outputs).encode())
        store_adapted(work)
        store_import(work)


if __name__ == "__main__":
    main()
