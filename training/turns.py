"""Transcribed turns to train confidence on, in six settings. The coffee domain is left out, to test it on."""

import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hubbub.adapting.recordings import Recording, read_recordings
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from servers.english.normalise import spoken_words
from training.sound import NOISES, mix, noise

CENSUS = str(Path(__file__).parent / "census")
CUSTOMERS = Path(__file__).parent / "customers"
DIGITS = "zero one two three four five six seven eight nine".split()
VOICES = ("slt", "rms", "awb", "kal16")
ANSWERS = (
    "yes|no|yeah|that's right|no thanks|start over|help|goodbye|the second one|one way|round trip|tomorrow|next friday|"
    "in the morning|after six|Boston|Denver|from Seattle|to Atlanta|Chicago please|on Delta|March twelfth|Miami|Austin"
)
# For each dialogue state, what answers it. Every state also hears some of ASIDES, which no grammar has.
REPLIES = {
    "confirm": "yes|no|yeah|nope|yep|correct|right|wrong|sure|yes please|no thanks|okay|yes|no",
    "ask:Trip.trip_type": "yes|no|one way|round trip",
    "ask:Trip.origin": "Dallas|Reno|Paris|Tampa|Rome|Phoenix|from Tulsa|help",
    "ask:Trip.depart_date": "today|Monday|Friday|the ninth|May third|repeat",
    "choose": "more|the last one|the third|cheaper|later|no",
    "add": "no|that's all|a hotel|a car",
}
ASIDES = (
    "mess|snow|chess|dog|lunch|shoes|ouch|kettle|butter|window|carpet|yellow|nose|jam|sit down|come here|shut up|"
    "oh dear|my keys|bless you|wow|pencil|Jess|Joe"
)
# On the topic, in words that the grammar does not listen for.
UNFORESEEN = (
    "anything but Delta|Friday doesn't work|I can't do Monday|avoid Chicago|Tuesday is no good|any day except Sunday|"
    "Denver, sorry, Dallas|not United|I'd rather not fly American|nothing before ten|Saturday won't do|"
    "skip the first one|I'm not sure about Thursday|a refundable flight to Miami|"
    "my sister lives in Seattle so I need to get there Friday|"
    "to Atlantis on Friday|from Narnia to Boston|to Gloucester|from Bolton|to Dover tomorrow|from Dulles to Tampico|"
    "I have a wedding in Denver on Saturday|a window seat to Phoenix|to Houston with my dog|other than Monday|"
    "the cheapest red eye to New York|scratch that, Tuesday|Orlando, if at all possible|never mind the hotel|"
    "mornings are impossible|I hate flying Southwest|from Aspen to Boulder|get me out of Cleveland tonight"
)
# Near neighbours of the names in customers.csv, and then words that are no names.
STRANGERS = (
    "Joan Smythe|Mary Johns|Tim Barker|Anna Leeds|Rupert Brown|Linda Wilton|Jane Miller|David Clerk|Susan Ball|"
    "Peter Wright|Carol Lopez|Michael Green|Sarah Tyler|Mario Garcia|Paul Talker|Nancy Kim|Kevin Patel|Laura Moore|"
    "Omar Hassan|Wei Chen|Frank Abbott|Priya Sharma|I don't remember|what was that again"
)
NOISY_SHARE, TELEPHONE_SHARE = 0.35, 0.5


class Turn(NamedTuple):
    samples: Samples
    rate: int
    words: list[str]
    state: str = ""
    is_on_topic: bool = True


def census_turns(data: Path) -> Iterator[Turn]:
    """Real speech: in the domain, and then about other things."""
    digits = [Recording(file, [DIGITS[int(file.name[0])]]) for file in sorted((data / "digits").glob("*.wav"))]
    yield from _recorded([*read_recordings(data / "an4/train.jsonl")[::2], *digits[::2]])
    yield from _recorded([*read_recordings(data / "voice")[:30], *_children(data)[::23]], is_on_topic=False)


