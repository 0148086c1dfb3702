"""What the callers say, and what a system with no dialogue of its own is to say back."""

import contextlib
import json
import random
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import hubbub
from benchmarks.live.callers import as_spoken
from hubbub.caller_voice import CallerVoices
from servers.acoustics.pcm import Samples
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone

CITIES = "Boston,Denver,Atlanta,Dallas,Seattle,Pittsburgh,Baltimore,San Francisco,Philadelphia,Miami".split(",")
DAYS = "tomorrow,on Monday,on Tuesday morning,next Friday,on Sunday evening,on the ninth of June".split(",")
REQUESTS = (
    "I would like to fly from {0} to {1} {2}",
    "Show me the flights from {0} to {1} please",
    "I need a flight {2} from {0} to {1}",
    "What flights are there to {1} from {0} {2}",
    "Can you find me a flight from {0} to {1}",
)
ORDERS = ("a large latte with whole milk", "a double shot cappuccino", "a twelve ounce iced mocha with sugar")


class Scene(NamedTuple):
    """Calls to a `domain`. The `greeting` and the `replies` are Hubbub's own, each reply cut to its first sentence."""

    title: str
    domain: str
    requests: list[Samples]
    greeting: str
    replies: list[str]


def synthesized_travel(count: int, folder: Path) -> Scene:
    draw = random.Random(0)
    texts = [REQUESTS[n % len(REQUESTS)].format(*draw.sample(CITIES, 2), draw.choice(DAYS)) for n in range(count)]

    def record(voices: CallerVoices) -> Iterator[Path]:
        for n, text in enumerate(texts):
            yield voices.record(text, folder / "request.wav", voices.names[n % len(voices.names)], n)

    with contextlib.closing(CallerVoices({})) as voices:
        return _scene("travel, by synthesized callers", "travel", record(voices), texts, folder)


def recorded_coffee(count: int, folder: Path, data: Path) -> Scene:
    rows = (data / "coffee/orders.jsonl").read_text(encoding="utf-8").splitlines()
    files = (data / "coffee" / json.loads(row)["audio"] for row in islice(rows, count))
    return _scene("coffee, by real recordings", "coffee", files, ORDERS, folder)


def _scene(title: str, domain: str, files: Iterable[Path], typed: Iterable[str], folder: Path) -> Scene:
    requests, replies = [as_spoken(by_telephone(*read_audio(file))) for file in files], []
    with hubbub.System(domain, db=f"sqlite:///{folder}/typed.db") as system:
        for text in typed:
            with system.call() as call:
                greeting = call.greeting.say
                # One that is too short to count as an answer takes the next sentence with it.
                replies.append(re.sub(r"^(.{18,}?[.?!]) .*", r"\1", call.say(text).say))
    return Scene(title, domain, requests, greeting, replies)
