"""The conference domain on a programme of 1,000 talks, and on one ten times the size.

The programmes are made from the published ones in the evaluation data: talks past their number are new combinations
of their words and names. The callers are synthesized.
"""

import argparse
import csv
import os
import random
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import hubbub
from hubbub.caller_voice import CallerVoices
from hubbub.toolkit import spoken_words
from tasks.conference.importer import read_programme
from tasks.conference.programme import Event

SIZES, QUESTIONS = (1000, 10_000), 100
FIRST_DAY, TALKS_A_DAY = datetime(2030, 5, 13, 9), 16
NOW = "2030-05-14T10:10"


def write_programme(real: list[Event], size: int, path: Path) -> list[tuple[str, str]]:
    """Each talk's title and first speaker."""
    chance, talks = random.Random(size), [(talk.title, talk.speakers[0], talk) for talk in real[:size]]
    while len(talks) < size:
        one, other = chance.sample(real, 2)
        words, names = (one.title.split(), other.title.split()), (one.speakers[0].split(), other.speakers[0].split())
        title = " ".join(words[0][: len(words[0]) // 2 + 1] + words[1][len(words[1]) // 2 :])
        talks.append((title, f"{names[0][0]} {names[1][-1]}", one))
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow("Date Start End Room Session Title Speakers Abstract".split())
        for at, (title, speaker, talk) in enumerate(talks):
            room, place = divmod(at, 3 * TALKS_A_DAY)
            start = FIRST_DAY + timedelta(days=place // TALKS_A_DAY, minutes=30 * (place % TALKS_A_DAY))
            times = f"{start:%Y-%m-%d}", f"{start:%H:%M}", f"{start + timedelta(minutes=30):%H:%M}"
            table.writerow([*times, f"Room {room + 1}", talk.session, title, speaker, talk.abstract])
    return [(title, speaker) for title, speaker, _ in talks]


def milliseconds(action: Callable[[str], object], inputs: list[str]) -> str:
    times = []
    for text in inputs:
        began = time.perf_counter()
        action(text)
        times.append(1000 * (time.perf_counter() - began))
    return f"median {statistics.median(times):.1f} ms, 95th percentile {statistics.quantiles(times, n=20)[-1]:.1f} ms"


def time_questions(system: hubbub.System, talks: list[tuple[str, str]], path: Path) -> None:
    asked = random.Random(1).sample(talks, QUESTIONS)
    topics = [max(spoken_words(title) or ["open"], key=len) for title, _ in asked]
    kinds = {
        "a title": [f"tell me about {title}" for title, _ in asked],
        "a misspelt speaker": [f"are there any talks by {name[:2]}{name[3:]}" for _, name in asked],
        "a topic": [f"are there any talks on {topic}" for topic in topics],
        "a day, or what's next": ["what's on tomorrow", "what's next"] * (QUESTIONS // 2),
    }
    for kind, questions in kinds.items():
        with system.call(now=NOW) as call:
            print(f"  a whole turn, for {kind}: {milliseconds(call.say, questions)}")
    peer = sqlite3.connect(":memory:")
    peer.execute("create table talks (title, abstract)")
    with path.open(encoding="utf-8") as file:
        peer.executemany("insert into talks values (:Title, :Abstract)", csv.DictReader(file))
    scan = "select title from talks where title like ?1 or abstract like ?1"
    scans = milliseconds(lambda topic: peer.execute(scan, [f"%{topic}%"]).fetchall(), topics)
    print(f"  peer: a bare SQLite LIKE scan for the same topics: {scans}")


def hear_names(system: hubbub.System, talks: list[tuple[str, str]], count: int, folder: Path) -> None:
    """Understood means that the talk is among the first turn's rows, after a yes if the system checks what it heard."""
    voices, asked = CallerVoices({}), random.Random(2).sample(talks, count)
    for kind, wording in (("speakers", "when is {1} speaking"), ("titles", "tell me about {0}")):
        right = checked = 0
        for at, (title, speaker) in enumerate(asked):
            voice = voices.names[at % len(voices.names)]
            with system.call(now=NOW) as call:
                turn = call.play(voices.record(wording.format(title, speaker), folder / "said.wav", voice, at))
                if turn.act == "confirm":
                    checked, turn = checked + 1, call.say("yes")
                right += len(turn.results) <= 10 and any(row.get("title") == title for row in turn.results)
        print(f"  {kind} understood by telephone: {right} of {count}; {checked} were checked first")
    voices.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the evaluation data's folder")
    parser.add_argument("--spoken", type=int, default=80, help="how many speakers and titles to say")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    args = parser.parse_args()
    files = (args.data / "conference" / name for name in ("programme.xml", "debconf23.xml", "pretalx-rc3.json"))
    events = (event for file in files for event in read_programme(file).events)
    real = list({event.title: event for event in events if event.kind == "talk" and event.speakers}.values())
    for size in args.sizes:
        with tempfile.TemporaryDirectory() as name:
            folder, os.environ["HUBBUB_CACHE"] = Path(name), f"{name}/cache"
            talks = write_programme(real, size, path := folder / "programme.csv")
            print(f"{size:,} talks, of which {min(size, len(real)):,} are real")
            began = time.perf_counter()
            with hubbub.System("conference", hearing=True, data=path, db=f"sqlite:///{name}/calls.db") as system:
                print(f"  ready for speech, from an empty cache: {time.perf_counter() - began:.1f} s", flush=True)
                time_questions(system, talks, path)
                if args.spoken and size == args.sizes[0]:
                    hear_names(system, talks[: len(real)], args.spoken, folder)


if __name__ == "__main__":
    main()