def travel_turns(data: Path) -> Iterator[Turn]:
    """People's requests and short answers, synthesized; then real dates, and real speech about other things."""
    requests = [json.loads(line)["text"] for line in (data / "travel/atis.jsonl").read_text().splitlines()]
    texts = [*[text for text in requests if len(text.split()) < 12][::18], *ANSWERS.split("|") * 3]
    for number, text in enumerate(texts):
        yield _synthesized(text, VOICES[number % 7 % len(VOICES)])
    an4 = read_recordings(data / "an4/train.jsonl")[1::2]
    plain = [recording for recording in an4 if min(map(len, recording.words)) > 1]
    yield from _recorded(plain[:70])
    yield from _recorded([*read_recordings(data / "voice")[30:50], *_children(data)[5::35]], is_on_topic=False)


def reply_turns(data: Path) -> Iterator[Turn]:
    """A word or two after a travel prompt, which is most of what callers say. First synthesized, then real."""
    replies = [(text, state) for state, texts in REPLIES.items() for text in texts.split("|")]
    replies += zip(ASIDES.split("|"), cycle(("confirm", *REPLIES)))
    for number, (text, state) in enumerate(replies):
        for skipped in range(1, len(VOICES)):
            yield _synthesized(text, VOICES[(number + skipped) % len(VOICES)])._replace(state=state)
    words = [recording for recording in read_recordings(data / "an4/train.jsonl") if len(recording.words) == 1]
    yield from (turn._replace(state="confirm") for turn in _recorded(words))


def unforeseen_turns(data: Path) -> Iterator[Turn]:
    """What the travel grammar does not listen for, synthesized: on the topic, and off it. Then babble alone."""
    for number, text in enumerate(UNFORESEEN.split("|") * 2):
        yield _synthesized(text, VOICES[number % len(VOICES)])
    # The other lines are left to test on.
    for number, line in enumerate((data / "questions/off-topic.jsonl").read_text().splitlines()[1::2]):
        yield _synthesized(json.loads(line)["text"], VOICES[number % len(VOICES)])._replace(is_on_topic=False)
    for number, line in enumerate((data / "travel/atis.jsonl").read_text().splitlines()[1::62]):
        yield _synthesized(json.loads(line)["text"], VOICES[number % len(VOICES)])
    babble = noise(data, "restaurant", WIDEBAND)
    yield from (Turn(babble[start:][:WIDEBAND], WIDEBAND, []) for start in range(0, WIDEBAND, WIDEBAND // 8))


def name_turns() -> Iterator[Turn]:
    """Synthesized customers who give their names, half of which are on the list."""
    listed = (CUSTOMERS / "customers.csv").read_text().splitlines()[1:]
    for number, name in enumerate([*listed, *STRANGERS.split("|")]):
        for at, carrier in enumerate(("", ("my name is ", "this is ", "it's ")[number % 3])):
            turn = _synthesized(carrier + name, VOICES[(number + at) % len(VOICES)])
            yield turn._replace(state="ask:Account.name")


def read_turns(data: Path, sentences: Path) -> Iterator[Turn]:
    """One woman's read sentences. It first writes `sentences` to recognize them by, leaving out one in five."""
    recordings = read_recordings(data / "voice")[100:200]
    sentences.write_text("\n".join(" ".join(r.words) for number, r in enumerate(recordings) if number % 5))
    return _recorded(recordings)


def in_the_wild(turns: Iterator[Turn], data: Path) -> Iterator[Turn]:
    """Some in noise, and some by telephone."""
    random, noises = np.random.default_rng(0), {}
    for samples, rate, words, state, is_on_topic in turns:
        if random.random() < NOISY_SHARE:
            if rate not in noises:
                noises[rate] = [noise(data, kind, rate) for kind in NOISES]
            samples = mix(samples, noises[rate][random.integers(len(NOISES))], rate, random.uniform(6, 24), random)
        if random.random() < TELEPHONE_SHARE:
            samples, rate = by_telephone(samples, rate), NARROWBAND
        yield Turn(samples, rate, words, state, is_on_topic)


def _synthesized(text: str, voice: str) -> Turn:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file.name], check=True)
        samples, rate = read_audio(Path(file.name))
    return Turn(np.pad(samples, rate // 4), rate, spoken_words(text))


def _children(data: Path) -> list[Recording]:
    return read_recordings(data / "children/readings.jsonl")


def _recorded(recordings: Sequence[Recording], is_on_topic: bool = True) -> Iterator[Turn]:
    return (Turn(*read_audio(one.audio), one.words, "", is_on_topic) for one in recordings)
